"""jamnet emulates self-triggered consensus in a network whose links are jammed.

This package is the public API: the names below, and nothing in the sub-packages but ``figures``.
It joins the medium (``channel``), the nodes (``agents``) and the attacker (``jammer``).

``files``, ``scenarios``     users' files, and what to run
``engines``, ``verdict``     the two engines that run it, and how a run is judged
``guarantees``, ``results``  what the paper proves, and what happened
``saving``, ``sweeps``       one run on disk, and many runs
``laws``, ``workers``        a network of sampled laws; other processes that make runs
``attacks``                  the search for the jamming that does the most harm
``tolerances``               how much jamming a linear design takes: a proof, and an attack
``figures``, ``report``      pictures, and the page that holds them
``cli``, ``testing``         the command line, and users' async tests

Names are imported when first used, because pytest loads this package in every project.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .version import __version__ as __version__

if _TYPE_CHECKING:
    from . import figures
    from .api.attack import attack
    from .api.classes import (
        Budget,
        InputError,
        Node,
        Plant,
        PluginError,
        Radio,
        Result,
        Scenario,
        VirtualClock,
        sampled,
    )
    from .api.result import load, run
    from .api.tolerance import tolerance
    from .guarantees.check import check
    from .sweeps.sweep import sweep
    from .testing.live import live

__all__ = [
    "Budget",
    "InputError",
    "Node",
    "Plant",
    "PluginError",
    "Radio",
    "Result",
    "Scenario",
    "VirtualClock",
    "attack",
    "check",
    "figures",
    "live",
    "load",
    "run",
    "sampled",
    "sweep",
    "tolerance",
]

_HOMES = {
    "attack": ".api.attack",
    "check": ".guarantees.check",
    "live": ".testing.live",
    "load": ".api.result",
    "run": ".api.result",
    "sweep": ".sweeps.sweep",
    "tolerance": ".api.tolerance",
}


def __dir__() -> list[str]:
    return __all__


if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'jamnet' has no attribute {name!r}")
        if name == "figures":
            return _import_module(".figures", __name__)
        return getattr(_import_module(_HOMES.get(name, ".api.classes"), __name__), name)
