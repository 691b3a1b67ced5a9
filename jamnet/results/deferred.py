"""``Deferred``: a record whose fields are fetched when they are first asked for."""

from types import MemberDescriptorType
from typing import TYPE_CHECKING, Any, Self, TypeVar


class Deferred:
    """The base of a frozen attrs class with slots, which ``deferring`` can leave empty for now.

    Whatever reads every field, as pickling, copying and ``attrs.evolve`` do, gets them all.
    """

    __slots__ = ("_source",)
    _source: object

    @classmethod
    def deferring(cls, source: object, **fields: Any) -> Self:
        """A record with these fields. Each other one is the source's attribute of that name."""
        record = object.__new__(cls)
        object.__setattr__(record, "_source", source)
        for name, value in fields.items():
            object.__setattr__(record, name, value)
        return record

    if not TYPE_CHECKING:  # or every misspelt field would pass the check of types

        def __getattr__(self, name):
            """Python calls this for a slot that is still empty, and for an unknown name."""
            is_slot = isinstance(getattr(type(self), name, None), MemberDescriptorType)
            if not is_slot or name == "_source":
                return object.__getattribute__(self, name)  # which raises the usual error
            value = getattr(self._source, name)
            object.__setattr__(self, name, value)
            return value


_Record = TypeVar("_Record", bound=Deferred)


def changed(record: _Record, **fields: Any) -> _Record:
    """As ``attrs.evolve``, but it asks for none of the other fields, and runs no converter."""
    return record.deferring(record, **fields)
