"""Which quantities mean something for a run, so that the figures and the report agree on it."""

from ..results.result import Result, history_of
from ..scenarios.assignment import has_agents


def alpha_applies(result: Result) -> bool:
    """True if links are rated by α. It counts a protocol's attempts, and not an agent's."""
    return _runs_protocol(result)


def weights_apply(result: Result) -> bool:
    """True if the links' weights and directions could affect the run. A protocol ignores them."""
    return not _runs_protocol(result)


def inputs_are_free(result: Result) -> bool:
    """True if a control input may be any number. A protocol's is only a sum of -1, 0 and 1."""
    return not _runs_protocol(result)


def has_goal(result: Result) -> bool:
    """True if a goal's error judges the run. Gaps and the spread then say nothing of success."""
    return history_of(result).verdict.has_goal


def stays_at_rest(result: Result) -> bool:
    """True if the states are known to stay where they are after the run's end."""
    return history_of(result).verdict.is_at_rest and _runs_protocol(result)


def _runs_protocol(result: Result) -> bool:
    return not has_agents(result.scenario)
