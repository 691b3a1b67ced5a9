"""A job: one piece of work for a worker, and how the worker does it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from channel.errors import InputError, PluginError, UnsupportedError

from .unpickling import unpickled


class Job(NamedTuple):
    """The call ``function(scenario, *arguments)``, on a new copy of the scenario."""

    function: Callable[..., Any]  # one of jamnet's, at the top of its module
    scenario: bytes  # from ``pickling.pickled``
    arguments: tuple[Any, ...] = ()  # plain data
    # The arguments of a second call, on another copy, if the first raises ``UnsupportedError``.
    fallback: tuple[Any, ...] | None = None


class Failure(NamedTuple):
    """What a job gives if it raised, never returned control, or its worker died."""

    why: str


def perform(job: Job) -> Any:
    """The function's value, or a ``Failure``."""
    try:
        with unpickled(job.scenario) as scenario:
            return job.function(scenario, *job.arguments)
    except Exception as error:
        if isinstance(error, UnsupportedError) and job.fallback is not None:
            return perform(Job(job.function, job.scenario, job.fallback))
        is_worded = isinstance(error, InputError | PluginError)
        return Failure(str(error) if is_worded else f"{type(error).__name__}: {error}")
