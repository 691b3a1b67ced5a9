"""A 1,000-seed sweep against 30 runs of the SimPy model, and two workers against one."""

from functools import partial

import jamnet

from .rivals import Model, on_simpy
from .timing import best_of


def main() -> None:
    results = [jamnet.run(jamnet.Scenario(seed=seed), "fast") for seed in range(30)]
    sweep = partial(jamnet.sweep, jamnet.Scenario())
    times = best_of(
        3,
        {
            "30 SimPy runs": lambda: [on_simpy(Model(result)) for result in results],
            "1,000 seeds": partial(sweep, seeds=1000),
            "4,000 seeds, one worker": partial(sweep, seeds=4000, workers=1),
            "4,000 seeds, two workers": partial(sweep, seeds=4000, workers=2),
        },
    )
    for name, seconds in times.items():
        print(f"{name:25} {seconds:6.1f} s")
    simpy, thousand, one, two = times.values()
    print(f"the sweep takes {thousand / simpy:.2f} of the time of the SimPy runs")
    print(f"two workers are {one / two:.2f} times as fast as one")


if __name__ == "__main__":
    main()
