"""Asymptotic consensus: the threshold shrinks for ever, and the speed with it, so waits do not."""

import math

import jamnet


async def shrinking(node: jamnet.Node, first: float = 0.2) -> None:
    while True:
        pull = sum(x - node.state for x in (await node.poll()).values())
        speed = 1 / (1 + node.now)  # its integral has no bound, so any distance can be covered
        eps = first * speed
        node.rate = math.copysign(speed, pull) if abs(pull) >= eps else 0
        await node.sleep(max(abs(pull), eps) / (4 * len(node.neighbours) * speed))


if __name__ == "__main__":
    result = jamnet.run(jamnet.Scenario(nodes=6, eps=0.01, agent=shrinking, until=40))
    print(f"{result.stop} at T* = {result.t_star:.3f} s")
    for t, x in zip((1, 10, 40), result.states([1, 10, 40]), strict=True):
        print(f"spread at t = {t} s: {x.max() - x.min():.4f}")
