"""The scratch folder in which a run's files are written before they are put in place."""

from pathlib import Path

from ..files.keeping import free_name


class Staging:
    """A new run's files, in a scratch folder. They avoid ``taken``, the user's files' names."""

    def __init__(self, scratch: Path, taken: set[str]) -> None:
        self.names: list[str] = []
        self._scratch, self._taken = scratch, taken

    def file(self, usual: str) -> Path:
        """Where to write the file that usually has this name."""
        name = free_name(usual, self._taken)
        if name not in self.names:
            self.names.append(name)
        return self._scratch / name
