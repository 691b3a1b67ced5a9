"""Where does W-MSR hold against a liar when links are jammed too, and where does it fail?

Each node drops the highest value above its own and the lowest below it. The honest nodes start
between 0 and 1, and every pair of the seven nodes has a link.
"""

import math

import attrs
import matplotlib.pyplot as plt

import jamnet


def lie(t: float) -> float:
    return 1.5 + 0.3 * math.sin(3 * t)


async def liar(node: jamnet.Node) -> None:
    node.tell = lambda neighbour: lie(node.now)
    while True:
        node.log(lie=lie(node.now))
        await node.sleep(0.1)


ONE_LIAR = jamnet.Scenario(
    topology="complete",
    nodes=7,
    x0=[0.0, 0.1, 0.3, 0.7, 0.9, 1.0, 0.5],
    agent="msr",
    faulty={6: liar},
    jammer="random",
    params={"f": 1, "period": 0.1, "on": 0.3, "off": 0.3},
    until=8,
)
# Each of nodes 0 to 2 keeps one link to the other four, and drops what it hears on it as extreme.
CUT = [(i, j, 0, 9) for i in range(3) for j in range(3, 7) if j != i + 3]
AIMED = attrs.evolve(ONE_LIAR, jammer="none", params={"f": 1, "period": 0.1}, schedule=CUT)
CASES = {
    "One liar, random jams": ONE_LIAR,
    "One liar, aimed jams": AIMED,
    "Two liars, random jams": attrs.evolve(ONE_LIAR, faulty={5: liar, 6: liar}),
}

if __name__ == "__main__":
    figure, axes = plt.subplots(1, 3, figsize=(9, 3.4), sharey=True, layout="constrained")
    times = [k / 10 for k in range(81)]
    for (name, scenario), ax in zip(CASES.items(), axes, strict=True):
        result = jamnet.run(scenario)
        print(f"{name}: spread {result.spread:.2f}, overshoot {result.overshoot:.2f}")
        ax.plot(times, result.states(times)[:, : 7 - len(scenario.faulty)], color="C0")
        ax.plot(times, result.signal("lie", times)[:, 6], "r--", label="the lie that was sent")
        ax.set(title=name, xlabel="time (s)")
    axes[0].set_ylabel("honest states")
    axes[0].legend(loc="lower right")
    figure.savefig("liar.png")
