"""Why a run ended as it did: each cause, and the words for it.

A name in braces is one of the verdict's ``figures``, or one that every result has: ``nodes`` (who
is meant), ``mean``, ``t_star``, ``end`` and ``cutters`` (what cut the network apart).
"""

from enum import Enum, unique
from typing import TypeAlias

_AT = "t = {end:.6g} s"
_AGREED = "{nodes} agreed on {mean} at T* = {t_star:.6g} s."
_STALLED = f"The nodes did not converge: the run had stopped making progress at {_AT}."
_CUT = "{nodes} did not converge: {cutters} cut the network apart."
_PIECES = f"at {_AT}, the links that were present left the network in {{pieces:.0f}} pieces"
_GROWS = f"grows. From t = {{since:.3g}} s to {_AT}, its pace doubles it every {{doubling:.2g}} s"
JAM_ENDS = "The jamming of {link} is known to end at t = {release:.6g} s; a later --until waits."


@unique
class Cause(Enum):
    """Why a run ended; each value is its sentence. Saved runs hold the names, so rename none."""

    # Converged
    AGREED = _AGREED
    IN_STEP = (
        "{nodes} were in step from T* = {t_star:.6g} s, but their common value was still moving: "
        f"it was {{mean}} at {_AT}. A later --until follows it further."
    )
    SWINGING = (
        "{nodes} were within ε from T* = {t_star:.6g} s, but had not slowed down. They may only be "
        "swinging past each other; a later --until shows that."
    )
    PARTING = (
        f"{_AGREED} But they end further apart than they began; a later --until shows whether "
        "that goes on."
    )

    # Partitioned
    PARTS_AT_REST = f"{_CUT} The parts were at rest from t = {{t_star:.6g}} s."
    PARTS_AGREED = f"{_CUT} The parts agreed within themselves from t = {{t_star:.6g}} s."
    PARTS_ALIKE = (
        "{nodes} all agree on {mean} from t = {t_star:.6g} s, though {cutters} cut the network "
        "apart."
    )
    PARTS_UNSETTLED = f"{_CUT} At {_AT}, some parts had not agreed within themselves."
    PIECES_AGREED = f"{{nodes}} did not converge: {_PIECES}. Each piece agreed within itself."
    PIECES_UNSETTLED = f"{{nodes}} did not converge: {_PIECES}. Some had not agreed in themselves."

    # The run reached ``until``
    STILL_PROGRESSING = f"Time ran out at {_AT}, while the nodes were still making progress."
    STILL_MOVING = f"Time ran out at {_AT}, while the nodes were still moving."
    STILL_APART = f"Time ran out at {_AT}, with some neighbours still ε or more apart."
    GROWING = f"{{nodes}} did not converge: their disagreement {_GROWS}."
    TAMPERED_WITH = (
        f"At {_AT} all neighbours were within ε, but a strategy was still tampering with their "
        "messages, and could move them again."
    )
    NEVER_MOVED = (
        f"The nodes did not converge: time was up at {_AT}, and they had not moved at all."
    )
    STOPPED_MOVING = (
        f"The nodes did not converge: time was up at {_AT}, and they had not moved since "
        "t = {since:.6g} s."
    )
    RESTLESS_PROTOCOL = (
        f"At {_AT} all neighbours were within ε, but the protocol had not stopped moving them."
    )
    AGREED_LATE = (
        f"At {_AT} the nodes agreed, but only since t = {{since:.6g}} s, which is less than the "
        "last fifth of the run. A later --until shows whether that lasts."
    )

    # The stall rule gave up
    STALLED = f"{_STALLED} A later --until would go on."
    SILENT = f"{_STALLED} No node had polled or sent anything."
    JAMMED = f"{_STALLED} Jamming that ends later would go unnoticed; --until waits for it."
    JAMMED_UNTIL = f"{_STALLED} {JAM_ENDS}"
    ABSENT_UNTIL = (
        f"{_STALLED} The link {{link}} is absent until t = {{release:.6g}} s; a later --until "
        "waits."
    )
    CREEPING = (
        f"The nodes had not converged at {_AT}. They were still closing in, but slowly. At that "
        "pace they agree near t = {estimate:.2g} s; a later --until waits."
    )

    # The run had a goal
    GOAL_MET = "The goal was met: its error stayed within ε from T* = {t_star:.6g} s."
    GOAL_MET_LATE = (
        f"At {_AT} the goal was met, but only since t = {{since:.6g}} s, which is less than the "
        "last fifth of the run. A later --until shows whether that lasts."
    )
    GOAL_SWINGING = (
        f"The goal was not met: its error was within ε at {_AT}, but it swings, and reached "
        "{peak:.4g} in the last tenth of the run."
    )
    GOAL_MISSED = f"The goal was not met: at {_AT} its error was {{error:.4g}}, not within ε."
    GOAL_RECEDING = f"The goal was not met: its error ends at {{error:.4g}}, and {_GROWS}."
    GOAL_IN_PIECES = f"The goal was not met, with an error of {{error:.4g}}: {_PIECES}."

    # The run had an invariant
    HELD = f"The invariant {{invariant}} held until {_AT}."
    VIOLATED = f"The invariant {{invariant}} was violated at {_AT}: {{how}}."

    # Others
    FAILED = f"The run failed at {_AT}, and these are the results so far: {{error}}"
    DIVERGED = f"The states grew without bound, and passed the size limit at {_AT}."
    DIVERGED_APART = (
        f"The states grew without bound, and passed the size limit at {_AT}. On average, their "
        "disagreement doubled every {doubling:.2g} s."
    )
    INTERRUPTED = f"Interrupted at {_AT}. These are the results so far."
    AS_SAVED = "{words}"  # formats 1 and 2 hold a sentence, and no cause


Reason: TypeAlias = tuple[Cause, dict[str, float | str]]  # a cause, with its figures
