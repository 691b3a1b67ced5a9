"""What several commands print."""

import json
import textwrap
from pathlib import Path
from typing import Any

from channel.errors import printable

from ..results import wording
from ..results.result import Result, history_of
from .terminal import spelled


def status_of(result: Result) -> int:
    return history_of(result).verdict.exit_status


def screen(result: Result, extra: wording.Lines) -> str:
    word = f"{result.stop.replace('-', ' ').capitalize()}. "
    if result.stop in ("interrupted", "failed"):  # their sentences begin by saying so
        word = ""
    return layout(
        word + wording.headline(result),
        wording.setting(result) + wording.unjammed(result) + wording.findings(result),
        wording.guarantees(result),
        [("Fingerprint", result.fingerprint), *extra],
    )


def layout(headline: str, *blocks: wording.Lines) -> str:
    def line(label: str, text: str) -> str:
        wrapper = textwrap.TextWrapper(
            96, f"  {spelled(label):15}", " " * 17, break_long_words=False, break_on_hyphens=False
        )
        return wrapper.fill(spelled(printable(text)))

    parts = ["\n".join(line(*pair) for pair in block) for block in blocks]
    return "\n\n".join([textwrap.fill(spelled(printable(headline)), 96), *parts])


def as_json(data: dict[str, Any]) -> str:
    return json.dumps(data, allow_nan=False)


def written(paths: list[Path]) -> str:
    return "\n".join(f"wrote {printable(str(path))}" for path in paths)
