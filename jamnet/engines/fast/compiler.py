"""Whether numba, the fast engine's compiler, is there and works."""

import functools
import importlib.util

from channel.notices import notice


@functools.cache
def fault_of_numba() -> str | None:
    """Why an installed numba cannot be imported, as when numpy is too new for it; else None."""
    try:
        importlib.import_module("numba")
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "numba":
            return None
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        return f"numba is installed but cannot be imported ({cause})"
    return None


@functools.cache
def is_installed() -> bool:
    """Whether numba can be imported. If it is installed but broken, a notice says so once."""
    if fault := fault_of_numba():
        notice(f"{fault}, so the fast engine is off")
    return not fault and importlib.util.find_spec("numba") is not None


def is_switched_off() -> bool:
    """Whether NUMBA_DISABLE_JIT leaves functions as they are. Ask only if numba is installed."""
    return bool(importlib.import_module("numba").config.DISABLE_JIT)
