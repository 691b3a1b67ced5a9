"""What ``attack`` prints of a search of any scenario: three values side by side, and the jams."""

from channel.notices import counted

from ..attacks.general.finding import Finding
from ..attacks.general.objective import Harm
from ..files.writing import strict
from ..results import wording

_LISTED = 8  # jams


def figures(finding: Finding) -> dict[str, object]:
    """For ``--json``."""
    objective, (name, rival) = finding.objective, finding.strategy or (None, None)
    values = {"value": finding.harm, "value_unjammed": finding.unjammed, "value_strategy": rival}
    return {
        "objective": objective.name,
        "maximized": objective.sign > 0,
        **{key: harm and strict(objective.value(harm)) for key, harm in values.items()},
        "strategy": name,
        "links": [[link.source, link.target] for link in finding.run.links if link.jams],
        "tries": finding.tries,
        "interrupted": finding.interrupted,
    }


def headline(finding: Finding) -> str:
    if finding.harm is None:
        return f"Interrupted at t = {finding.run.t_end:.6g} s of the run that checks the attack."
    found = "The worst attack found"
    if finding.interrupted:
        found = "Interrupted. The worst attack so far"
    if finding.harm <= finding.unjammed:
        return f"{found} does no harm: {_worded(finding, finding.harm)}."
    if finding.objective.value(finding.harm) is None:
        return f"{found} leaves the run {_worded(finding, finding.harm)}."
    return f"{found} gives {_worded(finding, finding.harm)}."


def blocks(finding: Finding, links: int | None) -> list[wording.Lines]:
    """The attacker, the values to compare, and the jams."""
    run = finding.run
    reach = f"at most {counted(links, 'link')}" if links else "any link"
    reach = "all links together" if finding.together else reach
    if run.scenario.at_once:
        reach += f", {run.scenario.at_once:,} at once"
    tries = f"{finding.tries:,} {'try' if finding.tries == 1 else 'tries'}"
    aim = "maximize" if finding.objective.sign > 0 else "minimize"
    attacker = [
        ("Attacker", reach + wording.within_budget(run)),
        ("Search", f"{tries} to {aim} {_name(finding)}"),
    ]
    values = [("No jamming", _worded(finding, finding.unjammed))]
    if finding.strategy:
        name, harm = finding.strategy
        which = f", under {name}" if harm > finding.unjammed else "; none does any harm"
        values.append(("Best strategy", _worded(finding, harm) + which))
    if finding.harm:
        values.append(("Attack found", _worded(finding, finding.harm)))
        values.append(("", "This is a lower bound on the harm: a worse attack may exist."))
    return [attacker, values, _jams(finding)]


def _name(finding: Finding) -> str:
    return "T*" if finding.objective.measure == "t_star" else finding.objective.name


def _worded(finding: Finding, harm: Harm) -> str:
    if (value := finding.objective.value(harm)) is None:
        error = "spread" if finding.run.scenario.goal is None else "residual"
        return f"not converged, with a {error} of {abs(harm.amount):.6g}"
    return f"{_name(finding)} = {value:.6g}{' s' if _name(finding) == 'T*' else ''}"


def _jams(finding: Finding) -> wording.Lines:
    rows = sorted(finding.run.scenario.schedule, key=lambda row: float(row.start))
    if len(rows) > _LISTED:
        links = counted(sum(link.jams > 0 for link in finding.run.links), "link")
        return [("Jams", f"{len(rows):,} on {links}; --out saves them as jamming.csv")]
    lines: wording.Lines = []
    for row in rows:
        name = "all links" if row.on_every_link else f"{row.source}–{row.target}"
        start, end = float(row.start), float(row.end)
        when = f"a pulse at {start:.6g} s" if start == end else f"{start:.6g} to {end:.6g} s"
        when = f"from {start:.6g} s for good" if row.end == "inf" else when
        lines.append(("" if lines else "Jams", f"{name}: {when}"))
    return lines or [("Jams", "none")]
