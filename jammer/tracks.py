"""Every link's track."""

from collections.abc import Sequence

from .budget import Buckets, Budget
from .track import Track


class Tracks(list[Track]):
    def __init__(self, budgets: Sequence[Budget | None], per_second: int) -> None:
        super().__init__(Track(Buckets(b, per_second) if b else None) for b in budgets)
