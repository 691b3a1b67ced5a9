"""The node-based ternary rule: one clock and one control per node, in place of one per link."""

import math

import jamnet


async def node_based(node: jamnet.Node) -> None:
    degree = len(node.neighbours)
    while True:
        heard = await node.poll()
        whole = len(heard) == degree  # a partial sum may point the wrong way
        pull = sum(x - node.state for x in heard.values()) if whole else 0.0
        node.rate = math.copysign(1, pull) if abs(pull) >= node.eps else 0
        await node.sleep(max(abs(pull), node.eps) / (4 * degree))


if __name__ == "__main__":
    result = jamnet.run(jamnet.Scenario(nodes=10, eps=0.05, agent=node_based, params={"duty": 0.3}))
    print(f"{result.stop} at T* = {result.t_star:.3f} s, with {result.sent:,} messages")
