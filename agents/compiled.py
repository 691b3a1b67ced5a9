"""What jamnet needs to know of a user's function under ``numba.njit``. It does not import numba."""

import functools
import os
import re
from typing import Any

from channel.errors import InputError, users_line

_VIEW = "View, which has now, index, state, neighbours, weights, heard, answered and memory"


def is_compiled(function: object) -> bool:
    return hasattr(function, "py_func") and hasattr(function, "targetoptions")


def check_indices(function: Any) -> None:
    """Make a compiled function raise on an index out of bounds, which numba would not check."""
    if is_compiled(function) and function.targetoptions.get("boundscheck") is None:
        function.targetoptions["boundscheck"] = True


def refuse_randomness(function: Any) -> None:
    """Raise if the function draws from numba's generator. Call this after it was compiled."""
    if is_compiled(function) and any(_draws(own.library) for own in function.overloads.values()):
        raise InputError(
            "it draws random numbers from numba's generator, which no seed decides; pass them in "
            "as an array, give the Plant noise=, or write an async agent and draw from node.rng"
        )


@functools.lru_cache(maxsize=64)
def _draws(library: Any) -> bool:
    """Code from numba's cache could not be read, but ``refreshing`` has discarded that."""
    return "_random_state" in library.get_llvm_str()


def explained(error: BaseException) -> BaseException:
    """The error itself, or for numba's long compile errors a short one with the cause and line."""
    if not type(error).__module__.startswith("numba."):
        return error
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    causes = [line for line in text.splitlines() if line.strip() and "mode pipeline" not in line]
    cause = " ".join(causes[:2]) if causes[0].endswith(":") else causes[0]
    cause = re.sub(r"(?<=of type )View\(float64.*C\)\)", _VIEW, " ".join(cause.split()))
    places = re.findall(r'File "(.+)", line (\d+)', text)
    where = users_line((os.path.abspath(file), int(line)) for file, line in places[:1])
    return InputError(f"numba cannot compile it: {cause[:300]}{where}")
