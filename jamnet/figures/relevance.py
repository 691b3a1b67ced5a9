"""Which quantities mean something for a run, so that the figures and the report agree on it."""

from ..results.result import Result, history_of
from ..scenarios import features
from ..scenarios.assignment import has_agents

# With these, α still says how many of a link's attempts can fail.
_RATED = frozenset({
    features.GOAL, features.INVARIANT, features.VECTORS, features.LATENCY, features.JITTER,
    features.DRIFT, features.OTHER_PROTOCOL, features.OWN_PROTOCOL, features.MOVING, features.LOSS,
    features.AT_ONCE, features.MESSAGE_LOG, features.TOUCHES,
})  # fmt: skip


def features_in(result: Result) -> list[features.Feature]:
    """The features of a run's scenario, and those that a test or a strategy brought in."""
    history = history_of(result)
    brought = {
        features.TOUCHES: history.touched,
        features.ABSENCES: history.past.absences,
        features.ONE_WAY: history.past.one_way,
        features.TAMPERING: history.past.tampering,
    }
    return [*features.features_of(result.scenario), *filter(brought.get, brought)]


def alpha_applies(result: Result) -> bool:
    """True if links are rated by α. It counts a protocol's attempts that two-way jams can deny."""
    return not features.lacking(features_in(result), _RATED)


def weights_apply(result: Result) -> bool:
    """True if the links' weights and directions could affect the run. A protocol ignores them."""
    return not _runs_protocol(result)


def inputs_are_free(result: Result) -> bool:
    """True if a control input may be any number. A protocol's is only a sum of -1, 0 and 1."""
    return not _runs_protocol(result)


def has_goal(result: Result) -> bool:
    """True if a goal's error judges the run. Gaps and the spread then say nothing of success."""
    return history_of(result).verdict.has_goal


def seeks_agreement(result: Result) -> bool:
    """True if success meant agreement, and not a goal or an invariant alone."""
    return history_of(result).verdict.seeks_agreement


def has_distance(result: Result) -> bool:
    """True if something says how far the run is from success: its spread or a goal's error."""
    return seeks_agreement(result) or has_goal(result)


def states_matter(result: Result) -> bool:
    """False for a run such as an election, whose states neither judge it nor ever move."""
    history = history_of(result)
    if has_distance(result) or history.space.moving:
        return True
    if history.trajectory is None:
        return False
    lines = map(history.trajectory.line, range(len(history.x0)))
    return any(values.min() != values.max() for _, values in lines)


def stays_at_rest(result: Result) -> bool:
    """True if the states are known to stay where they are after the run's end."""
    return history_of(result).verdict.is_at_rest and _runs_protocol(result)


def _runs_protocol(result: Result) -> bool:
    return not has_agents(result.scenario)
