"""A custom strategy: cut off one node at a time.

python runner.py --jammer examples/rotating.py:rotating --param dwell=0.02
"""

import itertools

import jamnet


async def rotating(radio: jamnet.Radio, dwell: float = 0.05) -> None:
    for node in itertools.cycle(radio.graph):
        await radio.jam(radio.graph.edges(node), dwell)


if __name__ == "__main__":
    for jammer in ("none", rotating):
        result = jamnet.run(jamnet.Scenario(jammer=jammer))
        print(f"{result.stop} at T* = {result.t_star:.3f} s, {result.failed} attempts lost")
