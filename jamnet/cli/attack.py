"""``attack``: the worst jamming that a search finds, beside what it can be compared with."""

from pathlib import Path
from typing import Any

import attrs

from channel.errors import InputError

from ..api.result import result_of
from ..attacks.choice import OPTIONS, search_for
from ..attacks.general import finding as general
from ..attacks.ideal import finding as ideal
from ..attacks.pasting import as_python
from ..engines.monitor import Monitor, catching_interrupts
from ..progress import following
from ..results import wording
from ..results.attack_wording import attack_blocks, attack_headline
from ..results.link_wording import Lines
from ..saving.folder import check_destination
from ..scenarios.toml import RECORDED, read_fields
from . import attack_ideal_summary, attack_summary
from .flags import Flags
from .options import scenario_from, whole
from .screen import as_json, layout
from .terminal import complain


def options_from(flags: Flags) -> dict[str, Any]:
    """Those of the search's options that the flags give."""
    options = {name: flags[name] for name in OPTIONS if name in flags}
    for name in options.keys() & {"links", "tries"}:
        options[name] = whole(flags, name, None)
    return options


def command(flags: Flags) -> tuple[int, str]:
    if "scenario" in flags and RECORDED in read_fields(flags["scenario"]):
        # As a flag, "none" sets aside a saved run's recording, and the time at which that ends.
        flags = {"jammer": ["none"], **flags}
    scenario, flags = scenario_from(flags)
    options = options_from(flags)
    workers = whole(flags, "workers", None)
    out = flags.get("out")
    overwrite = flags.get("overwrite", False)
    if out is None:
        record = scenario.record if scenario.metrics else False
        scenario = attrs.evolve(scenario, record=record, messages=False)
    else:
        check_destination(out, overwrite)
    finding = search_for(scenario, options, workers, flags.get("cluster"), public=result_of)
    status = 130 if finding.interrupted else attack_summary.exit_status(finding.run)
    extra: Lines = []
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
    if flags.get("json"):
        return status, as_json(finding.run.summary() | {"attack": _figures(finding)})
    return status, _summary(finding, options.get("links"), extra)


def _figures(finding: ideal.Finding | general.Finding) -> dict[str, object]:
    if isinstance(finding, ideal.Finding):
        return attack_ideal_summary.figures(finding)
    return attack_summary.figures(finding.run)


def _summary(finding: ideal.Finding | general.Finding, links: int | None, extra: Lines) -> str:
    run = finding.run
    if isinstance(finding, ideal.Finding):
        attacker, *blocks = attack_ideal_summary.blocks(finding, links)
    else:
        attacker, *blocks = attack_blocks(run)
    setting = [line for line in wording.setting(run) if line[0] != "Jammer"]
    last = [("Fingerprint", run.fingerprint), *extra]
    summary = layout(attack_headline(run), [*setting, *attacker], *blocks, last)
    if run.stop == "violated" and run.scenario.schedule:
        pasted = as_python(run.scenario.schedule)
        return f"{summary}\n\nTo repeat it in a test, give the Scenario this:\n\n{pasted}"
    return summary
