"""What ``attack`` prints for the paper's ideal model: T* beside its bounds, and the links."""

import math

from channel.notices import counted, some

from ..attacks.ideal.finding import Finding
from ..files.writing import strict
from ..results import wording
from ..results.result import Result

_NAMED = 5  # links, unless the user asked for a number


def figures(finding: Finding) -> dict[str, object]:
    """For ``--json``."""

    def t_star(run: Result | None) -> float | None:
        return run.t_star if run and run.stop == "converged" else None

    return {
        "links": [[link.source, link.target] for link in finding.links],
        "t_star_unjammed": t_star(finding.unjammed),
        "t_star_worst_case": t_star(finding.worst_case),
        "t_star_bound": strict(finding.bound),
        "tries": finding.tries,
        "interrupted": finding.interrupted,
    }


def blocks(finding: Finding, links: int | None) -> list[wording.Lines]:
    """The attacker, the values of T* to compare, and the links."""
    return [_attacker(finding, links), _side_by_side(finding), _links(finding, links)]


def _attacker(finding: Finding, most: int | None) -> wording.Lines:
    run = finding.run
    reach = f"at most {counted(most, 'link')}" if most else "any link"
    lines = [("Attacker", reach + (wording.within_budget(run) or ", cut for good"))]
    if finding.tries:
        tries = f"{finding.tries:,} {'try' if finding.tries == 1 else 'tries'}"
        jams = counted(sum(link.jams for link in run.links), "jam")
        clipped = f"{run.clipped_jams:,} clipped" if run.clipped_jams else "nothing clipped"
        lines.append(("Search", f"{tries}; an ordinary run checked the result: {jams}, {clipped}"))
    return lines


def _side_by_side(finding: Finding) -> wording.Lines:
    def outcome(run: Result) -> str:
        if run.stop == "converged":
            return f"T* = {run.t_star:.6g} s"
        return "never" if run.stop == "partitioned" else f"not converged at t = {run.t_end:.6g} s"

    lines = [("No jamming", outcome(finding.unjammed))]
    if finding.worst_case:
        same = ", on the same links" if finding.worst_case.scenario.params else ""
        lines.append(("worst-case", outcome(finding.worst_case) + same))
    elif finding.interrupted:
        lines.append(("worst-case", "not run"))
    lines.append(("Attack found", outcome(finding.run)))
    if finding.bound < math.inf:
        lines.append(("Lemma 1", f"T* ≤ {finding.bound:.3g} s"))
        return [*lines, ("", "The true worst case lies between the last two.")]
    condition = "α + β < 1" if finding.run.scenario.loss else "α < 1"
    lines.append(("Lemma 1", f"no bound: that needs a budget with {condition} on every link"))
    if finding.run.stop == "converged":
        lines.append(("", "The true worst case is at least as bad as the attack found."))
    return lines


def _links(finding: Finding, most: int | None) -> wording.Lines:
    links, lines = finding.links, []
    if cut := [wording.link_name((k.source, k.target)) for k in links if k.dead]:
        lines.append(("Cut", some(cut, max(most or 0, _NAMED))))
    for i, link in enumerate([k for k in links if not k.dead][: most or _NAMED]):
        name = wording.link_name((link.source, link.target))
        held = min(link.failed * link.retry, finding.run.t_end)
        lost = f"{name}: held up for {held:.3g} s in all"
        lines.append(("" if i else "Mattered most", lost))
    return lines or [("Mattered most", "none; the attack jams no link")]
