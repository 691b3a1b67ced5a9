"""``check``: the guarantees without a run."""

from channel.notices import counted

from ..guarantees.check import check, headline, outlook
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
    network = ("Network", f"{size}, ε = {float(scenario.eps):g}")
    blocks = [network, *wording.guarantees(found)], outlook(found)
    return 0, layout(headline(found), *filter(None, blocks))
