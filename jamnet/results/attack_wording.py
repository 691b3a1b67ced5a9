"""An attack in plain words, from its run alone, so that the terminal and the report open alike."""

import math

import networkx as nx

from channel.notices import counted
from channel.ticks import Number, number
from jammer.schedule import Row

from . import wording
from .attack import Attack, Outcome
from .link_wording import Lines, link_name, way_name
from .result import Result, history_of, outcome_of

_LISTED = 8  # jams
_ENDINGS = {
    "converged": "converged",
    "held": "kept its invariant",
    "violated": "violated its invariant",
    "partitioned": "was cut apart",
    "time-limit": "did not converge",
    "diverged": "diverged",
    "interrupted": "was interrupted",
    "failed": "failed",
}


def _attack_of(result: Result) -> Attack:
    attack = history_of(result).attack
    assert attack is not None
    return attack


def attack_headline(result: Result) -> str:
    attack = _attack_of(result)
    if result.stop == "interrupted":
        return f"Interrupted at t = {result.t_end:.6g} s of the run that checks the attack."
    if attack.seeks_violation:
        return _headline_of_violation(result, attack)
    found = (
        "Interrupted. The worst attack so far" if attack.interrupted else "The worst attack found"
    )
    clear = history_of(result).unjammed
    if attack.is_ideal and clear:
        return _headline_of_delay(result, clear, found)
    outcome = outcome_of(result, attack.value)
    words = _worded(result, outcome)
    if clear and _harm(attack, outcome) <= _harm(attack, clear):
        sentence = f"{found} does no harm: {words}."
    elif attack.value is None:
        sentence = f"{found} leaves the run {words}."
    else:
        sentence = f"{found} gives {words}."
    if result.stop == "violated":
        return f"{sentence} {wording.cause_in_words(result)}"
    verdict = history_of(result).verdict
    if verdict.has_invariant:
        return f"{sentence} The invariant {verdict.invariant} held in every try."
    return sentence


def _headline_of_delay(result: Result, clear: Outcome, found: str) -> str:
    """For the paper's ideal model. ``found`` is the words for the attack."""
    sizes = _parts(result)
    if len(sizes) > 1:
        cut = counted(sum(link.dead for link in result.links), "link")
        return (
            f"Cutting {cut} splits the network into parts of "
            f"{' and '.join(f'{size:,}' for size in sizes)} nodes, so nothing can make them agree."
        )
    if clear.stop != "converged":
        return f"Even without jamming, the nodes had not converged at t = {clear.t_end:.6g} s."
    if result.stop != "converged":
        endless = {(k.source, k.target) for k in result.links if k.alpha >= 1 and not k.dead}
        if endless.intersection(result.stuck):
            return (
                f"{found} still blocks consensus when the run ends, at t = {result.t_end:.6g} s. "
                "The budget allows α ≥ 1, so nothing bounds T*."
            )
        return f"{found} delays consensus past the time limit of {result.t_end:.6g} s."
    if not result.t_star or not clear.t_star or result.t_star <= clear.t_star:
        return f"{found} does not delay consensus: T* = {result.t_star:.6g} s."
    return (
        f"{found} delays consensus to T* = {result.t_star:.6g} s, "
        f"{result.t_star / clear.t_star:.1f} times the unjammed T*."
    )


def _parts(result: Result) -> list[int]:
    """The sizes of the parts that the dead links leave, the largest first."""
    alive: nx.Graph[str] = nx.Graph((k.source, k.target) for k in result.links if not k.dead)
    alive.add_nodes_from(result.x_final)
    return sorted(map(len, nx.connected_components(alive)), reverse=True)


def _headline_of_violation(result: Result, attack: Attack) -> str:
    history = history_of(result)
    if result.stop == "violated":
        if history.unjammed and history.unjammed.stop == "violated":
            return f"No attack is needed. {wording.cause_in_words(result)}"
        return f"An attack was found. {wording.cause_in_words(result)}"
    start = "Interrupted. So far no" if attack.interrupted else "No"
    sentence = f"{start} attack of {attack.tries:,} tried violates {history.verdict.invariant}."
    if result.margin is None:
        return sentence
    return f"{sentence} The worst brings its margin down to {result.margin:.4g}."


def attack_lines(result: Result) -> Lines:
    return [line for block in attack_blocks(result) for line in block]


def attack_blocks(result: Result) -> list[Lines]:
    """The attacker, the values to compare, and the jams."""
    attack = _attack_of(result)
    return [_attacker(result, attack), _values(result, attack), _jams(result)]


