"""Files as MATLAB, SUMO and Markdown have them."""

import io

import numpy as np
import pandas as pd
import pytest
import scipy.io

from jamnet import InputError, Scenario
from jamnet.scenarios.setup import prepare

RING = "A = [0 1 0 1; 1 0 1 0; 0 1 0 1; 1 0 1 0];\nJ = [1 2 0 5];\nK = [0 1 0 5];\n"
FCD = (
    "timestep_time;vehicle_angle;vehicle_id;vehicle_x;vehicle_y\n"
    "0.00;90;b;10;1\n0.00;90;a;0;2\n0.00;90;c;20;3\n"
)


@pytest.mark.parametrize(
    ("fields", "is_doubtful"),
    [
        ({"graph": "ring.m:A", "schedule": "ring.m:J"}, True),
        ({"graph": "ring.m:A", "absent": [(1, 2, 0, 5)]}, True),
        ({"graph": "ring.mat", "roles": {1: "leader"}, "agent": "laplacian"}, True),
        ({"graph": "ring.csv", "latency": {("1", "2"): 0.001}}, True),
        ({"graph": "ring.mat", "jammer": "constant", "params": {"links": "1-2"}}, True),
        ({"topology": "ring", "nodes": 4, "schedule": "ring.m:J"}, True),
        ({"graph": "ring.m:A", "schedule": "ring.m:K"}, False),
        ({"graph": "ring.m:A", "schedule": [(0, 5)]}, False),
        ({"graph": "ring.npy", "schedule": [(1, 2, 0, 5)]}, False),
        ({"graph": "links.csv", "schedule": "ring.m:J"}, False),
        ({"topology": "ring", "nodes": 4, "schedule": [(1, 2, 0, 5)]}, False),
    ],
)
def test_numbers_that_may_count_from_1_get_a_notice(write, caplog, fields, is_doubtful):
    write("ring.m", RING)
    write("links.csv", "source,target\n1,2\n2,3")
    matrix = np.roll(np.eye(4), 1, 0) + np.roll(np.eye(4), -1, 0)
    scipy.io.savemat("ring.mat", {"A": matrix})
    np.savetxt("ring.csv", matrix, "%d", ",")
    np.save("ring.npy", matrix)
    prepare(Scenario(**fields))
    assert ("count from 0" in caplog.text) == is_doubtful


def test_matlabs_own_variables_are_no_data(write):
    file = io.BytesIO()
    scipy.io.savemat(file, {"zzfunction_workspace__": np.arange(9, dtype="u1"), "x0": [1.5, 2.5]})
    path = write("start.mat", file.getvalue().replace(b"zzfunction", b"__function"))
    assert Scenario(x0=path).x0 == (1.5, 2.5)


@pytest.mark.parametrize(
    "text",
    [
        "A = [0 0 1; 1 0 0; 0 1 0]';",
        "A = sparse([0 0 1; 1 0 0; 0 1 0].');  % A's transpose",
        "A = np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]]).T",
        "[0 0 1; 1 0 0; 0 1 0]'",
    ],
)
def test_a_typed_matrix_may_be_transposed(write, text):
    plain = Scenario(graph=write("plain.m", "A = [0 1 0; 0 0 1; 1 0 0];"))
    assert Scenario(graph=write("turned.m", text)) == plain
    assert Scenario(graph=write("same.m", "A = [0 0 1; 1 0 0; 0 1 0];")) != plain


def test_a_transposed_row_gives_starting_values(write):
    path = write("ring.m", RING + "x0 = [1 2 3 4]';\nX = [.5 1.5; 2 3]';")
    assert Scenario(graph=f"{path}:A", x0=f"{path}:x0").x0 == (1, 2, 3, 4)
    assert Scenario(x0=f"{path}:X").x0 == ((0.5, 2), (1.5, 3))


def test_vehicles_have_positions(write):
    for given in (write("fcd.csv", FCD), pd.read_csv(io.StringIO(FCD), sep=";")):
        scenario = Scenario(positions=given, reach=12)
        assert scenario.positions == {"a": (0, 2), "b": (10, 1), "c": (20, 3)}
        assert len(prepare(scenario).topology.pairs) == 2
    with pytest.raises(InputError, match="line 5: node 'a' gets a second position; keep one row"):
        Scenario(positions=write("later.csv", FCD + "1.00;90;a;5;2"), reach=12)
    with pytest.raises(InputError, match="title two columns x and y"):
        Scenario(positions=write("two.csv", "id,p_x,p_y,v_x,v_y\na,0,0,1,1\nb,1,1,1,1"), reach=12)


@pytest.mark.parametrize(
    ("x0", "dims", "advice"),
    [
        ("1\n2\n3\n4\n5\n6", 2, "reshape its 6 values to 3 rows of 2"),
        ("1,2,3,4,5,6", 2, "reshape its 6 values to 3 rows of 2"),
        (range(6), None, "reshape them to a row of 2 per node"),
        (np.ones((2, 3)), 2, "transpose it to 3 rows of 2"),
    ],
)
def test_stacked_states_are_told_their_shape(write, x0, dims, advice):
    x0 = write("x0.txt", x0) if isinstance(x0, str) else x0
    with pytest.raises(InputError, match=advice):
        prepare(Scenario(topology="ring", nodes=3, dims=dims, x0=x0))


def test_a_markdown_fence_is_no_node(write):
    path = write("places.md", "```csv\nnode,x,y\na,0,0\nb,1,0\n```\n")
    assert Scenario(positions=path, reach=2).positions == {"a": (0, 0), "b": (1, 0)}


def test_a_number_with_and_without_a_decimal_gets_a_notice(write, caplog):
    Scenario(graph=write("links.csv", "source,target\n1,2.0\n1,2"))
    assert "'2.0' and '2' were taken for different nodes" in caplog.text
