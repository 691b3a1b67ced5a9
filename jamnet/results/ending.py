"""What was going on when a run met its time limit, in words. Only the engine's outcome shows it."""

from ..scenarios.setup import Setup
from .engine_output import EngineOutput

NO_OUTAGE = "A later --until would go on."
CREEPING = "They were still closing in, but slowly."


def ending(setup: Setup, output: EngineOutput, close: bool) -> str:
    """``close``: whether all normal neighbours ended within ε."""
    if output.stop != "time-limit" and not (output.stop == "partitioned" and output.cause):
        return ""
    if output.stop == "partitioned":
        return output.cause
    seconds = setup.topology.scale.seconds
    at, last = f"t = {seconds(output.end):.6g} s", output.recorder.last_change
    if output.agreed is not None:
        return (
            f"At {at} the nodes agreed, but only since t = {seconds(output.agreed):.6g} s, which "
            "is less than the last fifth of the run. A later --until shows whether that lasts."
        )
    if close and not isinstance(setup.protocol, str):
        return (
            f"At {at} all neighbours were within ε, but the protocol had not stopped moving them."
        )
    if output.cause.startswith(CREEPING):
        return f"The nodes had not converged at {at}. {output.cause}"
    if output.cause:
        stalled = f"The nodes did not converge: the run had stopped making progress at {at}."
        if not any(output.attempts):
            return f"{stalled} No node had polled or sent anything."
        return f"{stalled} {output.cause if any(output.failed) else NO_OUTAGE}"
    if setup.has_agents:
        return f"Time ran out at {at}, with some neighbours still ε or more apart."
    if output.moving or 5 * (output.end - last) < output.end:
        doing = "making progress" if setup.is_the_papers else "moving"
        return f"Time ran out at {at}, while the nodes were still {doing}."
    since = f"since t = {seconds(last):.6g} s" if last else "at all"
    return f"The nodes did not converge: time was up at {at}, and they had not moved {since}."
