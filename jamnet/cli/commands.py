"""The commands. Each takes the flags, and returns the exit status and the text to print."""

import json
import math
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from channel.errors import InputError

from ..emulator.referee import Watch
from ..emulator.running import catching_interrupts, execute
from ..files.text import counted, printable
from ..files.writing import strict
from ..guarantees.check import check
from ..progress import following
from ..results import wording
from ..results.result import Result
from ..saving.folder import check_destination, write_whole
from ..scenarios.setup import Setup, prepare
from .options import scenario_from, whole

Flags = dict[str, Any]

_STATUS = {"converged": 0, "interrupted": 130}
_CHEAP = {"trio": 400_000, "fast": 50_000_000}  # attempts, up to which a run is made again unjammed


def _run(flags: Flags) -> tuple[int, str]:
    scenario, flags = scenario_from(flags)
    out, overwrite = flags.get("out"), flags.get("overwrite", False)
    if out is not None:
        check_destination(out, overwrite)
    elif scenario.messages:
        raise InputError("--messages needs --out, which says where to save them")
    else:
        scenario = attrs.evolve(scenario, record=False)
    watch, extra, unsaved = Watch(), [], False
    with following(watch):
        setup = prepare(scenario)
        with catching_interrupts(watch):
            result = execute(setup, flags.get("engine", "trio"), watch)
            if out is not None:
                watch.interrupted, watch.stage = False, "saving"
                try:
                    result.save(out, overwrite=overwrite)
                    extra.append(("Saved", f"{out}; open {Path(out, 'report.html')}"))
                except InputError as error:  # the results are still worth printing
                    print(f"error: {printable(str(error))}", file=sys.stderr)
                    unsaved = True
            unjammed = [] if flags.get("json") else _unjammed(setup, result, watch)
    status = 2 if unsaved else _STATUS.get(result.stop, 3)
    return status, _json(result.summary()) if flags.get("json") else _screen(
        result, unjammed, extra
    )


