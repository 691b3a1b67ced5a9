import json
from pathlib import Path

import pytest

CASES = sorted(path.parent for path in Path(__file__).parent.parent.glob("cases/*/expected.json"))


def test_all_cases_are_found():
    assert len(CASES) == 11


@pytest.mark.parametrize("engine", ["trio", "fast"])
@pytest.mark.parametrize("case", CASES, ids=lambda path: path.name)
def test_case(cli, case, engine):
    expected = json.loads((case / "expected.json").read_text())
    files = [
        "--graph",
        case / "graph.csv",
        "--x0",
        case / "x0.csv",
        "--schedule",
        case / "jamming.csv",
    ]
    done = cli(*files, "--eps", expected["eps"], "--engine", engine, "--json")
    assert done.status == (0 if expected["stop"] == "converged" else 3)
    for key in ("stop", "attempts", "failed"):
        assert done.json[key] == expected[key]
    for key in ("t_star", "x_final"):
        assert done.json[key] == pytest.approx(expected[key], rel=0, abs=1e-7)
