"""Listening strategies and a user's protocol on the Trio engine, against the released commit."""

from .released import compare
from .timing import alone

PLUGINS = """
BUDGET = jamnet.Budget(eta=2, kappa=0.02, tau_f=0.003125, tau_d=2)

async def half(radio):
    while True:
        link = await radio.attempt()
        if radio.rng.random() < 0.5:
            await radio.jam(link, 0)

class Papers:
    def heard(self, gap, link):
        if abs(gap) < link.eps:
            return 0, link.retry
        return (1 if gap > 0 else -1), abs(gap) / (2 * link.degrees)

    def missed(self, link):
        return 0, link.retry

jamnet.run(jamnet.Scenario(nodes=6))
"""
RUN = """
result = jamnet.run(jamnet.Scenario({fields}))
answer = result.attempts, result.failed, result.fingerprint
"""
RUNS = {
    "the default, `pwm`": "",
    "a loop that pulses half of all attempts": "jammer=half, until=0.2",
    "`reactive`": "jammer='reactive', until=0.2",
    "`reactive` under a budget": "jammer='reactive', budget=BUDGET",
    "`worst-case`": "jammer='worst-case', budget=BUDGET",
    "a user's protocol": "protocol=Papers()",
}


def main() -> None:
    print("| Run | Released (µs per attempt) | Now | Times as fast |\n|---|---|---|---|")
    for name, fields in RUNS.items():
        old, new = compare(RUN.format(fields=fields), PLUGINS)
        each = 1e6 / new.answer[0]
        costs = f"{old.seconds * each:.1f} | {new.seconds * each:.1f}"
        print(f"| {name} | {costs} | {old.seconds / new.seconds:.1f} |", flush=True)
    print("\n`reactive` with drift 0.1:", alone("trio", jammer="reactive", drift=0.1))


if __name__ == "__main__":
    main()
