"""``replay``: a saved run again."""

from collections.abc import Collection
from typing import Any

import attrs

from channel.errors import InputError
from channel.notices import some

from ..engines.monitor import Monitor
from ..engines.running import execute
from ..engines.slow_runs import noticing_slowness
from ..progress import following
from ..results.metrics import with_metrics
from ..results.result import Result, history_of
from ..saving.confirming import confirmed
from ..saving.load import read_run
from ..saving.originals import DisagreementError
from ..saving.replay import replay_setup
from ..scenarios.plugins import CUSTOM
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup
from ..scenarios.study import metrics_of
from .flags import Flags
from .options import agents_by_node, metrics_by_name
from .screen import as_json, screen

_CODE = ("protocol", "agent", "plant", "goal", "invariant", "jammer")


def command(flags: Flags) -> tuple[int, str]:
    monitor = Monitor()
    metrics = metrics_of(Scenario(metrics=metrics_by_name(flags.get("metric", []))))
    try:
        with following(monitor):
            saved = read_run(flags["folder"])
            setup = replay_setup(saved, _code(flags))
            result = _replayed(setup, saved, flags.get("engine", "trio"), monitor)
        result = with_metrics(result, metrics)
    except DisagreementError as error:
        raise InputError(f"{flags['folder']} does not replay: {error}") from None
    # The replay itself ran to its end, also if the saved run was interrupted or failed.
    status = 0 if history_of(result).verdict.is_success else 3
    if flags.get("json"):
        return status, as_json(result.summary())
    return status, screen(result, [("Replay", _words(result, metrics))])


def _replayed(setup: Setup, saved: Result, engine: str, monitor: Monitor) -> Result:
    """The confirmed replay. If the user's code fails as it did in the saved run, so does this."""

    def run(setup: Setup) -> Result:
        with noticing_slowness(setup, engine, monitor):
            result = execute(setup, engine, monitor)
        if result.stop == "interrupted":
            raise KeyboardInterrupt
        return result

    try:
        return confirmed(run(setup), saved)
    except DisagreementError:
        end = history_of(saved).end
        if not end or not (saved.stop == "failed" or history_of(saved).is_live):
            raise
    # Strategies and tests act before the nodes do. So the saved run may lack its last instant.
    return confirmed(run(attrs.evolve(setup, earliest=end - 1, until=end - 1)), saved)


def _words(result: Result, computed: Collection[str]) -> str:
    text = "the fingerprint matches the saved run's"
    if result.stop == "interrupted":
        text += ", which was interrupted at this time"
    if result.stop == "failed":
        text += ", which failed at this time; the replay did not"
    kept = []
    if result.scenario.goal == CUSTOM:
        kept.append("the verdict")
    if result.scenario.invariant == CUSTOM:
        kept.append("the invariant's verdict")
    kept += [name for name in result.metrics if name not in computed]
    if kept:
        text += f"; taken from it, not computed again: {some(kept)}"
    return text


def _code(flags: Flags) -> dict[str, Any]:
    code = {name: flags[name] for name in _CODE if name in flags}
    code["roles"] = agents_by_node(flags.get("role", []), "--role")
    code["faulty"] = agents_by_node(flags.get("faulty", []), "--faulty")
    return code
