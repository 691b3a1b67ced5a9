"""``report``: the page and the figures of a saved run or sweep."""

from pathlib import Path

from ..figures.files import save_run_figures, save_sweep_figure
from ..files.storage import write_whole
from ..report.page import page
from ..saving.contents import REPORT
from ..saving.folder import add_to_run
from ..saving.load import read_run
from ..sweeps.store import ABOUT
from .flags import Flags
from .screen import written


def command(flags: Flags) -> tuple[int, str]:
    folder = Path(flags["folder"]).expanduser()
    if (folder / ABOUT).exists():
        return 0, written([save_sweep_figure(folder, flags.get("figures", "png"))])
    result = read_run(folder)
    paths = []
    if "figures" in flags:
        paths = add_to_run(folder, lambda into: save_run_figures(result, into, flags["figures"]))
    write_whole(folder / REPORT, page(result))
    return 0, written([folder / REPORT, *paths])
