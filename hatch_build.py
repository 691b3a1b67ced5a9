"""Gives the wheel one top-level name.

Users' projects often have an ``agents.py`` or a ``jammer.py``, which would shadow ours. So the
three flat packages go into the wheel as ``jamnet._agents`` and so on, with imports to match.
"""

import re
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FLAT = ("channel", "agents", "jammer")
_IMPORT = re.compile(rf"^(\s*from )({'|'.join(FLAT)})\b(?=[.\w]* import )", re.MULTILINE)


class NestPackages(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        for package in ("jamnet", *FLAT):
            home = Path("jamnet") if package == "jamnet" else Path("jamnet", f"_{package}")
            for source in Path(self.root, package).rglob("*.py"):
                place = home / source.relative_to(Path(self.root, package))
                copy = Path(self._scratch.name, place)
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_text(_IMPORT.sub(r"\1jamnet._\2", source.read_text("utf-8")), "utf-8")
                build_data["force_include"][str(copy)] = place.as_posix()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
