"""Types for the arrays of the compiled loops.

A *record* is declared as a class with annotated fields. That gives numpy its layout, and lets mypy
check the compiled code that reads it. No instance of such a class is ever made.
"""

import typing
from typing import Annotated, Any, Protocol, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

_Record_co = TypeVar("_Record_co", covariant=True)

Flags: TypeAlias = NDArray[np.bool_]
# Fields that are not 64 bits wide, or have no sign.
Int8: TypeAlias = Annotated[int, np.int8]
Int32: TypeAlias = Annotated[int, np.int32]
Unsigned: TypeAlias = Annotated[int, np.uint64]

_STORED_AS = {int: np.int64, float: np.float64, bool: np.bool_}


class Records(Protocol[_Record_co]):
    """An array of records. An index gives one record, and a field's name gives its column."""

    def __len__(self) -> int: ...

    @overload
    def __getitem__(self, key: str, /) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: slice, /) -> "Records[_Record_co]": ...
    @overload
    def __getitem__(self, key: int | tuple[int, int], /) -> _Record_co: ...

    def __setitem__(self, key: Any, value: Any, /) -> None: ...


def layout_of(record: type, align: bool = True) -> np.dtype[Any]:
    """A record's fields in their order, those of its base first."""
    fields = typing.get_type_hints(record, include_extras=True).items()
    kinds = [(name, _STORED_AS.get(hint) or hint.__metadata__[0]) for name, hint in fields]
    return np.dtype(kinds, align=align)


def zeros(shape: int | tuple[int, int], layout: np.dtype[Any]) -> Records[Any]:
    return typing.cast("Records[Any]", np.zeros(shape, layout))


def empty(shape: int | tuple[int, int], layout: np.dtype[Any]) -> Records[Any]:
    """Records that take no memory until they are written."""
    return typing.cast("Records[Any]", np.empty(shape, layout))
