"""A result computes its fields when they are asked for, and is otherwise a plain record."""

import copy
import pickle

import attrs
import pytest
import trio

import jamnet
from jamnet.results import building
from jamnet.results.result import History, Result, history_of

PAIR = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, schedule=[(0, 0.2)])


def test_nothing_is_fitted_until_it_is_asked_for(monkeypatch):
    calls = []
    real = building.link_results
    monkeypatch.setattr(building, "link_results", lambda *given: calls.append(1) or real(*given))
    result = jamnet.run(attrs.evolve(PAIR, metrics={"lost": lambda result: result.failed}))
    assert (result.stop, result.clipped_jams, result.beyond_phi) == ("converged", 0, ())
    assert result.x_final[0] < result.x_final["1"]
    assert not calls
    assert result.guarantee == "observed"
    assert result.links[0].jams == 1
    assert result.weakest == (("0", "1"),)
    assert calls == [1]


@pytest.mark.parametrize(
    "twin",
    [copy.copy, copy.deepcopy, attrs.evolve, lambda result: pickle.loads(pickle.dumps(result))],
)
def test_a_copy_of_an_unread_result_is_whole(twin):
    copied = twin(jamnet.run(PAIR))
    result = jamnet.run(PAIR)
    assert type(copied) is jamnet.Result
    assert copied.summary() == result.summary()
    assert copied.jamming == [("0", "1", 0, 0.2)]
    assert copied.states([0.3]).tolist() == result.states([0.3]).tolist()
    assert not hasattr(copied, "_source")


def test_every_field_has_a_source_and_stays_frozen():
    result = jamnet.run(PAIR)
    assert attrs.asdict(result, recurse=False).keys() == attrs.fields_dict(Result).keys()
    fields = attrs.asdict(history_of(result), recurse=False)
    assert fields.keys() == attrs.fields_dict(History).keys()
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        jamnet.run(PAIR).spread = 0
    with pytest.raises(AttributeError, match="'Result' object has no attribute 'sprad'"):
        result.sprad  # noqa: B018


def test_a_live_result_does_not_see_what_happens_later():
    budget = jamnet.Budget(eta=1, kappa=0.1, tau_f=1, tau_d=2)
    scenario = attrs.evolve(PAIR, messages=True, latency=0.04, budget=budget)

    def facts(result):
        return result.summary(), result.jamming, result.messages, result.times.tolist()

    async def main(reads_at_once):
        async with jamnet.live(scenario) as net:
            result = await net.converged()
            if reads_at_once:
                return facts(result)
            net.set_state(0, 5)
            net.jam((0, 1), 3)
            await trio.sleep(4)
            return facts(result)

    early, late = (trio.run(main, at_once, clock=jamnet.VirtualClock()) for at_once in (1, 0))
    assert late == early
