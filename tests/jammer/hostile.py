"""A strategy that tries everything, and a check of the two assumptions by their definition."""

import math
import random
from fractions import Fraction

import trio

import jamnet


async def hostile(radio, listening=True):
    async def attack():
        rng = radio.rng
        while True:
            links = rng.sample(radio.links, rng.randint(1, len(radio.links)))
            length = rng.choice([0, 0, 0.001, 0.005, 0.02, 0.3])
            match rng.randrange(7):
                case 0:
                    await trio.sleep(length / 4)
                case 1 if listening:
                    await radio.jam(await radio.attempt(links), length)
                case 2:
                    with trio.move_on_after(length):
                        await radio.jam(links)
                case 3:
                    starts = [round(radio.now, 3) + rng.randint(1, 50) / 1000 for _ in range(3)]
                    radio.plan(links, starts, [start + length for start in starts])
                    await trio.sleep(0.01)
                case _:
                    await radio.jam(links, length)

    async with trio.open_nursery() as nursery:
        for _ in range(3):
            nursery.start_soon(attack)


def random_budget(seed):
    rng = random.Random(seed)
    return jamnet.Budget(
        eta=rng.choice([1, 1.5, 2, 5]),
        kappa=rng.choice([0, 0.004, 0.05]),
        tau_f=rng.choice([0.004, 0.02, 0.04, 0.1, math.inf]),
        tau_d=rng.choice([1, 1.3, 2, 3, 10, math.inf]),
    )


def excess(result, link, tau_f, tau_d):
    """Over all windows, the most by which jams exceed w / τ_f, and jammed time exceeds w / τ_d."""
    record, merged = result._history, []
    unit = Fraction(1, record.topology.scale.per_second)
    for start, end in record.jamming[link].jams():
        start, end = start * unit, min(end, record.end) * unit
        if merged and start <= merged[-1][1]:
            start = merged.pop()[0]
        merged.append((start, end))
    rates = [0 if tau == math.inf else 1 / Fraction(str(tau)) for tau in (tau_f, tau_d)]
    most_jams = most_time = 0
    for first, (opens, _) in enumerate(merged):
        jammed = 0
        for count, (start, end) in enumerate(merged[first:], 1):
            jammed += end - start
            most_jams = max(most_jams, count - (start - opens) * rates[0])
            most_time = max(most_time, jammed - (end - opens) * rates[1])
    return most_jams, most_time
