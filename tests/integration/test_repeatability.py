import json
import random

import attrs

import jamnet
from tests import model
from tests.conftest import in_new_process


def test_one_fingerprint_across_processes_hash_seeds_and_row_orders(write):
    case, found = model.random_case(5), set()
    tables = {
        "graph": [(f"n{a}", f"n{b}") for a, b in case["links"]],
        "x0": [(f"n{node}", x) for node, x in case["x0"].items()],
        "schedule": [(f"n{a}", f"n{b}", *times) for a, b, *times in case["schedule"]],
    }
    for order in range(3):
        flags = ["--jammer", "pwm", "--loss", 0.1, "--jitter", 0.001, "--drift", 0.05, "--json"]
        for name, rows in tables.items():
            rows = random.Random(order).sample(rows, len(rows))
            if name == "graph" and order:
                rows = [row[::-1] for row in rows]
            flags += [f"--{name}", write(f"{name}.csv", "\n".join(map(",".join, rows)))]
        done = in_new_process(*flags, "--eps", 0.05, PYTHONHASHSEED=str(order))
        found.add(json.loads(done.stdout)["fingerprint"])
    assert len(found) == 1


def test_the_seed_decides_the_run_and_the_jammer_leaves_the_network_alone():
    scenario = jamnet.Scenario(nodes=10, eps=0.05)
    first, again, other, clear = (
        jamnet.run(attrs.evolve(scenario, **change))
        for change in ({}, {"record": False}, {"seed": 1}, {"jammer": "none"})
    )
    assert first.fingerprint == again.fingerprint
    assert len({first.fingerprint, other.fingerprint, clear.fingerprint}) == 3
    assert (first.states(0) == clear.states(0)).all()
    assert [(k.source, k.target) for k in first.links] == [
        (k.source, k.target) for k in clear.links
    ]


def test_the_general_exchange_without_imperfections_is_the_ideal_model():
    for protocol in ("resilient", "nominal", "randomized"):
        scenario = jamnet.Scenario(nodes=8, eps=0.05, loss=0.2, protocol=protocol, until=1)
        general = attrs.evolve(scenario, messages=True, latency=0, jitter=0, drift=0)
        assert jamnet.run(general).summary() == jamnet.run(scenario).summary()
