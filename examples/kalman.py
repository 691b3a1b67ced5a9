"""A Kalman filter rejects false data. Does it still after a jam?

Node 0's state is a random walk, which it measures and sends. Node 1 estimates it, and drops what
lies more than three standard deviations from its prediction.
"""

import attrs
import matplotlib.pyplot as plt
import numpy as np
import trio

import jamnet

WALK = 0.05  # the variance that the state gains per second
SENSOR = 0.1  # a measurement's standard deviation
TIMES = np.arange(100) / 10 + 0.06  # just after the estimator's turns
CASES = {"False data": [], "A jam, then false data": [(2, 5.02)]}


async def sensor(node: jamnet.Node) -> None:
    while True:
        await node.sleep(0.1)
        node.send(node.state + node.rng.gauss(0, SENSOR))


async def estimator(node: jamnet.Node, estimate: float = 0, variance: float = 0) -> None:
    await node.sleep(0.05)  # so that its turns lie between the measurements
    while True:
        node.log(estimate=estimate + np.array([-3, 0, 3]) * variance**0.5)
        await node.sleep(0.1)
        variance += WALK * 0.1
        for _, measured in node.inbox():
            if (measured - estimate) ** 2 <= 9 * (variance + SENSOR**2):
                gain = variance / (variance + SENSOR**2)
                estimate += gain * (measured - estimate)
                variance *= 1 - gain


async def deceive(radio: jamnet.Radio) -> None:
    await trio.sleep(5.02)
    await radio.tamper((0, 1), lambda measured: measured + 1, duration=0.5)


PAIR = jamnet.Scenario(
    graph=[(0, 1)],
    x0=[0, 0],
    plant=jamnet.Plant.linear(A=[[0]], B=[0], step=0.1, noise=WALK),
    agent=estimator,
    roles={0: sensor},
    jammer=deceive,
    messages=True,
    until=10,
)

if __name__ == "__main__":
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
    for (name, jams), ax in zip(CASES.items(), axes, strict=True):
        result = jamnet.run(attrs.evolve(PAIR, schedule=jams))
        truth = result.states(TIMES)[:, 0]
        low, estimate, high = result.signal("estimate", TIMES)[:, 1].T
        print(f"{name}: {result.tampered} lies, off by up to {abs(estimate - truth).max():.2f}")
        ax.plot(TIMES, np.column_stack([estimate, truth]), label=["estimate ± 3σ", "state"])
        ax.fill_between(TIMES, low, high, alpha=0.2)
        ax.set(title=name, xlabel="time (s)")
    axes[0].legend()
    figure.savefig("kalman.png")
