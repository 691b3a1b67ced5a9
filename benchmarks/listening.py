"""What an attempt costs on the Trio engine with a listening strategy, or with a user's protocol."""

from functools import partial
from typing import Any

import jamnet

from .timing import best_of

BUDGET = jamnet.Budget(eta=2, kappa=0.02, tau_f=0.003125, tau_d=2)


async def half(radio: jamnet.Radio) -> None:
    while True:
        link = await radio.attempt()
        if radio.rng.random() < 0.5:
            await radio.jam(link, 0)


class Papers:
    """The paper's protocol, as a user would write it."""

    def heard(self, gap: float, link: Any) -> tuple[int, float]:
        if abs(gap) < link.eps:
            return 0, link.retry
        return (1 if gap > 0 else -1), abs(gap) / (2 * link.degrees)

    def missed(self, link: Any) -> tuple[int, float]:
        return 0, link.retry


SCENARIOS = {
    "the default, `pwm`": jamnet.Scenario(),
    "a loop that pulses half of all attempts": jamnet.Scenario(jammer=half, until=0.2),
    "`reactive`": jamnet.Scenario(jammer="reactive", until=0.2),
    "`reactive` under a budget": jamnet.Scenario(jammer="reactive", budget=BUDGET),
    "`worst-case`": jamnet.Scenario(jammer="worst-case", budget=BUDGET),
    "a user's protocol": jamnet.Scenario(protocol=Papers()),
}


def main() -> None:
    runs = {name: partial(jamnet.run, scenario) for name, scenario in SCENARIOS.items()}
    attempts = {name: run().attempts for name, run in runs.items()}
    costs = {name: 1e6 * seconds / attempts[name] for name, seconds in best_of(3, runs).items()}
    default = next(iter(costs.values()))
    print("| Run | µs per attempt | Times the default's |\n|---|---|---|")
    for name, cost in costs.items():
        print(f"| {name} | {cost:.1f} | {cost / default:.1f} |")


if __name__ == "__main__":
    main()
