"""``check``: the guarantees without a run."""

import math

from ..files.text import counted
from ..guarantees.check import check
from ..results import wording
from .flags import Flags
from .options import scenario_from
from .screen import as_json, layout


def command(flags: Flags) -> tuple[int, str]:
    scenario, flags = scenario_from(flags)
    found = check(scenario)
    if flags.get("json"):
        return 0, as_json(found.summary())
    size = f"{counted(scenario.nodes, 'node')}, {counted(len(found.links), 'link')}"
    reach = {0: "consensus is proved for no ε", math.inf: "consensus is proved for every ε"}
    limit = reach.get(found.eps_max, f"consensus is proved for every ε below {found.eps_max:.6g}")
    proved = found.guarantee == "proved"
    return 0, layout(
        f"Consensus within δ = {found.delta:.4g} is {'proved' if proved else 'not proved'}.",
        [("Network", f"{size}, ε = {float(scenario.eps):g}"), *wording.guarantees(found)],
        [("Largest ε", limit)],
    )
