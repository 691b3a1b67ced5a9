"""An adaptive strategy: read the states, and jam the links that have most to do.

python runner.py --jammer examples/adaptive.py:widest_gaps
"""

import jamnet


async def widest_gaps(radio: jamnet.Radio, count: int = 20, dwell: float = 0.005) -> None:
    spy = radio.spy()
    while True:
        x = spy.states()
        ranked = sorted(radio.links, key=lambda link: abs(x[link[0]] - x[link[1]]))
        await radio.jam(ranked[-count:], dwell)


if __name__ == "__main__":
    budget = jamnet.Budget(eta=2, kappa=0.02, tau_f=0.003125, tau_d=2)
    result = jamnet.run(jamnet.Scenario(jammer=widest_gaps, budget=budget))
    print(f"{result.stop} at T* = {result.t_star:.3f} s; guarantee: {result.guarantee}")
    print(f"the budget cut or refused {result.clipped_jams} jams")
