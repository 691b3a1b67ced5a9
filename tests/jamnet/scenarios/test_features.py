"""A path takes only the features that it names."""

import pytest

import jamnet
from channel.messages import MessageLink
from jamnet.attacks.ideal.scope import covers
from jamnet.engines.trio import wiring
from jamnet.figures.attempts import retraceable
from jamnet.scenarios import features
from jamnet.scenarios.scenario import FIELDS
from tests.conftest import PAPER_BUDGET

MADE_UP = features.Feature("a made-up feature")
PROTOCOL = {"graph": [(0, 1), (1, 2)], "x0": [0, 0.02, 0.05], "budget": PAPER_BUDGET}
LAW = {**PROTOCOL, "agent": "laplacian", "jammer": "none", "until": 0.2}


@pytest.fixture
def add_feature(monkeypatch):
    """A function that gives every scenario the made-up feature from then on."""
    return lambda: monkeypatch.setitem(features.SIGNS, MADE_UP, features.Sign((), lambda _: True))


def test_each_field_is_a_feature_or_declared_harmless():
    signs = {field for sign in features.SIGNS.values() for field in sign.fields}
    harmless = {field for fields in features.HARMLESS.values() for field in fields}
    assert signs | harmless == set(FIELDS)
    assert not signs & harmless


def test_the_message_path_runs_it_and_the_lockstep_does_not(add_feature, monkeypatch):
    before = jamnet.run(jamnet.Scenario(**PROTOCOL))
    monkeypatch.setattr(wiring, "lockstep_links", None)
    with pytest.raises(TypeError):
        jamnet.run(jamnet.Scenario(**PROTOCOL))
    add_feature()
    assert jamnet.run(jamnet.Scenario(**PROTOCOL)).fingerprint == before.fingerprint


def test_polls_swap_no_states(add_feature, monkeypatch):
    messages = []
    carry = MessageLink.carry
    monkeypatch.setattr(MessageLink, "carry", lambda *a: messages.append(a) or carry(*a))
    before = jamnet.run(jamnet.Scenario(**LAW))
    assert not messages
    add_feature()
    assert jamnet.run(jamnet.Scenario(**LAW)).fingerprint == before.fingerprint
    assert len(messages) == before.sent


@pytest.mark.parametrize("fields", [PROTOCOL, PROTOCOL | {"latency": 0.001}, LAW])
def test_no_compiled_loop_takes_it(add_feature, fields):
    add_feature()
    with pytest.raises(jamnet.InputError, match=f"fast engine cannot run this.*{MADE_UP}"):
        jamnet.run(jamnet.Scenario(**fields), "fast")


def test_nothing_is_proved_searched_or_retraced(add_feature):
    scenario = jamnet.Scenario(**PROTOCOL)

    def taken():
        result, check = jamnet.run(scenario), jamnet.check(scenario)
        proofs = [result.guarantee == "proved", check.guarantee == "proved", check.eps_max > 0]
        return [*proofs, covers(scenario), retraceable(result) is not None]

    assert all(taken())
    add_feature()
    assert not any(taken())
    assert MADE_UP in jamnet.check(scenario).reason
