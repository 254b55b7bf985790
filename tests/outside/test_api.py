import subprocess
import sys
import threading
from pathlib import Path

import pytest

import flaplab
from orchestrator import api

PAIR = "prefixes: {P: 198.51.100.0/24}\nrouters: {A: {config: {frr: [%s]}}, B: {}}\nlinks: [[A, B]]\n"


def test_both_names_give_the_same_interface():
    assert {name: getattr(flaplab, name) for name in flaplab.__all__} == {
        name: getattr(api, name) for name in api.__all__
    }
    done = subprocess.run([sys.executable, "-m", "flaplab", "--help"], capture_output=True, text=True)
    assert (done.returncode, "reproduce" in done.stdout) == (0, True)


@pytest.mark.lab
def test_a_run_returns_results_and_prints_nothing(tmp_path, capfd):
    (tmp_path / "pair.yaml").write_text(PAIR % "hostname A")
    run = api.run(tmp_path / "pair.yaml", software=["frr", "bird"], out=tmp_path / "out")
    assert [(result.software, result.status) for result in run.results] == [
        ("frr-8.4", "fail"),
        ("bird-2", "unsupported"),
    ]
    assert [finding.kind for finding in run.results[0].findings] == ["blackhole"]
    assert (run.passed, run.folder, tuple(capfd.readouterr())) == (False, tmp_path / "out", ("", ""))
    assert run.results[0].findings[0].summary in (run.folder / "report.html").read_text()


@pytest.mark.lab
def test_a_lab_reports_mistakes_and_ends_with_its_block(tmp_path):
    (tmp_path / "pair.yaml").write_text(PAIR % "hostname A")
    with api.lab(tmp_path / "pair.yaml", out=tmp_path / "out") as lab:
        assert lab.run("A", "sh", "-c", "echo said; exit 7") == api.Completed(7, "said\n")
        assert lab.next_hops("A", "P") == ()
        with pytest.raises(api.BadInput, match="unknown router 'a'; did you mean 'A'"):
            lab.next_hops("a", "P")
        with pytest.raises(TimeoutError):
            lab.run("A", "sleep", "100", timeout=0.1)
        with pytest.raises(TimeoutError):
            lab.wait_until(lambda: False, seconds=1)
    assert "flaplab-lab" not in [thread.name for thread in threading.enumerate()]
    with pytest.raises(api.FlaplabError, match="the lab is gone"):
        lab.run("A", "true")


@pytest.mark.lab
def test_a_lab_that_cannot_start_says_why(tmp_path):
    (tmp_path / "pair.yaml").write_text(PAIR % "no such command")
    with (
        pytest.raises(api.BadInput, match="refused a line"),
        api.lab(tmp_path / "pair.yaml", out=tmp_path / "o"),
    ):
        pass


@pytest.mark.parametrize("options", [{"speed": 0}, {"speed": "fast"}, {"repeat": 0}, {"software": []}])
def test_bad_options_are_refused(options):
    with pytest.raises(api.BadInput, match=next(iter(options))):
        api.run("wheel-loop", **options)


def test_skipping_another_tools_file_prints_nothing(tmp_path):
    """In a process of its own, since pytest catches what is logged."""
    (tmp_path / "pair.yaml").write_text(PAIR % "hostname A")
    (tmp_path / "compose.yaml").write_text("services: {}")
    script = f"from orchestrator import api; api.lab({str(tmp_path)!r})"
    done = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
