"""``Result``, and the functions that give one."""

import attrs

from ..engines.monitor import Monitor
from ..engines.running import execute
from ..files import html
from ..files.text import FilePath
from ..progress import following
from ..results import result as plain
from ..results import wording
from ..scenarios.scenario import Scenario
from ..scenarios.setup import prepare


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Result(plain.Result):
    """What happened in a run. The fields have the names that ``--json`` prints."""

    def save(self, folder: FilePath, *, overwrite: bool = False) -> None:
        """Write the run and its report to a new folder, which ``jamnet.load`` opens."""
        from ..saving.save import save

        save(self, folder, overwrite)

    def _repr_html_(self) -> str:
        lines = wording.setting(self) + wording.findings(self) + wording.guarantees(self)
        rows = [("Stop", self.stop), *lines, ("Fingerprint", self.fingerprint)]
        return html.table([], rows, wording.headline(self))


def result_of(found: plain.Result) -> Result:
    return Result.deferring(found)


def run(scenario: Scenario, engine: str = "trio") -> Result:
    """Run a scenario to its end. Ctrl-C ends it early, with ``stop == "interrupted"``.

    ``engine="fast"`` gives the same result far sooner, or raises ``InputError`` to say why not.
    """
    setup, monitor = prepare(scenario), Monitor()
    with following(monitor, on_terminal=False):
        return result_of(execute(setup, engine, monitor))


def load(folder: FilePath) -> Result:
    """Open what ``--out`` or ``Result.save`` wrote. No code from the folder is ever run."""
    from ..saving.load import read_run

    return result_of(read_run(folder))
