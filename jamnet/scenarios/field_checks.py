"""The checks on single fields of a ``Scenario``. Each returns the value in its standard form."""

import numbers
import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs

from channel.errors import InputError, suggest
from channel.ticks import number
from jammer.budget import Budget

from ..files.sources import is_frame, split_part
from ..files.values import read_budgets
from .references import pin

BUDGET_KEYS = tuple(attrs.fields_dict(Budget))
MOST_DIMS = 1000
MOST_SPREAD = 10**8  # of the starting values, times eps. A run's attempts grow with this ratio.
MOST_SIZE = 10**30  # of any time or state, times eps


def _whole(name: str, value: Any, least: int | None = None) -> int:
    if isinstance(value, str) and value.strip().removeprefix("-").isdecimal():
        if len(value) > 4000:  # Python refuses to convert much more
            raise InputError(f"{name} has {len(value):,} digits, which is too many")
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if least is not None and int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def _switch(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def eps(value: Any) -> float | Fraction:
    return number("eps", number("eps", value, above=0), least=1e-12, most=1e12)


def until(value: Any) -> float | Fraction | None:
    return None if value is None else number("until", value, least=0, infinite=True)


def _delay(name: str, value: Any) -> Any:
    if isinstance(value, Mapping):
        return {link: number(f"{name} of {link}", v, least=0) for link, v in value.items()}
    return number(name, value, least=0)


def drift(value: Any) -> float | Fraction:
    if (fraction := number("drift", value, least=0)) >= 1:
        raise InputError(f"drift must be a fraction below 1, not {value}")
    return fraction


def record(value: Any) -> bool | float | Fraction:
    if isinstance(value, str):
        words = {"all": True, "true": True, "off": False, "none": False, "false": False}
        value = words.get(value.lower(), value)
    return value if isinstance(value, bool) else number("record", value, above=0)


def jammer(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(map(jammer, value))
    return "none" if value is None else pin(value)


def params(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"params must map names to values, not {value!r}")
    return dict(value)


def budget_terms(value: Any) -> dict[str, str]:
    """The terms of text such as "eta=2,kappa=0.02", and none for anything else."""
    if not isinstance(value, str) or "=" not in value or os.path.exists(value):
        return {}
    pairs = (part.partition("=") for part in value.split(",") if part.strip())
    return {key.strip(): text.strip() for key, _, text in pairs}


def budget(value: Any) -> Any:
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
        raise InputError(f"budget must be a Budget, one per link, or a file, not {value!r}")
    if not any(isinstance(key, str) for key in value):
        return {link: budget(given) for link, given in value.items()}
    for key in value.keys() - BUDGET_KEYS:
        raise InputError(f"a budget has no {key!r}; {suggest(str(key), BUDGET_KEYS)}")
    if missing := [key for key in BUDGET_KEYS if key not in value]:
        raise InputError(f"the budget lacks {' and '.join(missing)}")
    return Budget(**value)


def dims(value: Any) -> int | None:
    if value is not None and (value := _whole("dims", value, least=1)) > MOST_DIMS:
        raise InputError(f"dims is {value:,}, more than the limit of {MOST_DIMS:,}")
    return None if value is None else int(value)


def reach(value: Any) -> float | Fraction | None:
    return None if value is None else number("reach", value, above=0)


def _agents(name: str, value: Any) -> dict[Any, Any]:
    if not isinstance(value, Mapping | None):
        raise InputError(f"{name} must map nodes to agents, as in {{3: 'crash'}}, not {value!r}")
    return {node: pin(agent) for node, agent in (value or {}).items()}


# Each field has a named function, because a type checker cannot follow any other converter.


def nodes(value: Any) -> int:
    return _whole("nodes", value, least=2)


def degree(value: Any) -> int:
    return _whole("degree", value, least=1)


def seed(value: Any) -> int:
    return _whole("seed", value)


def largest_component(value: Any) -> bool:
    return _switch("largest_component", value)


def messages(value: Any) -> bool:
    return _switch("messages", value)


def loss(value: Any) -> float | Fraction:
    return number("loss", value, least=0, most=1)


def latency(value: Any) -> Any:
    return _delay("latency", value)


def jitter(value: Any) -> Any:
    return _delay("jitter", value)


def roles(value: Any) -> dict[Any, Any]:
    return _agents("roles", value)


def faulty(value: Any) -> dict[Any, Any]:
    return _agents("faulty", value)


def at_once(value: Any) -> int | None:
    return None if value is None else _whole("at_once", value, least=1)


def metrics(value: Any) -> dict[str, Any]:
    given = {} if value is None else value
    if not isinstance(given, Mapping) or not all(isinstance(k, str) and k for k in given):
        raise InputError(
            f"metrics must map names to functions, as in {{'closest': closest}}, not {value!r}"
        )
    return {name: pin(function) for name, function in given.items()}
