"""``replay``: a saved run again."""

from typing import Any

from channel.errors import InputError
from channel.notices import some

from ..engines.monitor import Monitor
from ..engines.running import execute
from ..engines.slow_runs import noticing_slowness
from ..progress import following
from ..results.metrics import with_metrics
from ..saving.load import read_run
from ..saving.originals import DisagreementError
from ..saving.replay import confirmed, replay_setup
from ..scenarios.plugins import CUSTOM
from ..scenarios.scenario import Scenario
from ..scenarios.study import metrics_of
from .flags import Flags
from .options import agents_by_node, metrics_by_name
from .screen import as_json, screen


def command(flags: Flags) -> tuple[int, str]:
    monitor, engine = Monitor(), flags.get("engine", "trio")
    metrics = metrics_of(Scenario(metrics=metrics_by_name(flags.get("metric", []))))
    try:
        with following(monitor):
            saved = read_run(flags["folder"])
            setup = replay_setup(saved, _code(flags))
            with noticing_slowness(setup, engine, monitor):
                result = execute(setup, engine, monitor)
        if result.stop == "interrupted":
            raise KeyboardInterrupt
        result = with_metrics(confirmed(result, saved), metrics)
    except DisagreementError as error:
        raise InputError(f"{flags['folder']} does not replay: {error}") from None
    status = 0 if result.stop == "converged" else 3  # also if the saved run was interrupted
    if flags.get("json"):
        return status, as_json(result.summary())
    text = "the fingerprint matches the saved run's"
    if result.stop == "interrupted":
        text += ", which was interrupted at this time"
    kept = ["the verdict"] * (result.scenario.goal == CUSTOM)
    if kept := kept + [name for name in result.metrics if name not in metrics]:
        text += f"; taken from it, not computed again: {some(kept)}"
    return status, screen(result, [("Replay", text)])


def _code(flags: Flags) -> dict[str, Any]:
    code = {name: flags[name] for name in flags.keys() & {"protocol", "agent", "plant", "goal"}}
    code["roles"] = agents_by_node(flags.get("role", []), "--role")
    code["faulty"] = agents_by_node(flags.get("faulty", []), "--faulty")
    return code
