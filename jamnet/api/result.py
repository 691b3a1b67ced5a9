"""``Result``, and the functions that give one."""

from collections.abc import Iterator
from contextlib import contextmanager

import attrs

from channel.errors import PluginError

from ..engines.monitor import Monitor
from ..engines.running import execute
from ..files import html
from ..files.text import FilePath
from ..progress import following
from ..results import result as plain
from ..results import wording
from ..results.attack_wording import attack_headline, attack_lines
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
        rows = [("Stop", self.stop), *wording.setting(self), *wording.findings(self)]
        rows += [*wording.guarantees(self), *wording.notices(self)]
        rows.append(("Fingerprint", self.fingerprint))
        if plain.history_of(self).attack:
            return html.table([], attack_lines(self) + rows, attack_headline(self))
        return html.table([], rows, wording.headline(self))


def result_of(found: plain.Result) -> Result:
    return Result.deferring(found)


@contextmanager
def publishing_failures() -> Iterator[None]:
    """Make the ``result`` of a ``PluginError`` from the block a public one, which can be saved."""
    try:
        yield
    except PluginError as error:
        if error.result is not None:
            error.result = result_of(error.result)
        raise


def run(scenario: Scenario, engine: str = "trio") -> Result:
    """Run a scenario to its end. Ctrl-C ends it early, with ``stop == "interrupted"``.

    ``engine="fast"`` gives the same result far sooner, or raises ``InputError`` to say why not.
    """
    setup = prepare(scenario)
    monitor = Monitor()
    with following(monitor, on_terminal=False), publishing_failures():
        return result_of(execute(setup, engine, monitor))


def load(folder: FilePath) -> Result:
    """Open what ``--out`` or ``Result.save`` wrote. No code from the folder is ever run."""
    from ..saving.load import read_run

    return result_of(read_run(folder))
