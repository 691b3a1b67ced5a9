"""A notebook in a real kernel, whose asyncio loop is running."""

import base64
import sys

import pytest

from tests.conftest import environment

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")
pytest.importorskip("ipykernel")
pytest.importorskip("pandas")

CELLS = {
    "start": """
import asyncio, os, signal, time
import jamnet, pandas, trio
BUDGET = "eta=2,kappa=0.02,tau_f=0.03125,tau_d=2"
links = [("<script>alert(1)</script>", "$a$"), ("$a$", "c")]
scenario = jamnet.Scenario(graph=links, eps=0.05, budget=BUDGET)
asyncio.get_running_loop().is_running()
""",
    "result": "result = jamnet.run(scenario)\nresult",
    "check": "jamnet.check(scenario)",
    "sweep": """
vary = {"agent": ["resilient", "laplacian"]}
done = jamnet.sweep(scenario, seeds=2, vary=vary, workers=1, engine="trio")
done
""",
    "frame": "frame = pandas.DataFrame(done.rows)\nframe",
    "types": "[frame[name].dtype.kind for name in ('seed', 'attempts', 't_star', 'within_delta')]",
    "figure": "jamnet.figures.states(result)",
    "awaited": "await jamnet.live(scenario)",
    "entered": "async with jamnet.live(scenario) as net:\n    pass",
    "entered without async": "with jamnet.live(scenario) as net:\n    pass",
    "as advised": """
async def main():
    async with jamnet.live(scenario) as net:
        return await net.converged()

trio.run(main, clock=jamnet.VirtualClock()).fingerprint == result.fingerprint
""",
    "interrupted": """
jamnet.progress._QUIET = 0

async def dawdling(node):
    while True:
        await node.sleep(0.01)
        time.sleep(0.01)
        if node.name == 0 and 0.7 < node.now < 0.715:
            os.kill(os.getpid(), signal.SIGINT)

jamnet.run(jamnet.Scenario(graph=[(0, 1)], agent=dawdling, until=5)).stop
""",
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """Each cell's outputs at the end, and under "updates" what was shown in between."""
    folder, updates = tmp_path_factory.mktemp("notebook"), []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *others):
            if message["msg_type"] == "update_display_data":
                updates.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, *others)

    cells = [nbformat.v4.new_code_cell(code.strip()) for code in CELLS.values()]
    client = Client(nbformat.v4.new_notebook(cells=cells), allow_errors=True, timeout=120)
    homes = {name: str(folder) for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR")}
    notebook = client.execute(cwd=folder, env=environment(**homes))  # it listens on 127.0.0.1
    found = {name: cell.outputs for name, cell in zip(CELLS, notebook.cells, strict=True)}
    return found | {"updates": updates}


def shown(outputs, kind="text/html"):
    assert [output for output in outputs if output.output_type in ("stream", "error")] == []
    return outputs[-1].data[kind]


def test_a_result_and_a_check_are_tables_in_which_names_stay_text(outputs):
    assert shown(outputs["start"], "text/plain") == "True"
    for cell, words in (("result", "The nodes agreed on"), ("check", "δ = 0.1 is proved")):
        table = shown(outputs[cell])
        assert table.startswith("<table")
        assert words in table
        assert "&lt;script&gt;" in table
        assert "<script" not in table


def test_a_sweep_has_one_bar_and_a_table_and_its_rows_have_types(outputs):
    bar, _ = outputs["sweep"]
    assert bar.data["text/plain"] == "4 of 4 runs"
    assert "laplacian" in shown(outputs["sweep"])
    assert "t_star" in shown(outputs["frame"])
    assert shown(outputs["types"], "text/plain") == "['i', 'i', 'f', 'b']"


def test_a_figure_is_shown_once(outputs):
    assert ["image/png" in output.data for output in outputs["figure"]].count(True) == 1
    assert base64.b64decode(shown(outputs["figure"], "image/png")).startswith(b"\x89PNG")


@pytest.mark.parametrize("cell", ["awaited", "entered", "entered without async"])
def test_live_in_a_cell_says_what_to_do_instead(outputs, cell):
    (error,) = outputs[cell]
    assert error.ename == "InputError"
    assert "trio.run(main, clock=jamnet.VirtualClock())" in error.evalue
    assert shown(outputs["as advised"], "text/plain") == "True"


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot send itself Ctrl-C")
def test_a_long_run_shows_its_progress_until_it_is_interrupted(outputs):
    assert shown(outputs["interrupted"], "text/plain") == "'interrupted'"
    assert any(text.startswith("t = 0.") for text in outputs["updates"])
    assert outputs["interrupted"][0].data["text/plain"] == ""
