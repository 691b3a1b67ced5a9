"""Noisy, quantized messages: each node tells its state with noise, rounded to a step."""

import jamnet


async def quantized(node: jamnet.Node, step: float = 0.02, noise: float = 0.01) -> None:
    node.tell = lambda neighbour: step * round(node.rng.gauss(node.state, noise) / step)
    while True:
        heard = await node.poll()
        node.rate = sum(x - node.state for x in heard.values())
        await node.sleep(0.01)


if __name__ == "__main__":
    for noise in (0.01, 0.05):
        scenario = jamnet.Scenario(nodes=10, eps=0.03, agent=quantized, params={"noise": noise})
        result = jamnet.run(scenario)
        print(f"noise {noise}: {result.stop}; the mean moved by {result.mean_drift:.4f}")
