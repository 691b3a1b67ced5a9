"""Opens a saved run. It reads only data, from files with fixed names in the folder itself."""

from jammer.schedule import signals
from jammer.signal import Signal

from ..files.storage import reading
from ..files.text import FilePath
from ..results.result import Record, Run
from ..scenarios.plugins import CUSTOM
from ..scenarios.scenario import Scenario
from ..scenarios.values import delays, ground_of
from .agreement import check_agreement
from .contents import SUMMARY
from .history import read_discs, read_messages, read_traffic, read_trajectory
from .originals import Saved
from .scenario import read_jams, read_scenario
from .summary import fields_of, record_fields_of


def read_run(folder: FilePath) -> Run:
    saved = Saved(folder)
    with reading(saved.path(SUMMARY)):
        fields = fields_of(saved.summary)
    scenario = read_scenario(saved, fields)
    with reading(saved.path("x0.csv")):
        ground = ground_of(scenario)
    topology = ground.topology
    with reading(saved.path(SUMMARY)):
        told = record_fields_of(saved.summary, topology)
    jams = signals(read_jams(saved, "jamming.csv"), topology)
    record = Record(
        **ground._asdict(),
        **told,
        signals=[jams.get(link) or Signal() for link in range(len(topology.pairs))],
        trajectory=read_trajectory(saved, ground, told["end"]) if scenario.record else None,
        messages=read_messages(saved, ground) if scenario.messages else None,
        discs=read_discs(saved, topology),
        traffic=read_traffic(saved) if scenario.record else None,
    )
    if saved.version > 1:
        return Run(**fields, scenario=scenario, record=record)
    fields["sent"] = _sent(fields["attempts"], scenario, record)
    run = Run(**fields, scenario=scenario, record=record)
    check_agreement(run, saved)
    return run


def _sent(attempts: int, scenario: Scenario, record: Record) -> int | None:
    """Format 1 does not say, but it can often be known."""
    delayed = any(any(delays(d, record.topology, "")) for d in (scenario.latency, scenario.jitter))
    if scenario.protocol != CUSTOM and not delayed and not scenario.drift:
        return 2 * attempts
    return None if record.messages is None else len(record.messages)