def _attacker(result: Result, attack: Attack) -> Lines:
    reach = f"at most {counted(attack.links, 'link')}" if attack.links else "any link"
    if attack.together:
        reach = "all links together"
    if result.scenario.at_once:
        reach += f", {result.scenario.at_once:,} at once"
    if attack.one_way:
        reach += ", one way at a time"
    aim = f"{'maximize' if attack.maximized else 'minimize'} {_name(attack)}"
    if attack.seeks_violation:
        aim = f"violate {history_of(result).verdict.invariant}"
    search = f"{attack.tries:,} {'try' if attack.tries == 1 else 'tries'} to {aim}"
    if attack.is_rising:
        search += "; the harm was still rising, so more tries may find worse"
    elif attack.is_rising is not None and result.stop != "violated":
        search += "; the harm had stopped rising"
    elif not (attack.is_ideal or attack.interrupted or result.stop == "violated"):
        search += "; more tries may find worse"
    lines = [("Attacker", reach + wording.within_budget(result))]
    return [*lines, ("Search", search)] if attack.tries else lines


def _values(result: Result, attack: Attack) -> Lines:
    clear = history_of(result).unjammed
    lines = [("No jamming", _worded(result, clear))] if clear else []
    rival = attack.under_strategy
    if rival:
        does_harm = clear is None or _harm(attack, rival) > _harm(attack, clear)
        which = f", under {attack.strategy}" if does_harm else "; none does any harm"
        lines.append(("Best strategy", _worded(result, rival) + which))
    if result.stop == "interrupted":
        return lines
    found = _worded(result, outcome_of(result, attack.value))
    if attack.objective != "t_star" and not attack.seeks_violation:  # those say how it ended
        found += f"; the attacked run {_ENDINGS[result.stop]}"
    lines.append(("Attack found", found))
    if not attack.seeks_violation:
        lines.append(("", "This is a lower bound on the harm: a worse attack may exist."))
    elif result.stop != "violated":
        lines.append(("", "This is no proof: an attack that was not tried may violate it."))
    return lines


def _name(attack: Attack) -> str:
    return "T*" if attack.objective == "t_star" else attack.objective


def _harm(attack: Attack, outcome: Outcome) -> tuple[bool, int, float]:
    """Orders outcomes: the larger is the better for the attacker. A violation beats all else."""
    is_violated = outcome.stop == "violated"
    if attack.seeks_violation:
        return is_violated, 0, -(outcome.margin or 0)
    sign = 1 if attack.maximized else -1
    if outcome.value is None:  # a T* that was never reached
        return is_violated, sign, sign * (outcome.error or 0)
    return is_violated, 0, sign * outcome.value


def _worded(result: Result, outcome: Outcome) -> str:
    attack = _attack_of(result)
    if attack.seeks_violation:
        return wording.invariant_outcome(outcome)
    if outcome.value is None:
        error = "residual" if history_of(result).verdict.has_goal else "spread"
        return f"not converged, with a {error} of {outcome.error or 0:.6g}"
    unit = " s" if attack.objective == "t_star" else ""
    return f"{_name(attack)} = {outcome.value:.6g}{unit}"


def _jams(result: Result) -> Lines:
    given = result.scenario.schedule or ()
    # A pulse at a jam's very end only closes that jam, so it is not listed.
    ends = {(*row[:2], row.one_way, _seconds(row.end)) for row in given if not _is_pulse(row)}
    rows = [
        row
        for row in given
        if not (_is_pulse(row) and (*row[:2], row.one_way, _seconds(row.end)) in ends)
    ]
    if len(rows) > _LISTED:
        links = counted(sum(link.jams > 0 for link in result.links), "link")
        return [("Jams", f"{len(rows):,} on {links}; a saved run lists them in jamming.csv")]
    in_order = sorted(rows, key=lambda row: _seconds(row.start))
    lines = [("" if i else "Jams", _jam(row)) for i, row in enumerate(in_order)]
    return lines or [("Jams", "none")]


def _is_pulse(row: Row) -> bool:
    return _seconds(row.start) == _seconds(row.end)


def _jam(row: Row) -> str:
    ends = str(row.source), str(row.target)
    name = way_name(*ends) if row.one_way else link_name(ends)
    if row.on_every_link:
        name = "all links"
    start = _seconds(row.start)
    end = _seconds(row.end)
    if end == math.inf:
        return f"{name}: from {start:.6g} s for good"
    if _is_pulse(row):
        return f"{name}: a pulse at {start:.6g} s"
    return f"{name}: {start:.6g} to {end:.6g} s"


def _seconds(time: Number) -> float:
    """A schedule's time may be text, such as "1/3"."""
    return float(number("a jam's time", time, infinite=True))
