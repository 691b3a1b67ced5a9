"""The notices that reading a scenario gave, kept for the results of all its runs."""

from typing import Any, NamedTuple


class Remark(NamedTuple):
    """A notice about one field. A copy of the scenario keeps it while it keeps that ``value``."""

    field: str
    value: Any
    text: str


class Reader:
    """Puts checked values into a scenario, and blames each for the notices given since the last.

    ``given`` is the list to which notices are being added.
    """

    def __init__(self, scenario: Any, given: list[str]) -> None:
        self._scenario = scenario
        self._given = given
        self._texts = [
            (remark.field, remark.text)
            for remark in scenario._remarks
            if getattr(scenario, remark.field) is remark.value
        ]

    def replace(self, field: str, value: Any) -> None:
        object.__setattr__(self._scenario, field, value)
        if self._given:
            self._texts += [(field, text) for text in self._given]
            self._given.clear()

    def remarks(self) -> tuple[Remark, ...]:
        return tuple(
            Remark(field, getattr(self._scenario, field), text)
            for field, text in dict.fromkeys(self._texts)
        )
