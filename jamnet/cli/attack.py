"""``attack``: the worst jamming that a search finds, beside what it can be compared with."""

import math
from pathlib import Path

import attrs
import networkx as nx

from channel.errors import InputError

from ..api.result import result_of
from ..attacks.choice import search_for
from ..attacks.finding import Finding
from ..engines.monitor import Monitor, catching_interrupts
from ..files.text import counted, some
from ..files.writing import strict
from ..progress import following
from ..results import wording
from ..results.result import Result
from ..saving.folder import check_destination
from . import attack_summary
from .flags import Flags
from .options import scenario_from, whole
from .screen import as_json, layout, status_of
from .terminal import complain

_CHOICES = ("maximize", "minimize", "together", "cluster")
_NAMED = 5  # links, unless the user asked for a number


def command(flags: Flags) -> tuple[int, str]:
    # As a flag, "none" also sets aside a saved run's recording, and with it the time that ends at.
    scenario, flags = scenario_from({"jammer": ["none"], **flags})
    links, tries, workers = (whole(flags, name, None) for name in ("links", "tries", "workers"))
    out, overwrite = flags.get("out"), flags.get("overwrite", False)
    if out is None:
        record = scenario.record if scenario.metrics else False
        scenario = attrs.evolve(scenario, record=record, messages=False)
    else:
        check_destination(out, overwrite)
    chosen = {name: flags[name] for name in _CHOICES if name in flags}
    finding = search_for(scenario, links, tries, workers, **chosen, public=result_of)
    status, extra = 130 if finding.interrupted else status_of(finding.run), []
    if out is not None:
        from ..saving.save import save

        monitor = Monitor(stage="saving")
        try:
            with following(monitor), catching_interrupts(monitor):
                report = Path(out, save(finding.run, out, overwrite))
            extra.append(("Saved", f"{out}; open {report}"))
        except InputError as error:  # the results are still worth printing
            complain(str(error))
            status = 2
    if flags.get("json"):
        figures = (
            _figures(finding) if isinstance(finding, Finding) else attack_summary.figures(finding)
        )
        return status, as_json(finding.run.summary() | {"attack": figures})
    if isinstance(finding, Finding):
        headline, attacker = _headline(finding), _attacker(finding, links)
        blocks = [_side_by_side(finding), _links(finding, links)]
    else:
        headline = attack_summary.headline(finding)
        attacker, *blocks = attack_summary.blocks(finding, links)
    setting = [line for line in wording.setting(finding.run) if line[0] != "Jammer"]
    last = [("Fingerprint", finding.run.fingerprint), *extra]
    return status, layout(headline, [*setting, *attacker], *blocks, last)


def _figures(finding: Finding) -> dict[str, object]:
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


def _headline(finding: Finding) -> str:
    run, clear = finding.run, finding.unjammed
    found = "The worst attack found"
    if finding.interrupted:
        found = "Interrupted. The worst attack so far"
    if run.stop == "interrupted":
        return f"Interrupted at t = {run.t_end:.6g} s of the run that checks the attack."
    if len(sizes := _parts(run)) > 1:
        return (
            f"Cutting {counted(len(finding.links), 'link')} splits the network into parts of "
            f"{' and '.join(f'{size:,}' for size in sizes)} nodes, so nothing can make them agree."
        )
    if clear.stop != "converged":
        return f"Even without jamming, the nodes had not converged at t = {clear.t_end:.6g} s."
    if run.stop != "converged":
        endless = {(k.source, k.target) for k in run.links if k.alpha >= 1 and not k.dead}
        if endless.intersection(run.stuck):
            return (
                f"{found} still blocks consensus when the run ends, at t = {run.t_end:.6g} s. "
                "The budget allows α ≥ 1, so nothing bounds T*."
            )
        return f"{found} delays consensus past the time limit of {run.t_end:.6g} s."
    if not run.t_star or not clear.t_star or run.t_star <= clear.t_star:
        return f"{found} does not delay consensus: T* = {run.t_star:.6g} s."
    return (
        f"{found} delays consensus to T* = {run.t_star:.6g} s, "
        f"{run.t_star / clear.t_star:.1f} times the unjammed T*."
    )


def _parts(run: Result) -> list[int]:
    alive: nx.Graph[str] = nx.Graph((k.source, k.target) for k in run.links if not k.dead)
    alive.add_nodes_from(run.x_final)
    return sorted(map(len, nx.connected_components(alive)), reverse=True)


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
