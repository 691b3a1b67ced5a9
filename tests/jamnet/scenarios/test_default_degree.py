"""Few nodes need no degree, and a degree that was given is never changed."""

import attrs
import pytest

from jamnet import InputError, Scenario
from jamnet.scenarios.setup import prepare


@pytest.mark.parametrize(
    ("topology", "nodes", "links"),
    [
        ("regular", 2, 1),
        ("regular", 3, 3),
        ("regular", 4, 6),
        ("regular", 6, 12),
        ("small-world", 4, 4),
    ],
)
def test_the_default_degree_fits_the_nodes(topology, nodes, links):
    assert len(prepare(Scenario(topology=topology, nodes=nodes)).topology.pairs) == links


def test_a_copy_with_more_nodes_has_the_usual_degree_again():
    assert attrs.evolve(Scenario(nodes=3), nodes=40) == Scenario()


def test_a_given_degree_is_refused_if_it_does_not_fit():
    with pytest.raises(InputError, match="3 nodes of degree 4"):
        Scenario(nodes=3, degree=4)
