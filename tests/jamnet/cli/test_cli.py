import io
import os
import re
import signal
import subprocess
import sys
import time

import pytest

import jamnet
from tests.conftest import PAPER_BUDGET, ROOT, RUNNER

BAD = {
    "--eps 0": "eps must be a number above 0",
    "--eps -1e-3": "eps must be a number above 0",
    "--eps nan": "not 'nan'",
    "--nodes 1": "nodes must be at least 2",
    "--nodes many": "whole number",
    "--nodes 5 --degree 3": "must be even",
    "--noise 0.1": "noise is set on the plant",
    "--nodes 4 --degree 4": "degree below 4",
    "--nodes 2000000": "limit of 1,000,000",
    "--nodes 3 --graph net.csv": "--graph gives one",
    "--topology rng": "did you mean 'ring'",
    "--graph missing.csv": "missing.csv: there is no such file",
    "--graph .": "directory",
    "--graph net.csv --schedule unknown.csv": "line 1: the network has no link between 'a' and 'z'",
    "--graph net.csv --schedule backwards.csv": "line 1: the jam ends at 1, before it starts at 2",
    "--graph net.csv --x0 short.csv": "no starting value for node 'b'",
    "--jammer pmw": "did you mean 'pwm'",
    "--jammer missing.py:f": "there is no such file",
    "--jammer no_such.module": "there is no module",
    "--param dutty=1": "did you mean 'duty'",
    "--param duty=2": "duty must be",
    "--budget eta=2": "lacks kappa",
    "--budget eta=2,kapa=1": "did you mean 'kappa'",
    "--loss 1.5": "at most 1",
    "--drift 1": "below 1",
    "--latency -1": "latency must be",
    "--until -1": "until must be",
    "--protocol nominl": "did you mean 'nominal'",
    "--engine quick": "unknown engine",
    "--node 5": "did you mean '--nodes'",
    "--topo ring": "unknown flag --topo",
    "--out net.csv": "is a file",
    "swep": "did you mean 'sweep'",
    "replay nowhere": "no such folder",
    "sweep --vary epss=1,2": "did you mean 'eps'",
    "sweep --vary eps=0.1,-1": "eps must be",
    "sweep --vary tau_d=2,3": "--budget",
    "sweep --seeds 0": "seeds must be",
    "paper": "needs --out",
}


@pytest.mark.parametrize(("words", "cause"), BAD.items())
def test_bad_input_gets_one_line_and_status_2(cli, write, words, cause):
    files = {"net": "a,b", "unknown": "a,z,0,1", "backwards": "a,b,2,1", "short": "a,1"}
    for name, content in files.items():
        write(f"{name}.csv", content)
    done = cli(*words.split())
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err


def test_the_summary_fits_one_screen(cli):
    done = cli("--nodes", 10, "--eps", 0.05)
    clear = jamnet.run(jamnet.Scenario(nodes=10, eps=0.05, jammer="none"))
    assert (done.status, done.err) == (0, "")
    assert f"No jamming     T* = {clear.t_star:.6g} s" in done.out
    assert len(done.out.splitlines()) <= 24
    assert max(map(len, done.out.splitlines())) <= 100


def test_agreement_around_a_link_that_is_always_blocked_is_explained(cli, write):
    write("x0.csv", "0,0\n1,1\n2,0.8\n3,0.2\n")
    ring = "--topology ring --nodes 4 --x0 x0.csv --eps 0.1 --jammer pulses --param links=0-1"
    done = cli(*ring.split(), "--until", 5)
    assert done.status == 3
    assert "were within δ" in done.out
    assert "Stuck links    0–1 (1 of 4)" in done.out


def test_json_has_the_fixed_names_and_null_for_infinity(cli):
    done = cli("--nodes", 6, "--jammer", "pulses", "--until", 0.01, "--json")
    fixed = "stop t_star spread delta within_delta mean_drift attempts failed x_final fingerprint"
    assert set(done.json) >= {*fixed.split(), "guarantee", "t_star_bound", "links"}
    link = done.json["links"][0]
    assert set(link) >= {"source", "target", "duty", "alpha", "phi", "longest_blackout"}
    assert (done.status, done.json["t_star"], done.json["t_star_bound"], link["phi"]) == (
        3,
        None,
        None,
        None,
    )


