"""Writes and reads ``messages.csv``.

A request or an answer fills the columns of a state, and a one-way message that of a payload. What a
tampered message held when it was sent has columns likewise. Those after ``fate`` come when needed.
``messages.npz`` has each row's ``wave``, which orders the messages of one instant by cause.
"""

from collections.abc import Iterator, Mapping
from typing import Any, cast

import numpy as np

from channel.messages import ONE_WAY, Fate, Message

from ..files.storage import reading
from ..files.writing import Numeral, write_csv
from ..results.result import History
from ..results.rows import Sent, in_order
from ..scenarios.setup import InitialNetwork
from .file_names import per_axis
from .saved_files import SavedFiles
from .staging import Staging

_MESSAGES = "messages.csv"
_WAVES = "messages.npz"
_PAYLOADS = {"state": "payload", "original": "original_payload"}


def _columns(title: str, is_one_way: bool, dims: int) -> list[str]:
    """Where a message has its "state" or its "original"."""
    return [_PAYLOADS[title]] if is_one_way else per_axis(title, dims)


def _usual_header(dims: int) -> list[str]:
    return [*Sent._fields[:4], *per_axis("state", dims), *Sent._fields[5:]]


def write_messages(history: History, into: Staging) -> None:
    if history.messages is None:
        return
    scale = history.topology.scale
    dims = history.dims
    header = _usual_header(dims)
    if any(message.answers == ONE_WAY for message in history.messages):
        header.append(_PAYLOADS["state"])
    tampered = {m.answers == ONE_WAY for m in history.messages if m.original is not None}
    for is_one_way in sorted(tampered):
        header += _columns("original", is_one_way, dims)

    def rows() -> Iterator[Iterator[Any]]:
        for message in history.sent(lambda ticks: Numeral(scale.text(ticks))):
            cells = message._asdict()
            for title, value in (("state", cells.pop("state")), ("original", message.original)):
                if value is not None:
                    columns = _columns(title, message.answers == ONE_WAY, dims)
                    values = value if isinstance(value, list) else [value]
                    cells.update(zip(columns, values, strict=True))
            yield map(cells.get, header)

    write_csv(into.file(_MESSAGES), header, rows())
    waves = [message.wave for message in in_order(history.messages)]
    if any(waves):
        np.savez_compressed(into.file(_WAVES), wave=waves)


def read_messages(saved: SavedFiles, network: InitialNetwork) -> list[Message]:
    with reading(saved.path(_MESSAGES)):
        titles, *rows = saved.table(_MESSAGES)
        header = _usual_header(network.dims)  # those of format 1 may have been edited
        header += titles[len(header) :]
        messages = [_message(dict(zip(header, row, strict=False)), network) for row in rows]
    if saved.has(_WAVES):
        with saved.arrays(_WAVES) as arrays:
            for message, wave in zip(messages, arrays["wave"].tolist(), strict=True):
                message.wave = wave
    return messages


def _message(cells: Mapping[str, str], network: InitialNetwork) -> Message:
    topology = network.topology
    link = topology.link((cells["sender"], cells["receiver"]))
    answers = int(float(cells["answers"])) if cells["answers"] else None
    sent, arrives = topology.scale.many((cells["sent"], cells["arrives"]))

    def content(title: str) -> Any:
        texts = [cells[column] for column in _columns(title, answers == ONE_WAY, network.dims)]
        if answers == ONE_WAY:
            return texts[0]
        ticks = topology.scale.many(texts)
        return ticks[0] if network.dims == 1 else tuple(ticks)

    is_tampered = cells.get(_columns("original", answers == ONE_WAY, network.dims)[0])
    return Message(
        link=link,
        side=int(topology.node(cells["sender"]) == topology.pairs[link][1]),
        serial=int(cells["serial"]),
        answers=answers,
        state=content("state"),
        sent=sent,
        arrives=arrives,
        fate=cast("Fate", cells["fate"]),
        original=content("original") if is_tampered else None,
    )
