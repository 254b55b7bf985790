"""A real Dask scheduler and its workers, on loopback."""

import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
from contextlib import ExitStack
from pathlib import Path

import pytest

pytestmark = pytest.mark.lab

ROOT = Path(__file__).parents[2]


class Cluster:
    def __init__(self, folder, stack, eventually):
        self._folder, self._stack = folder, stack
        contact = folder / "scheduler.json"
        self.scheduler = self._start(None, "scheduler", "--port", "0", "--scheduler-file", contact)
        eventually(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def worker(self, flaplab=ROOT):
        """Starts one that has the flaplab in that folder, or none."""
        return self._start(flaplab, "worker", self.address, "--nthreads", "2", "--no-nanny")

    def _start(self, flaplab, *arguments):
        # Without `site`, an editable installation of flaplab is out of sight.
        path = os.pathsep.join(map(str, filter(None, [flaplab, sysconfig.get_path("purelib")])))
        command = [sys.executable, "-S", "-m", "dask", *arguments, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = {**os.environ, "PYTHONPATH": path, "TMPDIR": str(self._folder)}
        with (self._folder / "log").open("a") as log:
            process = subprocess.Popen(command, env=environment, cwd=self._folder, stderr=log)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def cluster(tmp_path_factory, eventually):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("dask"), stack, eventually)


@pytest.fixture
def long_run(cluster, flaplab_process, tmp_path):
    """Starts a run whose one trial would last for an hour."""
    (tmp_path / "s.yaml").write_text("""
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}}
instances: {igp: {protocol: ospf, links: [[A, B]]}}
steps: [{wait: 3600}]
""")
    options = ["--speed", 1, "--cluster", cluster.address, "--out", "out"]
    return lambda *more, **popen: flaplab_process("run", "s.yaml", *options, *more, **popen)


@pytest.fixture
def lab_on(descendants, eventually):
    """Waits for a lab on a worker, and returns its processes."""
    return lambda worker: eventually(lambda: "ospfd" in (lab := descendants(worker.pid)).values() and lab)


def last_words(process):
    """All that a run with no verdict said, but for the notice that it waits for a worker."""
    stdout, stderr = process.communicate(timeout=120)
    assert (process.returncode, stdout) == (3, "")
    line, *more = (line for line in stderr.splitlines() if "Waiting" not in line)
    assert not more, stderr
    return line


def advice(cluster):
    return f"'flaplab run --resume out --cluster {cluster.address}' finishes it."


def test_a_lost_workers_trials_run_again_and_evidence_comes_back(
    cluster, flaplab_process, descendants, eventually, tmp_path
):
    address, workers = cluster.address, [cluster.worker(), cluster.worker()]
    options = ["--variant", "base", "--repeat", 3, "--cluster", address, "--out", "out", "--json"]
    process = flaplab_process("run", "wheel-loop", *options)
    busy = eventually(lambda: [worker for worker in workers if "ospfd" in descendants(worker.pid).values()])
    busy[0].kill()
    (result,) = json.loads(process.communicate(timeout=300)[0])["results"]
    assert (result["status"], result["findings"][0]["trials"]) == ("pass", [0, 1, 2])
    for trial in result["trials"]:
        assert "router ospf" in (tmp_path / "out" / trial["folder"] / "routers/B/frr.conf").read_text()


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "127.0.0.1", "tpc://127.0.0.1:8786"])
def test_a_malformed_address_is_one_line(address, flaplab, tmp_path):
    done = flaplab("run", "wheel-loop", "--cluster", address)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, line.startswith("cannot reach a Dask scheduler")) == (3, True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_a_workers_lab_ends_with_the_client(blow, cluster, long_run, lab_on, alive, eventually):
    worker, process = cluster.worker(), long_run()
    lab = lab_on(worker)
    process.send_signal(blow)
    eventually(lambda: not alive(lab))
    assert (process.wait(), worker.poll()) == (130 if blow == signal.SIGINT else -blow, None)


@pytest.mark.parametrize("blow", [signal.SIGTERM, signal.SIGKILL])
def test_a_scheduler_that_dies_ends_the_run_and_its_labs(blow, cluster, long_run, lab_on, alive, eventually):
    worker, process = cluster.worker(), long_run()
    lab = lab_on(worker)
    cluster.scheduler.send_signal(blow)
    line = last_words(process)
    assert f"the connection to the Dask scheduler at {cluster.address} was lost" in line
    assert line.endswith(advice(cluster))
    eventually(lambda: not alive(lab))


def test_a_scheduler_that_hangs_ends_the_run(cluster, long_run, lab_on):
    worker, process = cluster.worker(), long_run(env={"DASK_DISTRIBUTED__COMM__TIMEOUTS__TCP": "11s"})
    lab_on(worker)
    cluster.scheduler.send_signal(signal.SIGSTOP)
    assert "gave no answer in 11 s" in last_words(process)


def test_a_worker_that_is_told_to_stop_hands_its_trial_on(cluster, long_run, lab_on, alive, eventually):
    first, process = cluster.worker(), long_run()
    lab = lab_on(first)
    first.terminate()
    lab_on(cluster.worker())
    eventually(lambda: not alive(lab))
    assert process.poll() is None


def test_a_failed_run_ends_its_labs_on_the_other_workers(
    cluster, long_run, lab_on, alive, eventually, tmp_path
):
    worker, process = cluster.worker(), long_run("--repeat", 8)
    lab = lab_on(worker)
    shutil.copytree(ROOT / "orchestrator", tmp_path / "other/orchestrator")  # with no templates
    cluster.worker(tmp_path / "other")
    assert "another version" in last_words(process)
    eventually(lambda: not alive(lab))
    assert worker.poll() is None


def test_a_trial_that_loses_four_workers_ends_the_run(cluster, long_run, descendants, eventually):
    workers, process = [cluster.worker() for _ in range(4)], long_run()
    while workers:
        (busy,) = eventually(lambda: [one for one in workers if "ospfd" in descendants(one.pid).values()])
        busy.kill()
        workers.remove(busy)
    line = last_words(process)
    assert "4 Dask workers were lost while they held the trial out/trials/s/base/frr-8.4/" in line
    assert line.endswith(advice(cluster))


def test_a_cluster_with_no_worker_says_so_and_the_run_can_be_finished(cluster, flaplab):
    options = ["--variant", "base", "--cluster", cluster.address, "--out", "out"]
    done = flaplab(
        "run", "wheel-loop", *options, env={"DASK_DISTRIBUTED__SCHEDULER__NO_WORKERS_TIMEOUT": "1s"}
    )
    notice, line = done.stderr.splitlines()
    assert notice.startswith(f"The cluster at {cluster.address} has no worker. Waiting 1 s")
    assert (done.returncode, "has no worker" in line, line.endswith(advice(cluster))) == (3, True, True)
    cluster.worker()
    done = flaplab("run", "--resume", "out", "--cluster", cluster.address, "--json")
    assert [result["status"] for result in json.loads(done.stdout)["results"]] == ["pass"]


@pytest.mark.parametrize(
    ("differs", "complaint"),
    [
        ("orchestrator/trial/runner.py", "has another version of flaplab"),
        ("templates/frr/frr.conf.j2", "has another version of flaplab"),
        (None, "has no flaplab"),
    ],
)
def test_a_worker_with_other_code_is_named(differs, complaint, cluster, long_run, tmp_path):
    if not differs and (Path(sysconfig.get_path("purelib")) / "orchestrator/sweep").exists():
        pytest.skip("flaplab is installed beside Dask")
    for part in ("orchestrator", "templates") if differs else ():
        shutil.copytree(ROOT / part, tmp_path / "other" / part)
    if differs:
        changed = tmp_path / "other" / differs
        changed.write_text(changed.read_text() + "\n")
    process = long_run()
    assert "has no worker" in process.stderr.readline()
    cluster.worker(tmp_path / "other")
    assert f"a Dask worker {complaint}" in last_words(process)

    shutil.rmtree(tmp_path / "out")
    line = last_words(long_run())
    assert line.startswith("the Dask worker at tcp://127.0.0.1:")
    assert (complaint in line, (tmp_path / "out").exists()) == (True, False)
