"""``Bracket``: the two sides for one τ_f, as the work narrows them."""

from collections.abc import Iterable
from fractions import Fraction

import attrs

from ..engines.monitor import Monitor
from .mathematics.averaging import Averaging
from .mathematics.certificate import Certificate
from .record import Tolerance, sides
from .witness import Witness


class Bracket:
    """``found`` is true at every moment, so Ctrl-C may end the work anywhere."""

    def __init__(self, tau_f: float | Fraction, empty: Tolerance, monitor: Monitor) -> None:
        self.tau_f = tau_f
        self.found = empty
        self.proved: Fraction | None = None
        self.broken: Fraction | None = None
        self._monitor = monitor

    def prove(
        self, duty: Fraction, method: str, parts: Iterable[Certificate | Averaging] | None
    ) -> None:
        certificate = None if parts is None else tuple(parts)
        self.found = attrs.evolve(
            self.found, proved=float(duty), method=method, certificate=certificate
        )
        self.proved = duty

    def offer(self, witness: Witness | None) -> None:
        """Keep a confirmed attack. One that needs no duty leaves nothing to prove."""
        if witness is None:
            return
        assert self.proved is None or self.proved <= witness.duty, "an attack refutes the proof"
        self.found = attrs.evolve(
            self.found,
            proved=self.found.proved if witness.duty else 0.0,
            broken=float(witness.duty),
            attack=witness.scenario,
            errors=(witness.first_error, witness.last_error),
        )
        self.broken = witness.duty

    def note(self, text: str) -> None:
        self.found = attrs.evolve(self.found, notes=(*self.found.notes, text))

    def show(self, stage: str) -> None:
        """Say what is being done, on a terminal or in a notebook."""
        so_far = f"τ_f = {self.found.tau_f:g}: {sides(self.found)}"
        self._monitor.stage = f"{so_far} (Ctrl-C keeps it); {stage}"
