"""What the terminal and the report say of a run."""

import attrs
import pytest

import jamnet
from jamnet.results import wording
from jamnet.results.attack import Attack, Outcome
from jamnet.results.attack_wording import attack_headline, attack_lines
from jamnet.results.result import outcome_of, with_history

LINE = jamnet.Scenario(graph=[(0, 1), (1, 2)], x0=[0, 1, 2], eps=0.1, jammer="none")
LAW = attrs.evolve(LINE, agent="laplacian", params={"period": 0.1}, until=1)


def said(result):
    lines = wording.setting(result) + wording.findings(result) + wording.guarantees(result)
    return "\n".join([wording.headline(result), *map(": ".join, lines)])


def ordered(now):
    return now.x[2] - now.x[0] - 1


@pytest.mark.parametrize(("until", "stop"), [(0.5, "held"), (1, "violated")])
def test_an_invariant_alone_says_nothing_of_agreement(until, stop):
    result = jamnet.run(attrs.evolve(LAW, invariant=ordered, until=until))
    margin = 2 * 0.9 ** (5 if stop == "held" else 7) - 1
    text = said(result) + repr(result)
    assert f"Invariant: ordered: {stop}; its least margin was {margin:.4g}" in text
    for word in ("agree", "spread", "converge", "apart", "drift", "δ"):
        assert word not in text.lower()


def test_a_goal_and_an_invariant_are_both_reported():
    result = jamnet.run(attrs.evolve(LAW, invariant=ordered, goal=lambda t, x: 1, until=0.5))
    assert wording.headline(result).startswith("The goal was not met")
    assert wording.headline(result).endswith("The invariant ordered held.")


def test_dead_links_are_called_dead_and_have_no_blackout():
    text = said(jamnet.run(attrs.evolve(LINE, jammer="constant")))
    assert "Dead links: 0–1, 1–2 (2 of 2)" in text
    assert "blackout" not in text.lower()
    text = said(jamnet.run(attrs.evolve(LINE, schedule=[(0, 1, 0, "inf"), (1, 2, 0, 0.1)])))
    assert "on 1–2, apart from the dead links" in text


@pytest.mark.parametrize(
    ("fields", "cutters"),
    [
        ({"absent": [(0, 1, 0, "inf")]}, "links absent for good"),
        ({"schedule": [(0, 1, 0, "inf", True), (1, 0, 0, "inf", True)]}, "links jammed for good"),
    ],
)
def test_a_partition_names_what_cut_it(fields, cutters):
    result = jamnet.run(attrs.evolve(LINE, **fields))
    assert f": {cutters} cut the network apart" in wording.headline(result)
    assert [link.dead for link in result.links] == [True, False]


def test_what_befell_links_and_nodes_has_a_line_each():
    async def lying(radio):
        await radio.tamper((1, 2), lambda x: 0, 0.01)

    fields = {"absent": [(0, 1, 0.5, 0.7)], "schedule": [(2, 1, 0.3, 0.4, True)], "jammer": lying}
    restart = {"roles": {0: "restart"}, "params": {"period": 0.1, "at": 0.2, "down": 0.1}}
    text = said(jamnet.run(attrs.evolve(LAW, **fields, **restart)))
    assert "1 of 2 links at some time; a link was absent 10%" in text
    assert "One-way jams: 1, on 2→1" in text
    assert "on 1→2" in text.partition("Tampered: ")[2]
    assert "Restarts: 1, of 0" in text


def test_long_names_that_differ_at_their_ends_can_be_told_apart():
    a, b = ("substation-north-feeder-" * 2 + end for end in ("01", "02"))
    assert wording.link_name([a]) != wording.link_name([b])


@pytest.mark.parametrize(
    ("until", "clear", "headline"),
    [
        (1, "held", "An attack was found. The invariant ordered was violated at t = 0.7 s"),
        (1, "violated", "No attack is needed."),
        (0.5, "held", "No attack of 9 tried violates ordered. The worst brings its margin down"),
    ],
)
def test_an_attack_on_an_invariant_says_whether_it_broke(until, clear, headline):
    run = jamnet.run(attrs.evolve(LAW, invariant=ordered, until=until))
    attack = Attack(objective="violation", seeks_violation=True, tries=9)
    run = with_history(run, attack=attack, unjammed=Outcome(clear, until))
    assert attack_headline(run).startswith(headline)
    assert ("no proof" in str(attack_lines(run))) == (run.stop == "held")


def test_an_attack_says_how_far_its_search_got_and_lists_a_closed_jam_once():
    run = jamnet.run(attrs.evolve(LAW, schedule=[(0, 1, 0.1, 0.2), (0, 1, 0.2, 0.2), (0.5, 0.5)]))
    attack = Attack(objective="gap", maximized=False, value=1.0, tries=9, is_rising=True)
    run = with_history(run, attack=attack, unjammed=Outcome("converged", 1, value=1.0))
    assert attack_headline(run) == "The worst attack found does no harm: gap = 1."
    lines = attack_lines(run)
    assert dict(lines)["Search"].startswith("9 tries to minimize gap; the harm was still rising")
    assert dict(lines)["Attack found"] == "gap = 1; the attacked run did not converge"
    assert lines[-2:] == [("Jams", "0–1: 0.1 to 0.2 s"), ("", "all links: a pulse at 0.5 s")]


def test_a_result_keeps_the_notices_of_reading_and_running_its_scenario(write, caplog):
    caplog.set_level("ERROR", "jamnet")  # as a user may, who wants none printed
    read = attrs.evolve(LINE, graph=write("net.csv", "a,b\nb,b\n"), x0=[0, 1])
    metrics = {"late": lambda result: result.states(99)[0]}
    result = jamnet.run(attrs.evolve(read, seed=1, until=0.1, metrics=metrics))
    assert ["self-loop" in text for text in result.notices] == [True, False]
    assert "after the run's end" in result.notices[1]
    assert result.summary()["notices"] == list(result.notices)
    assert "self-loop" in result._repr_html_()
    assert jamnet.run(attrs.evolve(read, graph=[(0, 1)])).notices == ()


@pytest.mark.parametrize(
    ("jam", "headline"),
    [
        ((0, 1, 0, "inf"), "Cutting 1 link splits the network into parts of 2 and 1 nodes"),
        ((0, 1), "The worst attack found delays consensus to T*"),
    ],
)
def test_an_attack_on_the_ideal_model_speaks_of_consensus(jam, headline):
    attack = Attack(objective="t_star", tries=0, is_ideal=True)
    run = jamnet.run(attrs.evolve(LINE, schedule=[jam]))
    run = with_history(run, attack=attack, unjammed=outcome_of(jamnet.run(LINE)))
    assert attack_headline(run).startswith(headline)


def test_pairs_that_are_out_of_reach_are_not_counted_as_links():
    swarm = {"x0": [[0, 0], [0.5, 0], [9, 0]], "positions": "state", "reach": 1, "mobile": True}
    text = said(jamnet.run(attrs.evolve(LAW, graph=None, until=0.2, **swarm)))
    assert "3 nodes, 3 possible links (1 present at the end), 2 axes" in text
    assert "Still apart: 0–1 (1 of 1 present)" in text
