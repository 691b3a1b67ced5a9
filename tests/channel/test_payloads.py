import numpy as np

from channel.payloads import MOST_LETTERS, text_of


def test_a_payload_is_kept_whole():
    payload = {f"key {k:02}": [k, "x" * 300, {"deep": (0.1 + 0.2, None)}] for k in range(20)}
    assert text_of(payload) == repr(payload)
    assert repr(1 / 3) in text_of(np.full(3, 1 / 3))


def test_a_huge_payload_is_cut_at_the_stated_size():
    text = text_of(list(range(MOST_LETTERS)))
    assert (len(text), text[-1]) == (MOST_LETTERS, "…")


def test_the_text_is_the_same_in_every_process():
    assert text_of([{"b", "c", "a"}, object()]) == "[{'a', 'b', 'c'}, <object object>]"
