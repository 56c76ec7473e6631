"""Batches on a real Dask scheduler, with worker processes, all on the loopback address."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from distributed import Client

import facetry
from facetry import convert_many

from .support import ROOT, SAMPLES, run, wait_until

pytestmark = pytest.mark.filterwarnings("ignore::facetry.DiagnosticWarning")

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


def in_the_manual(start, address=None):
    """The command of docs/bulk.md that starts so, for this interpreter and this scheduler."""
    lines = (ROOT / "docs/bulk.md").read_text(encoding="utf-8").splitlines()
    [line] = [line for line in lines if line.startswith(start)]
    words = shlex.split(line.removeprefix("python -m "))
    return [sys.executable, "-m", *(address if "SCHEDULER" in word else word for word in words)]


class Cluster:
    """A scheduler and workers, started as the manual says, but on a free port of this machine."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, command, *flags):
        command = [*command, *flags, *LOOPBACK]
        with (self.folder / f"{len(self.processes)}.log").open("wb") as log:
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=log))
        return self.processes[-1]

    def open(self, workers):
        file = str(self.folder / "scheduler.json")
        scheduler = in_the_manual("dask scheduler")
        self.scheduler = self.start(scheduler, "--port=0", "--scheduler-file", file)
        wait_until(lambda: os.path.exists(file))
        self.client = Client(scheduler_file=file, timeout=120, set_as_default=False)
        self.address = self.client.scheduler.address
        worker = in_the_manual("dask worker", self.address)
        flags = ["--nthreads=1", "--no-nanny", "--local-directory=."]
        self.workers = [self.start(worker, *flags) for _ in range(workers)]
        self.client.wait_for_workers(workers, timeout=120)

    def reader_of(self, path):
        """The Dask worker that reads a file, and its process that has the file open."""
        for worker in self.workers:
            if worker.poll() is None:
                for child in psutil.Process(worker.pid).children():
                    if any(fd.resolve() == path for fd in Path(f"/proc/{child.pid}/fd").iterdir()):
                        return worker, child
        return None

    def close(self):
        if hasattr(self, "client"):
            self.client.close(timeout=30)
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """It has three workers. The tests that end one, or the scheduler, come last."""
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.open(workers=3)
        yield cluster
    finally:
        cluster.close()


def archive(folder, copies):
    for number in range(copies):
        (folder / str(number)).mkdir(parents=True)
        for name in ["assembly.jt", "flange.pdf", "flange.prc", "diamond.mme"]:
            shutil.copy(SAMPLES / name, folder / str(number))
    return folder


def outputs(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    found = {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
    del found[".facetry-batch.jsonl"]
    return found


def start_batch(cluster, folder, *words):
    command = [sys.executable, "-m", "facetry.cluster", "--scheduler", cluster.address, *words]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def test_the_command_in_the_manual(cluster, tmp_path):
    archive(tmp_path / "archive", 1)
    command = in_the_manual("python -m facetry.cluster", cluster.address)
    assert run(*command, cwd=tmp_path).stdout.startswith("4 converted, 0 failed")
    assert outputs(tmp_path / "web")["0/assembly.glb"].startswith(b"glTF")


def test_a_cluster_and_one_machine_resume_each_other(cluster, program, tmp_path):
    source, out = archive(tmp_path / "in", 2), tmp_path / "out"
    (source / "empty.jt").touch()
    result = convert_many(source, out, to="gltf", client=cluster.client)
    assert [file.input.name for file in result.failed] == ["empty.jt"]
    assert isinstance(result.failed[0].error, facetry.InvalidFileError)

    (out / "1/assembly.bin").unlink()
    local = run(program, "convert", source, "--to=gltf", "--out-dir", out, "--resume", code=1)
    assert local.stdout.startswith("1 converted, 7 skipped as unchanged, 1 failed")
    result = convert_many(source, out, to="gltf", client=cluster.client, resume=True)
    assert result.summary["skipped"] == 8
    workers = [psutil.Process(worker.pid) for worker in cluster.workers]
    assert not [child for worker in workers for child in worker.children()]


def test_a_trajectory_is_split_among_the_workers(cluster, tmp_path):
    source = SAMPLES / "drop.mmpld"
    result = convert_many(source, tmp_path, to="xyz", client=cluster.client, split_frames=2)
    assert [file.frames for file in result][:2] == ["0:2", "2:4"]
    facetry.convert(source, tmp_path / "whole.xyz")
    joined = b"".join(file.output.read_bytes() for file in result)
    assert joined == (tmp_path / "whole.xyz").read_bytes()


def test_a_file_that_hangs_times_out_alone(cluster, tmp_path):
    os.mkfifo(tmp_path / "a.obj")
    inputs = [tmp_path / "a.obj", SAMPLES / "flange.prc"]
    hung, good = convert_many(inputs, tmp_path, to="stl", client=cluster.client, timeout=3)
    assert isinstance(hung.error, facetry.LimitError)
    assert good.status == "ok"


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the busy worker in /proc")
@pytest.mark.parametrize("victim", ["converter", "dask worker"])
def test_a_worker_killed_in_mid_run_costs_nothing(cluster, program, tmp_path, victim):
    # The named pipe holds one worker in the middle of the batch, until it is killed.
    inputs = [archive(tmp_path / "a", 5).name, "gate.obj", archive(tmp_path / "b", 5).name]
    gate = (tmp_path / "gate.obj").resolve()
    os.mkfifo(gate)
    words = [*inputs, "--to=glb", "--report=report.jsonl"]
    batch = start_batch(cluster, tmp_path, *words, "--out-dir=cluster")
    with gate.open("wb"):
        worker, converter = wait_until(lambda: cluster.reader_of(gate))
        wait_until(lambda: list(tmp_path.glob("cluster/a/*/*.glb")))
        (tmp_path / "whole.obj").write_text(TRIANGLE)
        (tmp_path / "whole.obj").replace(gate)
        os.kill(worker.pid if victim == "dask worker" else converter.pid, signal.SIGKILL)
        printed, complaints = batch.communicate(timeout=300)
    assert (batch.returncode, printed.split(b"\n")[0]) == (0, b"41 converted, 0 failed"), complaints
    lines = (tmp_path / "report.jsonl").read_text().splitlines()
    assert [json.loads(line)["status"] for line in lines] == ["ok"] * 41

    run(program, "convert", *words, "--out-dir=local", cwd=tmp_path)
    assert len(outputs(tmp_path / "local")) == 41
    assert outputs(tmp_path / "cluster") == outputs(tmp_path / "local")


def test_a_lost_scheduler_ends_the_batch_with_advice(cluster, tmp_path):
    os.mkfifo(tmp_path / "a.obj")
    batch = start_batch(cluster, tmp_path, "a.obj", "--to=stl", "--out-dir=out")
    with (tmp_path / "a.obj").open("wb"):
        cluster.scheduler.kill()
        complaints = batch.communicate(timeout=300)[1]
    assert batch.returncode == 1
    assert b"resume" in complaints
    assert not list((tmp_path / "out").iterdir())
