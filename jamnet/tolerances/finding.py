"""``tolerances``: from a scenario to a ``Tolerance`` for each τ_f."""

import contextlib
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

import attrs

from channel.errors import InputError, UnsupportedError
from channel.ticks import Number, number, switch

from ..engines.monitor import Monitor
from ..guarantees.scope import analysable
from ..laws.law import OwnLaw
from ..laws.network import LawNetwork
from ..progress import following
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup
from ..scenarios.unjammed import prepare_unjammed
from ..workers.digests import Findings, digest
from ..workers.user_code import UserCode
from . import protocol
from .analysis import Analysis
from .bracket import Bracket
from .record import Tolerance

_SWEEP = (
    "For any design, a sweep of attacks shows from what duty a search breaks it: "
    "sweep --attack --vary tau_d=5,3,2, or jamnet.sweep with attack=True"
)


def tolerances(
    scenario: Scenario, tau_fs: Sequence[Number] | None, together: bool
) -> list[Tolerance]:
    """After Ctrl-C, those that were not finished are marked, and hold what was found by then."""
    together = switch("together", together)
    setup = prepare_unjammed(scenario, open_ended=True)
    try:
        return _brackets(setup, tau_fs, together)
    except UnsupportedError as refusal:
        reason, _, line = str(refusal).partition("\n")
        message = f"tolerance cannot analyse this design: {reason}. {_SWEEP}\n{line}"
        raise InputError(message.rstrip()) from None


def _brackets(setup: Setup, tau_fs: Sequence[Number] | None, together: bool) -> list[Tolerance]:
    network = analysable(setup)
    monitor = Monitor(stage="testing the law")
    period = network.period if network else setup.topology.retry[protocol.bottleneck(setup)]
    empty = Tolerance(
        tau_f=math.inf,
        together=together,
        period=setup.topology.scale.seconds(period),
        has_goal=setup.goal is not None,
        interrupted=True,
    )
    brackets = []
    for given in [_tau_f_of_budget(setup)] if tau_fs is None else tau_fs:
        tau_f = number("tau_f", given, above=0, infinite=True)
        brackets.append(Bracket(tau_f, attrs.evolve(empty, tau_f=float(tau_f)), monitor))
    code_before = _digest_of_code(setup, network)
    with following(monitor), contextlib.suppress(KeyboardInterrupt):
        fill: Callable[[Bracket], None] = partial(_fill_for_protocol, setup, together)
        if network:
            fill = Analysis(setup, network, together).fill
        for bracket in brackets:
            fill(bracket)
            bracket.found = attrs.evolve(bracket.found, interrupted=False)
    if _digest_of_code(setup, network) != code_before:
        raise UnsupportedError(
            "calling the law or the goal changed a global or a parameter, so it keeps something "
            "outside view.memory"
        )
    return [bracket.found for bracket in brackets]


def _digest_of_code(setup: Setup, network: LawNetwork | None) -> str:
    """A hash of the law and the goal, with the values that they use."""
    law = network.law if network else None
    parts = [law.function, law.arguments, law.named] if isinstance(law, OwnLaw) else []
    return digest([*parts, setup.goal], Findings(), UserCode())


def _fill_for_protocol(setup: Setup, together: bool, bracket: Bracket) -> None:
    bracket.prove(protocol.proved_duty(setup, bracket.tau_f), "paper", None)
    bracket.show("confirming an attack by a run")
    bracket.offer(protocol.blocking(setup, bracket.tau_f, together))


def _tau_f_of_budget(setup: Setup) -> float | Fraction:
    found = {budget.tau_f if budget else None for budget in setup.budgets}
    tau_f = found.pop()
    if tau_f is None or found:
        fault = "the links' budgets differ in theirs" if found else "the scenario has no budget"
        raise InputError(
            f"tolerance needs tau_f (--tau-f), the average time between two jams, as {fault}"
        )
    return tau_f
