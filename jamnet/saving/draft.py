"""Where a run is written, under names that no user's file has."""

from pathlib import Path

from . import contents


class Draft:
    """The files of a run, in a scratch folder until all are written."""

    def __init__(self, scratch: Path, taken: set[str]) -> None:
        self.names: list[str] = []
        self._scratch, self._taken = scratch, taken

    def file(self, usual: str) -> Path:
        """Where to write the file that usually has this name."""
        name = contents.free_name(usual, self._taken)
        if name not in self.names:
            self.names.append(name)
        return self._scratch / name
