"""Can one jam of two seconds make a platoon crash, and does a longer headway prevent it?

A car's state is its position, speed and acceleration. Radar cannot be jammed, so its feedback is
part of the plant. The input is the feed-forward: the acceleration of the car ahead, by radio.
The engine and the brakes follow their sum with a lag of 0.2 s.
"""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import jamnet

AT_REST = 1.0  # m: a car wants a gap of this, plus its speed times the headway


async def car(node: jamnet.Node) -> None:
    while True:
        if node.name == 0:
            node.input = -6 if 1 <= node.now < 3.5 else 0  # brakes to 10 m/s
        else:
            ahead = (await node.poll(node.name - 1)).get(node.name - 1)
            node.input = 0 if ahead is None else ahead[2]
        await node.sleep(0.1)


def no_crash(now: Any) -> float:
    """The closest gap, which must stay at 0 or above."""
    return float(-np.diff(now.x[:, 0]).max())


def platoon(headway: float) -> jamnet.Scenario:
    def flow(t: float, x: np.ndarray, u: np.ndarray) -> np.ndarray:
        position, speed, acceleration = x.T
        spacing = position[:-1] - position[1:] - AT_REST - headway * speed[1:]
        radar = np.concatenate([[0], 0.5 * spacing + 0.8 * (speed[:-1] - speed[1:])])
        return np.array([speed, acceleration, (radar + u - acceleration) / 0.2]).T

    return jamnet.Scenario(
        topology="line",
        nodes=4,
        x0=[(-i * (AT_REST + headway * 25), 25, 0) for i in range(4)],  # at 25 m/s
        plant=jamnet.Plant(flow, step=0.05),
        agent=car,
        jammer="none",
        budget=jamnet.Budget(eta=1, kappa=2, tau_f=np.inf, tau_d=np.inf),  # one jam of 2 s
        invariant=no_crash,
        until=6,
    )


if __name__ == "__main__":
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
    for headway, ax in zip((0.3, 0.5), axes, strict=True):
        print(f"headway {headway} s, no jamming: {jamnet.run(platoon(headway)).stop}")
        worst = jamnet.attack(platoon(headway), together=True, tries=30)
        print(f"headway {headway} s, attacked: {worst.stop}, with a gap of {worst.margin:.2f} m")
        gaps = -np.diff(worst.states(worst.times)[:, :, 0])
        ax.plot(worst.times, gaps, label=["car 1", "car 2", "car 3"])
        ax.axvspan(worst.jamming[0].start, worst.jamming[0].end, color="0.9", label="jammed")
        ax.set(title=f"Headway {headway} s", xlabel="time (s)", xlim=(0, 6), ylim=(0, 14))
    axes[0].set_ylabel("gap to the car ahead (m)")
    axes[0].legend()
    figure.savefig("platoon.png")
