"""Can a jam that ends split a swarm for good?

Twelve robots travel in formation, and only the front three know the way. Each tells how far it has
come, and catches up with those that it hears. A link is there only while its ends are within reach.
"""

import matplotlib.pyplot as plt
import numpy as np
import trio

import jamnet

START = np.array([(-column, row) for column in range(4) for row in range(3)], dtype=float)


async def robot(node: jamnet.Node) -> None:
    start = START[node.name]
    node.tell = lambda neighbour: node.state - start
    while True:
        come = (await node.poll()).values()
        node.input = 1.5 * sum((way + start - node.state for way in come), np.zeros(2))
        if node.name < 3:  # the leaders drive for 6 s
            node.input = [0.4, 0.2] if node.now < 6 else 0
        await node.sleep(0.1)


async def ambush(radio: jamnet.Radio, seconds: float) -> None:
    await trio.sleep(2)
    await radio.jam_area(centre=(-1.9, 1.1), radius=1.2, duration=seconds)


def swarm(seconds: float) -> jamnet.Scenario:
    return jamnet.Scenario(
        x0=START,
        positions="state",
        reach=1.9,
        mobile=True,
        agent=robot,
        jammer=ambush,
        params={"seconds": seconds},
        goal=lambda t, x: np.hypot(*(x - START - x[0]).T),  # how far each is from its place
        eps=0.2,
        until=14,
    )


if __name__ == "__main__":
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    for seconds, ax in zip((1, 3), axes, strict=True):
        result = jamnet.run(swarm(seconds))
        print(f"a jam of {seconds} s: {result.stop}, the last is {result.residual:.1f} m behind")
        jamnet.figures.paths(result, ax).set(xlabel=f"After a jam of {seconds} s", ylabel="")
    figure.savefig("swarm.png")
