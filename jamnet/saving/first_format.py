"""Reads and checks runs saved in format 1, which has no originals.zip.

Its tables are read as they are, also after a spreadsheet has saved them again. A short check of the
files against the summary catches most edits of a value.
"""

import csv
import io
import math
import re
from collections.abc import Iterator
from pathlib import Path

from jammer.builtin import STRATEGIES

from ..files.text import decode
from ..files.writing import unescape
from ..results.result import History, Result, history_of
from ..scenarios.link_values import delays
from ..scenarios.plugins import CUSTOM
from ..scenarios.scenario import Scenario, jammers_of
from .file_names import SCENARIO, SUMMARY, TRAJECTORY
from .originals import DisagreementError

_DECIMAL_COMMA = re.compile(r"-?\d+,\d+([eE][-+]?\d+)?")
_NAME_COLUMNS = {"source", "target", "node", "sender", "receiver"}
_ROUNDING = 4e-14  # the relative error of a number of which a spreadsheet kept fifteen digits


def table_rows(data: bytes, path: Path) -> Iterator[list[str]]:
    """The header and the rows, whatever the encoding, the separator and the decimal mark."""
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = decode(data, path)
    text = re.sub(r"\Asep=.\r?\n", "", text)
    first = re.match(r'"?\w+"?([,;\t])', text)  # every header begins with a plain word
    cells = csv.reader(io.StringIO(text, newline=""), delimiter=first[1] if first else ",")
    header, *rows = filter(any, cells)
    yield header
    for row in rows:
        yield [
            cell.replace(",", ".")
            if title not in _NAME_COLUMNS and _DECIMAL_COMMA.fullmatch(cell)
            else unescape(cell)
            for title, cell in zip(header, row, strict=False)
            if title
        ]


def messages_sent(attempts: int, scenario: Scenario, history: History) -> int | None:
    """The messages sent, which format 1 does not count. On ideal links, each attempt is two."""
    delayed = any(any(delays(d, history.topology, "")) for d in (scenario.latency, scenario.jitter))
    if scenario.protocol != CUSTOM and not delayed and not scenario.drift:
        return 2 * attempts
    return None if history.messages is None else len(history.messages)


def check_against_summary(run: Result, folder: Path) -> None:
    for name, cause in _contradictions(run):
        raise DisagreementError(f"{folder / name} disagrees with the run: {cause}")


def _contradictions(run: Result) -> Iterator[tuple[str, str]]:
    """The contradictions with the summary, each as a file's name and what is wrong with it."""
    scenario, history = run.scenario, history_of(run)
    if isinstance(run.mean, list) or any(isinstance(x, list) for x in run.x_final.values()):
        yield SUMMARY, "it has states with several axes, which this format never had"
        return
    eps = run.delta / (len(run.x_final) - 1)
    if not math.isclose(scenario.eps, eps, rel_tol=1e-11):
        yield SCENARIO, f"eps is {float(scenario.eps):.12g}, but by {SUMMARY} it was {eps:.12g}"
    named = [name for name in jammers_of(scenario) if name in STRATEGIES]
    if named and named != [name for name in history.jammers if name != "schedule"]:
        yield SCENARIO, f"the jammer was {' + '.join(history.jammers) or 'none'}"

    x0 = list(map(history.topology.scale.seconds, history.x0))
    slack = 2 * _ROUNDING * max(map(abs, x0))
    if abs(abs(run.mean - math.fsum(x0) / len(x0)) - run.mean_drift) > slack:
        yield "x0.csv", f"the mean of its values is not the one in {SUMMARY}"
    if history.trajectory is not None:
        for (node, final), last in zip(run.x_final.items(), run.states(run.t_end), strict=True):
            if not math.isclose(last, final, rel_tol=_ROUNDING, abs_tol=slack):
                yield "x0.csv", f"from there, {TRAJECTORY} does not take node {node} to {final}"

    for link, intervals in zip(run.links, history.jamming, strict=True):
        duty = intervals.duration(history.end) / history.end if history.end else link.duty
        if intervals.endless != link.dead or abs(duty - link.duty) > _ROUNDING * (link.jams + 2):
            yield "jamming.csv", f"the link {link.source}–{link.target} had other jams"
    if history.messages is not None:
        requests = sum(message.answers is None for message in history.messages)
        if requests < run.attempts or len(history.messages) != run.sent:
            yield "messages.csv", "some of the messages that were sent are missing"
