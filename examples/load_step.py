"""A disturbance in mid-run: generators share a load, and at t = 1 s one of them gets more."""

import trio

import jamnet


async def loaded(node: jamnet.Node, at: float = 1.0, step: float = 0.5) -> None:
    async with trio.open_nursery() as nursery:
        nursery.start_soon(node.follow)  # the paper's protocol goes on all the while
        await trio.sleep(at)
        node.state += step


if __name__ == "__main__":
    result = jamnet.run(jamnet.Scenario(nodes=10, eps=0.04, roles={0: loaded}, until=2))
    before = result.states([0.99]).mean()
    print(f"{result.stop} again at T* = {result.t_star:.3f} s")
    print(f"each share went from {before:.3f} to {result.mean:.3f}")
