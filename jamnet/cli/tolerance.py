"""``tolerance``: how much jamming a design takes, from both sides."""

from functools import partial
from pathlib import Path

from channel.errors import InputError
from channel.notices import counted, without_notices

from ..api.result import run
from ..files.storage import reporting, write_whole
from ..results.wording import Lines
from ..saving.folder import check_destination
from ..tolerances.finding import tolerances
from ..tolerances.record import Tolerance, headline, lines, sides
from .flags import Flags
from .options import scenario_from
from .screen import as_json, layout
from .terminal import complain


def command(flags: Flags) -> tuple[int, str]:
    # As a flag, "none" also sets aside a saved run's recording.
    scenario, flags = scenario_from({"jammer": ["none"], **flags})
    tau_fs = flags["tau_f"].split(",") if "tau_f" in flags else None
    _check_outputs(flags, len(tau_fs or [None]))
    found = tolerances(scenario, tau_fs, flags.get("together", False))
    status = 130 if found[-1].interrupted else 0
    saved: Lines = []
    try:
        saved += _draw(found, flags)
        saved += _save(found[0], flags)
    except InputError as error:  # the answer is still worth printing
        complain(str(error))
        status = 2
    if flags.get("json"):
        summaries = [each.summary() for each in found]
        return status, as_json({"tolerances": summaries} if found[1:] else summaries[0])
    if not found[1:]:
        return status, layout(headline(found[0]), *filter(None, [lines(found[0]), saved]))
    return status, layout(_headline_of_several(found), *filter(None, [*_several(found), saved]))


def _headline_of_several(found: list[Tolerance]) -> str:
    opening = "Interrupted, so these are the brackets so far. " * found[-1].interrupted
    values = counted(len(found), "value")
    return f"{opening}The duty 1/τ_d that the design takes, for {values} of τ_f:"


def _several(found: list[Tolerance]) -> list[Lines]:
    """A line for each, and then in full one that has a proof."""
    table = [(f"τ_f = {each.tau_f:.4g} s", sides(each)) for each in found]
    example = next((each for each in found if each.proved), found[0])
    in_full = [("For example", headline(example)), *lines(example)]
    for each in found:
        own = [note for note in each.notes if note not in example.notes]
        in_full += [("Note", f"At τ_f = {each.tau_f:.4g} s: {note}") for note in own]
    return [table, in_full]


def _check_outputs(flags: Flags, count: int) -> None:
    """Raise before the work, and not after it."""
    overwrite = flags.get("overwrite", False)
    if "out" in flags:
        if count > 1:
            raise InputError("--out saves one attack, so give --tau-f one value")
        check_destination(flags["out"], overwrite)
    if "figure" in flags:
        from ..figures.files import check_format

        path = Path(flags["figure"]).expanduser()
        check_format(path.suffix[1:].lower())
        with reporting(path):
            if not path.parent.is_dir():
                raise InputError(f"cannot write {path}: there is no folder {path.parent}")
            if path.exists() and not overwrite:
                raise InputError(f"{path} exists already; --overwrite replaces it")


def _draw(found: list[Tolerance], flags: Flags) -> Lines:
    if "figure" not in flags:
        return []
    from ..figures.files import render
    from ..figures.regions import tolerance

    path = Path(flags["figure"]).expanduser()
    content = render(partial(tolerance, found), path.suffix[1:].lower())
    with reporting(path):
        write_whole(path, content)
    return [("Figure", str(path))]


def _save(found: Tolerance, flags: Flags) -> Lines:
    if "out" not in flags:
        return []
    if found.attack is None:
        return [("Saved", "nothing, as no attack was found")]
    from ..saving.save import save

    with without_notices():
        result = run(found.attack)
    report = save(result, flags["out"], flags.get("overwrite", False))
    return [("Saved", f"{flags['out']}; open {Path(flags['out'], report)}")]
