"""Both sides for a network of laws: first an attack, and then a proof below it."""

from fractions import Fraction
from functools import cached_property

from ..laws.network import LawNetwork
from ..scenarios.setup import Setup
from .bracket import Bracket
from .breaking import Breaker
from .confirming import compare_with_a_run
from .linearity import Linearised
from .mathematics.attacker import Candidate
from .mathematics.averaging import Averaging, averaging
from .mathematics.model import Model
from .mathematics.patterns import Phase
from .proving import prove
from .system import Repertoires, System
from .witness import Witnesses

_MOST_SPANNING = 60_000  # sets of links that span all rounds, times nodes
_LOOSE = 0.05  # a difference of duties that is worth a note


class Analysis:
    """One design against one kind of attacker. ``fill`` works on the bracket for one τ_f."""

    def __init__(self, setup: Setup, network: LawNetwork, together: bool) -> None:
        self._setup = setup
        self._network = network
        self._together = together or len(setup.topology.pairs) == 1
        self._linearised = Linearised(setup, network)

    def fill(self, bracket: Bracket) -> None:
        bracket.show("testing the law")
        if self._averaging:
            self._fill_by_averaging(bracket, self._averaging)
            return
        system = self._jammed_together if self._together else self._jammed_singly
        # Whoever may jam each link by itself may also jam them all together.
        repertoires, breaker = self._attacked(self._jammed_together, bracket)
        if system and not self._together:
            repertoires, breaker = self._attacked(system, bracket)
        if bracket.broken == 0:
            self._mention_another_start(bracket)
        elif system is None:
            bracket.note(
                "There is no proof, as the network has too many sets of links to go through. Only "
                "attacks on all links together were tried, and against those there may be a proof."
            )
        else:
            prove(system, repertoires, bracket, self._setup.topology.links)
            breaker.attack_the_weakest()  # the proof may have met a weaker part
            _mention_long_patterns(repertoires, bracket)

    def _fill_by_averaging(self, bracket: Bracket, certificate: Averaging) -> None:
        model = self._model_together
        rest = certificate.formation.ravel()
        witnesses = Witnesses(self._setup, self._network, model, bracket.tau_f, rest)
        bracket.prove(max(Fraction(0), 1 - witnesses.frequency), "averaging", [certificate])
        bracket.show("confirming an attack by a run")
        bracket.offer(witnesses.confirmed(Candidate((Phase(1, 1),))))

    def _attacked(self, system: System, bracket: Bracket) -> tuple[Repertoires, Breaker]:
        witnesses = Witnesses(
            self._setup,
            self._network,
            system.model,
            bracket.tau_f,
            system.rest,
            system.hidden_growth,
        )
        repertoires = Repertoires(witnesses.frequency)
        breaker = Breaker(system, repertoires, witnesses, bracket)
        breaker.attack()
        return repertoires, breaker

    def _mention_another_start(self, bracket: Bracket) -> None:
        attack = bracket.found.attack
        if attack and attack.x0 != self._setup.scenario.x0:
            bracket.note("The attack has a start of its own. From yours, the design may do better.")

    # What does not depend on τ_f.

    @cached_property
    def _averaging(self) -> Averaging | None:
        found = averaging(self._linearised.design, self._together, self._setup.topology.nodes)
        if found and found.formation.any():
            self._linearised.test_around(found.formation, memories=found.formation[:, :0])
        return found

    @cached_property
    def _model_together(self) -> Model:
        return self._tested_model(together=True)

    @cached_property
    def _jammed_together(self) -> System:
        return System(self._linearised, self._model_together)

    @cached_property
    def _jammed_singly(self) -> System | None:
        """None if there are too many sets of links to model."""
        design = self._linearised.design
        if not design.is_listed(together=False):
            return None
        sets = sum(len(design.cases(node, together=False)) for node in range(design.nodes))
        if sets * design.nodes > _MOST_SPANNING:
            return None
        return System(self._linearised, self._tested_model(together=False))

    def _tested_model(self, together: bool) -> Model:
        model = Model(self._linearised.design, together)
        self._linearised.test_in_turn()
        compare_with_a_run(self._setup, self._network.period, model)
        return model


def _mention_long_patterns(repertoires: Repertoires, bracket: Bracket) -> None:
    lower = (
        float((1 if bracket.broken is None else bracket.broken) + repertoires.frequency) - _LOOSE
    )
    for part in repertoires.weakest_first()[:1]:
        weakest = repertoires[part]
        if weakest.share and lower > weakest.frequency and weakest.grows_at(min(1, lower)):
            bracket.note(
                f"Very long patterns may break the design from a duty of "
                f"{repertoires.least_duty(part):.3f} on, but no run of a practical length "
                "confirmed that."
            )
