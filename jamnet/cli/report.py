"""``report``: the page and the figures of a saved run or sweep."""

from functools import partial
from pathlib import Path

from ..figures import sweep
from ..figures.files import drawings, figure_files
from ..files.keeping import write_files
from ..report.page import page
from ..saving.file_names import REPORT, drawn_digests, summary_in
from ..saving.load import read_run
from ..sweeps.store import ABOUT
from .flags import Flags
from .screen import written


def command(flags: Flags) -> tuple[int, str]:
    folder = Path(flags["folder"]).expanduser()
    if (folder / ABOUT).exists():
        files = figure_files({"sweep": partial(sweep, folder)}, flags.get("figures", "png"))
    else:
        result = read_run(folder)
        figures = figure_files(drawings(result), flags["figures"]) if "figures" in flags else {}
        files = {REPORT: page(result).encode("utf-8", "backslashreplace"), **figures}
    return 0, written(write_files(folder, files, "report", drawn_digests(summary_in(folder))))
