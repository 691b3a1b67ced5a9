"""``PatientRadio``: lets a try skip the requests that a spent budget is sure to refuse.

``constant`` and ``pulses`` ask again every Δ*, which is often a hundredth of an agent's period. In
an ordinary run each refusal counts as a clipped jam. A try needs only the jams that were granted.
"""

import math
from collections.abc import Awaitable, Callable
from typing import Any

import trio

from channel.ticks import exact
from channel.topology import Pair
from jammer.radio import Radio

EVERY_RETRY = ("constant", "pulses")


class PatientRadio:
    """A radio on which a refused ``jam`` returns only shortly before a new jam can be paid for."""

    def __init__(self, radio: Radio) -> None:
        self._radio = radio

    def __getattr__(self, name: str) -> Any:
        return getattr(self._radio, name)

    async def jam(self, links: list[Pair], duration: float = math.inf) -> bool:
        """The links share a Δ* and a budget. Whole Δ* are skipped, so later requests stay put."""
        radio = self._radio
        if (whole := await radio.jam(links, duration)) or not (budget := radio.budget(links[0])):
            return whole
        if (lacking := 1 - max(radio.remaining(link).jams for link in links)) > 0:
            if budget.tau_f == math.inf:
                await trio.sleep_forever()
            retry = radio.retry(links[0])
            if (skipped := int((lacking - 1e-9) * float(budget.tau_f) / retry) - 1) > 0:
                await radio.jam([], skipped * exact(retry))
        return False


async def patiently(strategy: Callable[..., Awaitable[None]], radio: Radio, **params: Any) -> None:
    await strategy(PatientRadio(radio), **params)
