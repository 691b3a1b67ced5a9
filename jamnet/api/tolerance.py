"""``tolerance``: how much jamming a design takes."""

from collections.abc import Iterable
from typing import Any, overload

import numpy as np

from channel.errors import InputError
from channel.notices import notice
from channel.ticks import Number

from ..scenarios.scenario import Scenario
from ..tolerances.finding import tolerances
from ..tolerances.record import Tolerance


@overload
def tolerance(  # type: ignore[overload-overlap]
    scenario: Scenario, tau_f: Number | None = None, *, together: bool = False
) -> Tolerance: ...
@overload
def tolerance(
    scenario: Scenario, tau_f: Iterable[Number], *, together: bool = False
) -> list[Tolerance]: ...
def tolerance(
    scenario: Scenario, tau_f: Number | Iterable[Number] | None = None, *, together: bool = False
) -> Tolerance | list[Tolerance]:
    """Bracket the duty 1/τ_d that a linear design takes, whatever η and κ are.

    Below ``found.proved`` the error goes to 0 under every attack. At ``found.broken`` it does not
    under ``found.attack``, a scenario to run. ``print(found)`` says exactly what is proved.
    It takes the paper's protocol, and laws that are linear or affine, on a linear plant or none.
    Anything else raises ``InputError``. Ctrl-C ends it early, with the bracket so far.

    tau_f: the average time between two jams on a link. A list gives a list. Default: the
        budget's. The scenario's jammer, schedule and budget are otherwise set aside.
    together: all links are jammed at the same times. Default: each by itself, as in the paper.
    """
    is_list = np.iterable(tau_f) and not isinstance(tau_f, str)
    values: Any = tau_f if is_list else [tau_f]
    given = list(values)
    if not given:
        raise InputError("tau_f is an empty list")
    found = tolerances(scenario, None if tau_f is None else given, together)
    if found[-1].interrupted:
        notice("interrupted, so this is the bracket so far")
    return found if is_list else found[0]
