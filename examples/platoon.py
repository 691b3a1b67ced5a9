"""Can one jam of two seconds make a platoon crash, and does a longer headway prevent it?

A car's state is its position, speed and acceleration. Radar cannot be jammed, so its feedback is
part of the plant. The input is the feed-forward: the acceleration of the car ahead, by radio.
The engine and the brakes follow their sum with a lag of 0.2 s.
"""

import matplotlib.pyplot as plt
import numpy as np

import jamnet

MARGIN = 1.0  # m: a car wants a gap of this, plus its speed times the headway


async def car(node: jamnet.Node) -> None:
    while True:
        heard = await node.poll()
        if node.name == 0:
            node.input = -6 if 2 <= node.now < 4.5 else 0  # brakes to 10 m/s
        else:
            node.input = heard[node.name - 1][2] if node.name - 1 in heard else 0
        await node.sleep(0.1)


def gaps(result: jamnet.Result) -> np.ndarray:
    return -np.diff(result.states(result.times)[:, :, 0])


def platoon(headway: float) -> jamnet.Scenario:
    def spacing(t: float, x: np.ndarray) -> np.ndarray:
        return np.asarray(x[:-1, 0] - x[1:, 0] - MARGIN - headway * x[1:, 1])

    def flow(t: float, x: np.ndarray, u: np.ndarray) -> np.ndarray:
        _, speed, acceleration = x.T
        radar = np.append(0, 0.5 * spacing(t, x) + 0.8 * (speed[:-1] - speed[1:]))
        return np.column_stack([speed, acceleration, (radar + u - acceleration) / 0.2])

    return jamnet.Scenario(
        topology="line",
        nodes=4,
        x0=[(-i * (MARGIN + headway * 25), 25, 0) for i in range(4)],  # at 25 m/s
        plant=jamnet.Plant(flow, step=0.05),
        agent=car,
        jammer="none",
        budget=jamnet.Budget(eta=1, kappa=2, tau_f=np.inf, tau_d=np.inf),  # one jam of 2 s
        goal=spacing,
        metrics={"closest": lambda result: gaps(result).min()},
        eps=0.5,
        until=12,
    )


if __name__ == "__main__":
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
    for headway, ax in zip((0.3, 0.5), axes, strict=True):
        result = jamnet.attack(platoon(headway), minimize="closest", together=True, tries=40)
        print(f"headway {headway} s: the closest gap is {result.metrics['closest']:.1f} m")
        ax.plot(result.times, gaps(result), label=["car 1", "car 2", "car 3"])
        ax.axvspan(result.jamming[0].start, result.jamming[0].end, color="0.9", label="jammed")
        ax.set(title=f"Headway {headway} s", xlabel="time (s)", ylabel="gap to the car ahead (m)")
        ax.axhline(0, color="black")
    axes[0].legend()
    figure.savefig("platoon.png")
