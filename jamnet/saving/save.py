"""Writes a run to a folder."""

import attrs

from ..files.keeping import digest
from ..files.text import FilePath
from ..files.writing import write_csv
from ..results.links import LinkResult
from ..results.result import Result, history_of
from ..version import __version__
from .file_names import DRAWN, FORMAT_VERSION, ORIGINALS, REPORT, SUMMARY, summary_text
from .folder import replacing
from .messages import write_messages
from .originals import write_originals
from .past import write_past
from .scenario import write_scenario
from .signals import write_signals
from .summary import about
from .time_series import write_discs, write_trajectory


def save(result: Result, folder: FilePath, overwrite: bool) -> str:
    """Write all files of the run, and return the name of its report."""
    from ..report.page import page

    history = history_of(result)
    with replacing(folder, overwrite) as into:
        write_scenario(result, into)
        write_past(history, into)
        columns = list(attrs.fields_dict(LinkResult))
        write_csv(into.file("links.csv"), columns, map(attrs.astuple, result.links))
        write_trajectory(result, into)
        write_signals(history, into)
        write_messages(history, into)
        write_discs(history, into)
        report, summary, originals = map(into.file, (REPORT, SUMMARY, ORIGINALS))
        report.write_text(page(result), "utf-8", "backslashreplace")
        head = {"format_version": FORMAT_VERSION, "jamnet": __version__, "files": into.names}
        head[DRAWN] = {report.name: digest(report.read_bytes())}
        summary.write_text(summary_text(head | about(result) | result.summary()), "utf-8")
        write_originals(originals, (summary.with_name(name) for name in into.names))
    return report.name
