"""``attack``: the worst jamming that a search finds, beside what it can be compared with."""

from pathlib import Path
from typing import Any

import attrs

from channel.errors import InputError

from ..api.result import result_of
from ..attacks.choice import OPTIONS, search_for
from ..attacks.ideal.finding import Finding
from ..engines.monitor import Monitor, catching_interrupts
from ..progress import following
from ..results import wording
from ..saving.folder import check_destination
from . import attack_ideal_summary, attack_summary
from .flags import Flags
from .options import scenario_from, whole
from .screen import as_json, layout, status_of
from .terminal import complain


def options_from(flags: Flags) -> dict[str, Any]:
    """Those of the search's options that the flags give."""
    options = {name: flags[name] for name in OPTIONS if name in flags}
    for name in options.keys() & {"links", "tries"}:
        options[name] = whole(flags, name, None)
    return options


def command(flags: Flags) -> tuple[int, str]:
    # As a flag, "none" also sets aside a saved run's recording, and with it the time that ends at.
    scenario, flags = scenario_from({"jammer": ["none"], **flags})
    options = options_from(flags)
    workers = whole(flags, "workers", None)
    out, overwrite = flags.get("out"), flags.get("overwrite", False)
    if out is None:
        record = scenario.record if scenario.metrics else False
        scenario = attrs.evolve(scenario, record=record, messages=False)
    else:
        check_destination(out, overwrite)
    finding = search_for(scenario, options, workers, flags.get("cluster"), public=result_of)
    status, extra = 130 if finding.interrupted else status_of(finding.run), []
    if out is not None:
        from ..saving.save import save

        monitor = Monitor(stage="saving")
        try:
            with following(monitor), catching_interrupts(monitor):
                report = Path(out, save(finding.run, out, overwrite))
            extra.append(("Saved", f"{out}; open {report}"))
        except InputError as error:  # the results are still worth printing
            complain(str(error))
            status = 2
    summary: Any = attack_ideal_summary if isinstance(finding, Finding) else attack_summary
    if flags.get("json"):
        return status, as_json(finding.run.summary() | {"attack": summary.figures(finding)})
    attacker, *blocks = summary.blocks(finding, options.get("links"))
    setting = [line for line in wording.setting(finding.run) if line[0] != "Jammer"]
    last = [("Fingerprint", finding.run.fingerprint), *extra]
    return status, layout(summary.headline(finding), [*setting, *attacker], *blocks, last)
