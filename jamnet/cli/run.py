"""The command that makes one run."""

from pathlib import Path

import attrs

from channel.errors import InputError

from ..engines.monitor import Monitor, catching_interrupts
from ..engines.running import execute
from ..engines.slow_runs import noticing_slowness
from ..progress import following
from ..results import wording
from ..results.result import Result, history_of
from ..saving.folder import check_destination
from ..saving.plugin_names import has_own_agents
from ..scenarios.setup import Setup, prepare
from .flags import Flags
from .options import scenario_from
from .screen import as_json, screen, status_of
from .terminal import complain

_CHEAP = {"trio": 400_000, "fast": 50_000_000}  # attempts, up to which a run is made again unjammed


def command(flags: Flags) -> tuple[int, str]:
    scenario, flags = scenario_from(flags)
    out, overwrite = flags.get("out"), flags.get("overwrite", False)
    engine = flags.get("engine", "trio")
    if out is not None:
        check_destination(out, overwrite)
    elif scenario.messages:
        raise InputError("--messages needs --out, which says where to save them")
    elif not scenario.metrics:  # which may read the trajectory
        scenario = attrs.evolve(scenario, record=False)
    monitor, extra, unsaved = Monitor(), [], False
    with following(monitor):
        setup = prepare(scenario)
        with catching_interrupts(monitor):
            with noticing_slowness(setup, engine, monitor):
                result = execute(setup, engine, monitor)
            if out is not None:
                monitor.interrupted, monitor.stage = False, "saving"
                try:
                    from ..saving.save import save

                    report = Path(out, save(result, out, overwrite))
                    extra.append(("Saved", f"{out}; open {report}"))
                except InputError as error:  # the results are still worth printing
                    complain(str(error))
                    unsaved = True
            unjammed = [] if flags.get("json") else _unjammed(setup, result, monitor)
    status = 2 if unsaved else status_of(result)
    text = as_json(result.summary()) if flags.get("json") else screen(result, unjammed, extra)
    return status, text


def _unjammed(setup: Setup, result: Result, monitor: Monitor) -> wording.Lines:
    """The same network without jamming, for no longer than the run itself took."""
    cheap = result.attempts <= _CHEAP[result.engine] // (1 if setup.in_lockstep else 5)
    if not setup.strategies or not cheap or result.stop == "interrupted":
        return []
    if has_own_agents(setup.scenario):  # they may print, or write files, and would do so twice
        return []
    affordable = _CHEAP[result.engine] // (2 if setup.in_lockstep else 10)
    retries = setup.topology.retry
    until = history_of(result).end
    if history_of(result).verdict.waits_for_rest:  # any other run takes all the time it gets
        until = max(until, affordable * min(retries) // len(retries))
    scenario = attrs.evolve(setup.scenario, record=False, messages=False)
    monitor.stage = "running again without jamming"
    clear = execute(
        attrs.evolve(setup, scenario=scenario, strategies=[], metrics={}, until=until),
        result.engine,
        monitor,
    )
    if clear.stop != "converged" or clear.t_star is None:
        return []
    text = f"T* = {clear.t_star:.6g} s"
    if result.stop == "converged" and result.t_star and clear.t_star:
        text += f", so under jamming it took {result.t_star / clear.t_star:.1f} times as long"
    return [("No jamming", text)]
