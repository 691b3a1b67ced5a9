"""``paper``: the paper's figures."""

import textwrap
from pathlib import Path

from channel.errors import InputError

from ..paper.redraw import CAVEAT, redraw
from .flags import Flags
from .options import whole
from .screen import written


def command(flags: Flags) -> tuple[int, str]:
    if "out" not in flags:
        raise InputError("paper needs --out DIR, the folder to write to")
    form, overwrite = flags.get("figures", "png"), flags.get("overwrite", False)
    paths = redraw(Path(flags["out"]).expanduser(), whole(flags, "seed", 0), form, overwrite)
    return 0, f"{written(paths)}\n\n{textwrap.fill(CAVEAT, 96)}"
