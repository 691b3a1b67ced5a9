"""Opens a saved run. It reads only data, from files with fixed names in the folder itself."""

from jammer.intervals import Intervals
from jammer.schedule import intervals_by_link

from ..files.storage import reading
from ..files.text import FilePath
from ..results.result import History, Result
from ..scenarios.plugins import CUSTOM
from ..scenarios.scenario import Scenario
from ..scenarios.values import delays, initial_network
from .agreement import check_agreement
from .contents import SUMMARY
from .history import read_discs, read_messages, read_traffic, read_trajectory
from .originals import Saved
from .scenario import read_jams, read_scenario
from .summary import fields_of, history_fields_of


def read_run(folder: FilePath) -> Result:
    saved = Saved(folder)
    with reading(saved.path(SUMMARY)):
        fields = fields_of(saved.summary)
    scenario = read_scenario(saved, fields)
    with reading(saved.path("x0.csv")):
        ground = initial_network(scenario)
    topology = ground.topology
    with reading(saved.path(SUMMARY)):
        told = history_fields_of(saved.summary, topology)
    jams = intervals_by_link(read_jams(saved, "jamming.csv"), topology)
    history = History(
        **ground._asdict(),
        **told,
        jamming=[jams.get(link) or Intervals() for link in range(len(topology.pairs))],
        trajectory=read_trajectory(saved, ground, told["end"]) if scenario.record else None,
        messages=read_messages(saved, ground) if scenario.messages else None,
        discs=read_discs(saved, topology),
        traffic=read_traffic(saved) if scenario.record else None,
    )
    if saved.version > 1:
        return Result(**fields, scenario=scenario, history=history)
    fields["sent"] = _sent(fields["attempts"], scenario, history)
    run = Result(**fields, scenario=scenario, history=history)
    check_agreement(run, saved)
    return run


def _sent(attempts: int, scenario: Scenario, history: History) -> int | None:
    """Format 1 does not say, but it can often be known."""
    delayed = any(any(delays(d, history.topology, "")) for d in (scenario.latency, scenario.jitter))
    if scenario.protocol != CUSTOM and not delayed and not scenario.drift:
        return 2 * attempts
    return None if history.messages is None else len(history.messages)