def test_help_gives_defaults(cli, capsys):
    with pytest.raises(SystemExit):
        cli("--help")
    text = " ".join(capsys.readouterr().out.split())
    for flag, default in {
        "nodes": 40,
        "degree": 4,
        "eps": 0.005,
        "seed": 0,
        "engine": "trio",
    }.items():
        assert re.search(rf"--{flag} [A-Z]+ [^(]*\(default: {default}\)", text)


def help_of(cli, capsys, *command):
    """The flags in a command's help, by the title of their group."""
    with pytest.raises(SystemExit):
        cli(*command, "--help")
    groups = re.findall(r"^(\S.*):\n((?: .*\n)+)", capsys.readouterr().out, re.MULTILINE)
    return {title: re.findall(r"^  (--[\w-]+)", text, re.MULTILINE) for title, text in groups}


@pytest.mark.parametrize(
    ("command", "first"),
    [([], "--nodes"), (["check"], "--budget"), (["sweep"], "--vary"), (["attack"], "--budget")],
)
def test_help_opens_with_the_common_flags_and_has_each_flag_once(cli, capsys, command, first):
    groups = help_of(cli, capsys, *command)
    assert next(iter(groups)) == "common flags"
    assert groups["common flags"][0] == first
    assert max(map(len, groups.values())) <= 12
    assert "--latency" in groups["imperfect links and clocks"]
    flags = [flag for group in groups.values() for flag in group]
    assert len(flags) == len(set(flags))


def test_names_cannot_act_on_the_terminal(cli, write):
    write("net.csv", "source,target\n[bold]x,\x1b[2Jy\n")
    out = cli("--graph", "net.csv", "--jammer", "constant").out
    assert "\x1b" not in out
    assert r"\x1b[2Jy–[bold]x" in out


def test_without_its_dependencies_the_runner_says_how_to_install_them():
    done = subprocess.run(
        [sys.executable, "-S", ROOT / "runner.py"], capture_output=True, text=True
    )
    assert "pip install ." in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_long_run_shows_progress_and_ctrl_c_saves_it(tmp_path):
    import pty

    ours, theirs = pty.openpty()
    endless = "--topology line --nodes 2 --jammer none --loss 1 --until inf --record off"
    command = [*RUNNER, *endless.split(), "--out", tmp_path / "run"]
    env = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, text=True, env=env
    ) as process:
        os.close(theirs)
        try:
            shown, deadline = b"", time.monotonic() + 60
            while b"Ctrl-C stops" not in shown and time.monotonic() < deadline:
                shown += os.read(ours, 4096)
            process.send_signal(signal.SIGINT)
            out, _ = process.communicate(timeout=120)
        finally:
            process.kill()
            os.close(ours)
    assert b"Ctrl-C stops" in shown
    assert process.returncode == 130
    assert "Interrupted at" in out
    assert jamnet.load(tmp_path / "run").stop == "interrupted"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_under_the_output_gets_one_line(cli, monkeypatch):
    with open("/dev/full", "w") as full:
        # Only a new process shows that Python does not complain again when it exits.
        helped = subprocess.run([*RUNNER, "--help"], stdout=full, stderr=subprocess.PIPE, text=True)
        monkeypatch.setattr(sys, "stdout", full)
        done = cli("--nodes", 6, "--eps", 0.1, "--json")
    for status, err in ((helped.returncode, helped.stderr), (done.status, done.err)):
        assert (status, err.count("\n")) == (2, 1)
        assert "cannot write to standard output" in err


@pytest.mark.parametrize(("encoding", "link"), [("cp1252", "a–é"), ("ascii", r"a-\xe9")])
def test_symbols_are_spelled_out_where_the_output_cannot_hold_them(
    cli, write, monkeypatch, encoding, link
):
    write("net.csv", "source,target\na,é\n")
    output = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", output)
    monkeypatch.setattr(sys, "stderr", output)
    cli("check", "--graph", "net.csv", "--budget", PAPER_BUDGET)
    text = output.buffer.getvalue().decode(encoding)
    for words in ("eps = 0.005", "T* <= ", "Phi = ", "tau_f = ", "  Largest eps    cons", link):
        assert words in text
    assert "?" not in text
