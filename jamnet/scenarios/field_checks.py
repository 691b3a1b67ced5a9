"""The checks on single fields of a ``Scenario``, listed in ``CHECKS``.

Each takes a field's name and its value, and returns the value in its standard form.
"""

import numbers
import os
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import attrs
import numpy as np

from channel.errors import InputError, suggest
from channel.ticks import number, switch
from jammer.budget import Budget

from ..files.budgets import read_budgets
from ..files.sources import is_frame, split_part
from .references import pin

Check: TypeAlias = Callable[[str, Any], Any]

BUDGET_KEYS = tuple(attrs.fields_dict(Budget))
MOST_DIMS = 1000
MOST_SPREAD = 10**8  # of the starting values, times eps. A run's attempts grow with this ratio.
MOST_SIZE = 10**30  # of any time or state, times eps


def _whole(name: str, value: Any, least: int | None = None) -> int:
    if isinstance(value, str) and value.strip().removeprefix("-").isdecimal():
        if len(value) > 4000:  # Python refuses to convert much more
            raise InputError(f"{name} has {len(value):,} digits, which is too many")
        value = int(value)
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def _eps(name: str, value: Any) -> float | Fraction:
    return number(name, number(name, value, above=0), least=1e-12, most=1e12)


def _delay(name: str, value: Any) -> Any:
    if isinstance(value, Mapping):
        return {link: number(f"{name} of {link}", v, least=0) for link, v in value.items()}
    return number(name, value, least=0)


def _drift(name: str, value: Any) -> float | Fraction:
    if (fraction := number(name, value, least=0)) >= 1:
        raise InputError(f"{name} must be a fraction below 1, not {value}")
    return fraction


def _record(name: str, value: Any) -> bool | float | Fraction:
    if isinstance(value, str):
        words = {"all": True, "true": True, "off": False, "none": False, "false": False}
        value = words.get(value.lower(), value)
    return value if isinstance(value, bool) else number(name, value, above=0)


def _jammer(name: str, value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(_jammer(name, item) for item in value)
    return "none" if value is None else pin(value)


def _params(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"{name} must map names to values, not {value!r}")
    return dict(value)


def budget_terms(value: Any) -> dict[str, str]:
    """The terms of text such as "eta=2,kappa=0.02", and none for anything else."""
    if not isinstance(value, str) or "=" not in value or os.path.exists(value):
        return {}
    pairs = (part.partition("=") for part in value.split(",") if part.strip())
    return {key.strip(): text.strip() for key, _, text in pairs}


def _budget(name: str, value: Any) -> Any:
    """None, a ``Budget``, or one by link; from those, from terms, or from a file."""
    if value is None or isinstance(value, Budget):
        return value
    if is_frame(value):
        return read_budgets(value)
    value = budget_terms(value) or value
    if isinstance(value, str) and not os.path.exists(os.path.expanduser(split_part(value)[0])):
        raise InputError(
            f"the budget {value!r} is neither a file nor terms such as "
            "eta=2,kappa=0.02,tau_f=0.003125,tau_d=2"
        )
    if isinstance(value, str | os.PathLike):
        return read_budgets(value)
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must be a Budget, one per link, or a file, not {value!r}")
    if not any(isinstance(key, str) for key in value):
        return {link: _budget(name, given) for link, given in value.items()}
    for key in value.keys() - BUDGET_KEYS:
        raise InputError(f"a budget has no {key!r}; {suggest(str(key), BUDGET_KEYS)}")
    if missing := [key for key in BUDGET_KEYS if key not in value]:
        advice = "; a tau of inf leaves only the burst" if missing[-1].startswith("tau") else ""
        raise InputError(f"the budget lacks {' and '.join(missing)}{advice}")
    return Budget(**value)


def _dims(name: str, value: Any) -> int:
    if (dims := _whole(name, value, least=1)) > MOST_DIMS:
        raise InputError(f"{name} is {dims:,}, more than the limit of {MOST_DIMS:,}")
    return dims


def _agents(name: str, value: Any) -> dict[Any, Any]:
    if not isinstance(value, Mapping | None):
        raise InputError(f"{name} must map nodes to agents, as in {{3: 'crash'}}, not {value!r}")
    return {node: pin(agent) for node, agent in (value or {}).items()}


def _metrics(name: str, value: Any) -> dict[str, Any]:
    given = {} if value is None else value
    if not isinstance(given, Mapping) or not all(isinstance(k, str) and k for k in given):
        raise InputError(
            f"{name} must map names to functions, as in {{'closest': closest}}, not {value!r}"
        )
    return {key: pin(function) for key, function in given.items()}


def _columns(name: str, value: Any) -> Any:
    if not isinstance(value, str | list | tuple | None):
        raise InputError(f"{name} must be a list of names or positions, not {value!r}")
    return value


def _optional(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


CHECKS: dict[str, Check] = {
    "nodes": partial(_whole, least=2),
    "degree": partial(_whole, least=1),
    "seed": _whole,
    "at_once": _optional(partial(_whole, least=1)),
    "dims": _optional(_dims),
    "eps": _eps,
    "until": _optional(partial(number, least=0, infinite=True)),
    "reach": _optional(partial(number, above=0)),
    "loss": partial(number, least=0, most=1),
    "drift": _drift,
    "record": _record,
    "jammer": _jammer,
    "params": _params,
    "budget": _budget,
    "metrics": _metrics,
    **dict.fromkeys(("latency", "jitter"), _delay),
    **dict.fromkeys(("largest_component", "messages", "mobile"), switch),
    **dict.fromkeys(("graph_columns", "x0_columns", "schedule_columns"), _columns),
    **dict.fromkeys(("roles", "faulty"), _agents),
    **dict.fromkeys(
        ("protocol", "agent", "goal", "plant", "invariant"), lambda _, value: pin(value)
    ),
}
