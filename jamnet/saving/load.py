"""Opens a saved run. It reads only data, from files with fixed names in the folder itself."""

from pathlib import Path

import attrs

from channel.errors import InputError

from ..files.storage import reading
from ..files.text import FilePath
from ..results.result import History, Result
from ..scenarios.setup import initial_network
from .file_names import SUMMARY
from .first_format import check_against_summary, messages_sent
from .messages import read_messages
from .past import read_downtimes, read_past
from .saved_files import SavedFiles
from .scenario import read_scenario
from .signals import read_signals
from .summary import fields_of, history_fields_of
from .time_series import read_discs, read_traffic, read_trajectory


def read_run(folder: FilePath) -> Result:
    """The folder's run. If another process replaces that meanwhile, it is read again."""
    while True:
        before = _identity(folder)
        try:
            result = _read(folder)
        except InputError:
            if _identity(folder) == before:
                raise
        else:
            if _identity(folder) == before:
                return result


def _identity(folder: FilePath) -> tuple[int, int] | None:
    """What changes whenever a swap of the folder's files begins or ends."""
    try:
        status = Path(folder, SUMMARY).expanduser().stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns


def _read(folder: FilePath) -> Result:
    saved = SavedFiles(folder)
    with reading(saved.path(SUMMARY)):
        fields = fields_of(saved.summary)
    scenario = read_scenario(saved, fields)
    with reading(saved.path("x0.csv")):
        network = initial_network(scenario)
    topology = network.topology
    with reading(saved.path(SUMMARY)):
        known = history_fields_of(saved.summary, topology)
    signals, errors = read_signals(saved)
    if errors:
        known["verdict"] = attrs.evolve(known["verdict"], errors=tuple(errors))
    history = History(
        **network._asdict(),
        **known,
        **signals,
        past=read_past(saved, topology, fields.get("tampered", 0)),
        downtimes=read_downtimes(saved, topology),
        trajectory=read_trajectory(saved, network, known["end"]) if scenario.record else None,
        messages=read_messages(saved, network) if scenario.messages else None,
        discs=read_discs(saved, topology),
        traffic=read_traffic(saved) if scenario.record else None,
    )
    if saved.version > 1:
        return Result(**fields, scenario=scenario, history=history)
    fields["sent"] = messages_sent(fields["attempts"], scenario, history)
    run = Result(**fields, scenario=scenario, history=history)
    check_against_summary(run, saved.folder)
    return run
