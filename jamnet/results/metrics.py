"""Computes a study's metrics from its result."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from channel.errors import InputError, PluginError, blame, defined_at

from .deferred import changed
from .instants import measuring
from .result import Result


def with_metrics(result: Result, functions: Mapping[str, Callable[..., Any]]) -> Result:
    """The result with its metrics added. Each function sees the earlier in ``result.metrics``."""
    for name, function in functions.items():
        try:
            value = measured(f"metric {name}", function, result)
        except PluginError as error:
            error.result = result  # the run itself is whole
            raise
        result = changed(result, metrics=result.metrics | {name: value})
    return result


def measured(who: str, function: Callable[..., Any], result: Result) -> float:
    """The one number that a user's function gives for a result. ``who`` is blamed for a fault."""
    try:
        with measuring(who):
            given = function(result)
        value = np.asarray(given)
        if value.dtype.kind not in "biuf" or value.size != 1:
            raise InputError(f"it must return one number, not {given!r:.60}")
        number = float(value.item())
        if math.isnan(number):
            raise InputError("it gave NaN")
    except (Exception, SystemExit) as error:
        when = f"on the run that ended at t = {result.t_end:g} s"
        raise blame(f"{who} failed {when}", error, defined_at(function)) from error
    return number
