"""The command that makes one run."""

from pathlib import Path

import attrs

from channel.errors import InputError, PluginError
from channel.notices import keeping_notices, notice, without_notices

from ..engines.monitor import Monitor, catching_interrupts
from ..engines.running import execute
from ..engines.slow_runs import noticing_slowness
from ..progress import following
from ..results.attack import Outcome
from ..results.result import Result, history_of, outcome_of, with_history
from ..saving.folder import check_destination
from ..saving.plugin_names import has_own_agents
from ..scenarios.setup import Setup, prepare
from .flags import Flags
from .options import scenario_from
from .screen import as_json, screen, status_of
from .terminal import complain

_CHEAP = {"trio": 400_000, "fast": 50_000_000}  # attempts, up to which a run is made again unjammed


def command(flags: Flags) -> tuple[int, str]:
    with keeping_notices() as of_flags:
        scenario, flags = scenario_from(flags)
    out = flags.get("out")
    if out is not None:
        check_destination(out, flags.get("overwrite", False))
    elif scenario.messages:
        raise InputError("--messages needs --out, which says where to save them")
    elif not scenario.metrics:  # which may read the trajectory
        scenario = attrs.evolve(scenario, record=False)
    monitor = Monitor()
    with following(monitor):
        setup = prepare(scenario)
        setup = attrs.evolve(setup, notices=(*of_flags, *setup.notices))
        with catching_interrupts(monitor):
            result = _run(setup, flags, monitor)
            if out is not None or not flags.get("json"):
                result = with_history(result, unjammed=_unjammed(setup, result, monitor))
            saved = None if out is None else _save(result, flags, monitor)
    status = 2 if out is not None and saved is None else status_of(result)
    if flags.get("json"):
        return status, as_json(result.summary())
    return status, screen(result, [("Saved", saved)] if saved else [])


def _run(setup: Setup, flags: Flags, monitor: Monitor) -> Result:
    """If the user's code fails, ``--out`` still saves the run up to there."""
    engine = flags.get("engine", "trio")
    try:
        with noticing_slowness(setup, engine, monitor):
            return execute(setup, engine, monitor)
    except PluginError as error:
        if error.result is not None and flags.get("out") is not None:
            saved = _save(error.result, flags, monitor)
            if saved:
                notice(f"the run up to the failure is saved in {saved}")
        raise


def _save(result: Result, flags: Flags, monitor: Monitor) -> str | None:
    """Where the run is, in words. None if it could not be saved: it is still worth printing."""
    from ..saving.save import save

    monitor.interrupted = False
    monitor.stage = "saving"
    try:
        report = save(result, flags["out"], flags.get("overwrite", False))
    except InputError as error:
        complain(str(error))
        return None
    return f"{flags['out']}; open {Path(flags['out'], report)}"


def _unjammed(setup: Setup, result: Result, monitor: Monitor) -> Outcome | None:
    """The same network without jamming, if that is cheap, and no longer than this run was given."""
    if not setup.strategies or result.stop == "interrupted":
        return None
    if has_own_agents(setup.scenario):  # they may print, or write files, and would do so twice
        return None
    until = history_of(result).end
    attempts = result.attempts
    if result.stop == "violated" and setup.until:  # the other run may well go on to its end
        attempts = attempts * setup.until // max(1, until)
        until = setup.until
    if attempts > _CHEAP[result.engine] // (1 if setup.in_lockstep else 5):
        return None
    if history_of(result).verdict.waits_for_rest:  # any other run takes all the time it gets
        affordable = _CHEAP[result.engine] // (2 if setup.in_lockstep else 10)
        retries = setup.topology.retry
        until = max(until, affordable * min(retries) // len(retries))
    scenario = attrs.evolve(setup.scenario, record=False, messages=False)
    clear = attrs.evolve(setup, scenario=scenario, strategies=[], metrics={}, until=until)
    monitor.stage = "running again without jamming"
    try:
        with without_notices():
            outcome = outcome_of(execute(clear, result.engine, monitor))
    except PluginError:  # the run that was asked for is sound, and must not be lost
        return None
    return outcome if outcome.stop in ("converged", "held", "violated") else None
