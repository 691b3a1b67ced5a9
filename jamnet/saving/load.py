"""Opens a saved run. It reads only data, from files with fixed names in the folder itself."""

import attrs

from channel.intervals import Intervals
from channel.past import Past
from jammer.schedule import intervals_by_link

from ..files.storage import reading
from ..files.text import FilePath
from ..results.result import History, Result
from ..scenarios.setup import initial_network
from .file_names import SUMMARY
from .first_format import check_against_summary, messages_sent
from .saved_files import SavedFiles
from .scenario import read_jams, read_scenario
from .signals import read_signals
from .summary import fields_of, history_fields_of
from .time_series import read_discs, read_messages, read_traffic, read_trajectory


def read_run(folder: FilePath) -> Result:
    saved = SavedFiles(folder)
    with reading(saved.path(SUMMARY)):
        fields = fields_of(saved.summary)
    scenario = read_scenario(saved, fields)
    with reading(saved.path("x0.csv")):
        network = initial_network(scenario)
    topology = network.topology
    with reading(saved.path(SUMMARY)):
        known = history_fields_of(saved.summary, topology)
    jams = intervals_by_link(read_jams(saved, "jamming.csv"), topology)
    signals, errors = read_signals(saved)
    if errors:
        known["verdict"] = attrs.evolve(known["verdict"], errors=tuple(errors))
    history = History(
        **network._asdict(),
        **known,
        **signals,
        past=Past([jams.get(link) or Intervals() for link in range(len(topology.pairs))]),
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
