"""Whatever becomes of the output, the files are written and the exit status is the verdict's."""

import json
import os
import pty
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
import yaml

NAME = "réseau → 网 🕸"
UNROUTED = f"name: {NAME}\nprefixes: {{P: 198.51.100.0/24}}\nrouters: {{A: {{}}, B: {{}}}}\nlinks: [[A, B]]\n"
SAVED = Path(__file__).parents[1] / "results/saved/format-1"
NO_UTF_8 = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@pytest.fixture
def broken():
    """Arguments for Popen that break both streams in some way."""
    with ExitStack() as stack:

        def streams(how):
            if how == "closed":
                return {"preexec_fn": lambda: os.closerange(1, 3)}
            if how == "full":
                end = os.open("/dev/full", os.O_WRONLY)
            else:
                reader, end = os.pipe()
                os.close(reader)
            stack.callback(os.close, end)
            return {"stdout": end, "stderr": end}

        yield streams


@pytest.mark.lab
@pytest.mark.parametrize(("command", "how"), [("run", "unread"), ("compare", "full"), ("run", "closed")])
def test_a_run_leaves_its_files(command, how, broken, flaplab, tmp_path):
    (tmp_path / "s.yaml").write_text(UNROUTED + "expect: {P: {findings: blackhole}}\n")
    done = flaplab(command, "s.yaml", "--out", "out", "--junit", "junit.xml", **broken(how))
    (result,) = json.loads((tmp_path / "out/result.json").read_bytes())["results"]
    assert (done.returncode, result["status"]) == (0, "pass")
    assert NAME in (tmp_path / "out/report.html").read_text()
    assert NAME in (tmp_path / "junit.xml").read_text()


@pytest.mark.parametrize(
    ("how", "arguments", "status"),
    [
        ("unread", ["list"], 0),
        ("unread", ["--help"], 0),
        ("unread", ["check", "wheel-loop", "--json"], 0),
        ("unread", ["run", "absent.yaml"], 2),
        ("full", ["analyze", SAVED], 0),
        ("full", ["run", "--no-such-option"], 2),
        ("closed", ["check", "wheel-loop"], 0),
    ],
)
def test_the_status_is_kept(how, arguments, status, broken, flaplab):
    assert flaplab(*arguments, **broken(how)).returncode == status


def test_a_full_disk_is_mentioned_and_a_reader_that_left_is_not(broken, flaplab):
    said = [flaplab("schema", stdout=broken(how)["stdout"]).stderr for how in ("full", "unread")]
    assert said == ["Standard output is incomplete: No space left on device\n", ""]


def test_a_pipe_that_does_not_block_gets_everything(flaplab):
    done = flaplab("list", "--json", pipesize=4096, preexec_fn=lambda: os.set_blocking(1, False))
    assert "wheel-loop" in {entry["name"] for entry in json.loads(done.stdout)["scenarios"]}


def test_a_file_gets_utf_8_in_any_locale(flaplab, tmp_path):
    (tmp_path / "s.yaml").write_text(f"extends: wheel-loop\nname: {NAME}\n")
    done = flaplab("fix", "s.yaml", "--guideline", "G-2", env={"PYTHONIOENCODING": "latin-1"}, text=False)
    assert NAME in yaml.safe_load(done.stdout)["name"]


@pytest.mark.lab
def test_a_run_needs_no_utf_8(flaplab_process, tmp_path):
    def on_terminal(*arguments, env):
        screen, terminal = pty.openpty()
        process = flaplab_process(*arguments, env=env, stdout=terminal, stderr=subprocess.DEVNULL)
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while data := os.read(screen, 4096):
                shown += data
        os.close(screen)
        assert process.wait() == 1
        return shown

    (tmp_path / "réseau.yaml").write_text(
        UNROUTED.partition("\n")[2] + f"abstract: true\nvariants: {{{NAME}: }}"
    )
    shown = on_terminal("run", "réseau.yaml", "--out", "ü", env=NO_UTF_8)
    assert rb"r\u00e9seau -> \u7f51" in shown
    assert NAME in (tmp_path / "ü/report.html").read_text()
    shown = on_terminal("analyze", "ü", "--json", env={"PYTHONIOENCODING": "latin-1"})
    (result,) = json.loads(shown.decode("latin-1"))["results"]
    assert (result["scenario"], result["variant"]) == ("réseau", NAME.replace("→", "->"))
