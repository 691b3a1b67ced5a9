"""How a report opens: with the terminal's words, the notices, and what led to a violation."""

from ..figures import node_styles
from ..figures.labels import shortened
from ..figures.story import described, story
from ..results import wording
from ..results.attack_wording import attack_headline, attack_lines
from ..results.result import Result, history_of
from ..scenarios.assignment import has_agents
from .markup import text

_LONGEST = 1000  # letters of an event or a notice
_MEANINGS = {
    "proved": "The paper's theorem proves that these nodes agree, against every jammer that the "
    "scenario allows.",
    "observed": "The jamming seen in this run was mild enough for the paper's theorem. Nothing is "
    "proved about what else this jammer might do.",
    "none": "The paper's theorem does not apply here, so agreement is not guaranteed.",
}


def kind(result: Result) -> str:
    """The words above the headline, and in the browser's tab."""
    return f"attack · {result.stop}" if history_of(result).attack else result.stop


def headline(result: Result) -> str:
    return attack_headline(result) if history_of(result).attack else wording.headline(result)


def is_good(result: Result) -> bool:
    """Whether the page may look like a success. An attack may harm a run that passes."""
    history = history_of(result)
    if history.attack and history.attack.objective != "violation":
        return False
    is_misled = bool(history.faulty and node_styles.straying_note(result))
    return history.verdict.is_success and not is_misled


def meaning(result: Result) -> str:
    """A sentence on what the headline is worth."""
    history = history_of(result)
    verdict = history.verdict
    if history.attack:
        return "This page shows the run under the worst attack that a search found."
    if result.stop == "violated":
        return "The run ended as soon as its invariant was seen not to hold."
    if verdict.has_goal:
        return "This run is judged by its goal: the error must come within ε, and stay there."
    if verdict.has_invariant:
        return "This run is judged by its invariant. Another seed or other jams may violate it."
    if has_agents(result.scenario):
        return "No theorem speaks of agents, so this run is judged by what it shows."
    return _MEANINGS.get(result.guarantee, "")


def facts(result: Result) -> str:
    """The lines of the terminal's summary, as the items of a description list."""
    if history_of(result).attack:
        setting = [line for line in wording.setting(result) if line[0] != "Jammer"]
        lines = attack_lines(result) + setting
    else:
        lines = wording.setting(result) + wording.unjammed(result)
    lines += wording.findings(result) + wording.guarantees(result)
    items = []
    for label, words in lines:
        if label:
            items.append(f"<dt>{text(label)}</dt>")
        items.append(f"<dd>{text(words)}</dd>")
    return "".join(items)


def notices(result: Result) -> str:
    if not result.notices:
        return ""
    items = "".join(f"<li>{text(shortened(notice, _LONGEST))}</li>" for notice in result.notices)
    return f'<aside id="notices"><h2>Notices</h2><ul>{items}</ul></aside>'


def last_events(result: Result) -> str:
    """The events of the sequence diagram as a list, with far more of each payload."""
    told = story(result)
    names = node_styles.short_names(result, told.nodes, 40)
    items = [
        f"<dt>{event.time:.6g} s</dt><dd>{text(shortened(described(event, names), _LONGEST))}</dd>"
        for event in told.events
    ]
    return f"<details><summary>These events as text</summary><dl>{''.join(items)}</dl></details>"