def _unjammed(setup: Setup, result: Result, watch: Watch) -> wording.Lines:
    """The same network without jamming, for no longer than the run itself took."""
    cheap = result.attempts <= _CHEAP[result.engine] // (1 if setup.lockstep else 5)
    if not setup.strategies or not cheap or result.stop == "interrupted":
        return []
    affordable = _CHEAP[result.engine] // (2 if setup.lockstep else 10)
    retries = setup.topology.retry
    until = max(result._record.end, affordable * min(retries) // len(retries))
    scenario = attrs.evolve(setup.scenario, record=False, messages=False)
    watch.stage = "running again without jamming"
    clear = execute(
        attrs.evolve(setup, scenario=scenario, strategies=[], until=until), result.engine, watch
    )
    if clear.stop != "converged" or clear.t_star is None:
        return []
    text = f"T* = {clear.t_star:.6g} s"
    if result.stop == "converged" and result.t_star and clear.t_star:
        text += f", so under jamming it took {result.t_star / clear.t_star:.1f} times as long"
    return [("No jamming", text)]


def _screen(result: Result, unjammed: wording.Lines, extra: wording.Lines) -> str:
    word = {
        "converged": "Converged. ",
        "partitioned": "Partitioned. ",
        "time-limit": "Time limit. ",
    }
    return _layout(
        word.get(result.stop, "") + wording.headline(result),
        wording.setting(result) + unjammed + wording.findings(result),
        wording.guarantees(result),
        [("Fingerprint", result.fingerprint), *extra],
    )


def _layout(headline: str, *blocks: wording.Lines) -> str:
    def line(label: str, text: str) -> str:
        wrapper = textwrap.TextWrapper(
            96, f"  {label:15}", " " * 17, break_long_words=False, break_on_hyphens=False
        )
        return wrapper.fill(printable(text))

    parts = ["\n".join(line(*pair) for pair in block) for block in blocks]
    return "\n\n".join([textwrap.fill(headline, 96), *parts])


def _json(data: dict[str, Any]) -> str:
    return json.dumps(data, allow_nan=False)


def _check(flags: Flags) -> tuple[int, str]:
    scenario, flags = scenario_from(flags)
    found = check(scenario)
    if flags.get("json"):
        return 0, _json(found.summary())
    size = f"{counted(scenario.nodes, 'node')}, {counted(len(found.links), 'link')}"
    reach = {0: "consensus is proved for no ε", math.inf: "consensus is proved for every ε"}
    limit = reach.get(found.eps_max, f"consensus is proved for every ε below {found.eps_max:.6g}")
    proved = found.guarantee == "proved"
    return 0, _layout(
        f"Consensus within δ = {found.delta:.4g} is {'proved' if proved else 'not proved'}.",
        [("Network", f"{size}, ε = {float(scenario.eps):g}"), *wording.guarantees(found)],
        [("Largest ε", limit)],
    )


def _replay(flags: Flags) -> tuple[int, str]:
    from ..saving.load import load
    from ..saving.replay import replay_setup

    saved, watch = load(flags["folder"]), Watch()
    with following(watch):
        setup = replay_setup(saved, flags.get("protocol"))
        result = execute(setup, flags.get("engine", "trio"), watch)
    if result.stop == "interrupted":
        raise KeyboardInterrupt
    if result.fingerprint != saved.fingerprint:
        raise InputError(
            f"{flags['folder']} does not replay: its fingerprint is {saved.fingerprint}, but the "
            f"replay's is {result.fingerprint}; a file in it, or the protocol, has changed"
        )
    record = attrs.evolve(result._record, jammers=saved._record.jammers)
    clipped = {"clipped_jams": saved.clipped_jams, "clipped_seconds": saved.clipped_seconds}
    result = attrs.evolve(result, record=record, **clipped)  # type: ignore[arg-type]
    status = _STATUS.get(result.stop, 3)
    if flags.get("json"):
        return status, _json(result.summary())
    return status, _screen(result, [], [("Replay", "the fingerprint matches the saved run's")])


def _sweep(flags: Flags) -> tuple[int, str]:
    from ..sweeps.sweep import sweep

    scenario, flags = scenario_from(flags)
    done = sweep(
        scenario,
        seeds=whole(flags, "seeds", 20),
        vary=flags["vary"],
        out=flags.get("out"),
        workers=whole(flags, "workers", None),
        engine=flags.get("engine", "auto"),
        cluster=flags.get("cluster"),
    )
    status = 130 if done.missing else int(any(row["stop"] == "error" for row in done.rows))
    if flags.get("json"):
        points = [attrs.asdict(point) for point in done.points]
        engines = sorted({row["engine"] for row in done.rows if row["engine"]})
        return status, _json(
            strict({"points": points, "engines": engines, "missing": done.missing})
        )
    if "out" not in flags:
        return status, str(done)
    again = " The same command goes on from here." if done.missing else ""
    return (
        status,
        f"{done}\nThe rows are in {printable(str(Path(flags['out'], 'runs.csv')))}.{again}",
    )


def _report(flags: Flags) -> tuple[int, str]:
    from ..figures.files import save_run_figures, save_sweep_figure
    from ..report.page import page
    from ..saving.load import load
    from ..sweeps.store import ABOUT

    folder = Path(flags["folder"]).expanduser()
    if (folder / ABOUT).exists():
        return 0, _written([save_sweep_figure(folder, flags.get("figures", "png"))])
    result = load(folder)
    paths = save_run_figures(result, folder, flags["figures"]) if "figures" in flags else []
    write_whole(folder / "report.html", page(result))
    return 0, _written([folder / "report.html", *paths])


def _paper(flags: Flags) -> tuple[int, str]:
    from ..figures.paper import CAVEAT, redraw

    if "out" not in flags:
        raise InputError("paper needs --out DIR, the folder to write to")
    form, overwrite = flags.get("figures", "png"), flags.get("overwrite", False)
    paths = redraw(Path(flags["out"]).expanduser(), whole(flags, "seed", 0), form, overwrite)
    return 0, f"{_written(paths)}\n\n{textwrap.fill(CAVEAT, 96)}"


def _written(paths: list[Path]) -> str:
    return "\n".join(f"wrote {printable(str(path))}" for path in paths)


COMMANDS: dict[str, Callable[[Flags], tuple[int, str]]] = {
    "run": _run,
    "check": _check,
    "replay": _replay,
    "sweep": _sweep,
    "report": _report,
    "paper": _paper,
}
