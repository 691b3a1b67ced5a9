"""A scenario as bytes, which a worker can read wherever its jamnet keeps its modules."""

import io
import pkgutil
import types
from typing import Any

import cloudpickle

from channel.errors import InputError

from ..scenarios.scenario import Scenario
from .software import FLAT, PREFIX, is_ours


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """``jammer.budget`` in a checkout is ``jamnet._jammer.budget`` in a wheel."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type | types.FunctionType) and "<" not in value.__qualname__:
            module = str(value.__module__)
            flat = module.removeprefix(PREFIX)
            if is_ours(module) and flat.partition(".")[0] in FLAT:
                return _find, (f"{flat}:{value.__qualname__}",)
        return super().reducer_override(value)


def _find(name: str) -> Any:
    return pkgutil.resolve_name(PREFIX + name)


def pack(scenario: Scenario) -> bytes:
    file = io.BytesIO()
    try:
        _Pickler(file).dump(scenario)
    except Exception as error:
        raise InputError(f"the scenario cannot be sent to a worker: {error}") from None
    return file.getvalue()
