"""However a run is cut short, it leaves no stray file, and an old output stays whole."""

import ctypes
import os
import resource
import shutil
import signal
import subprocess
import time

import hostile
import pytest

# One file, files beside it, files in a new folder, and a new folder for all.
COMMANDS = {
    "GLB": "convert assembly.jt out/m.glb",
    "3MF": "convert assembly.jt out/m.3mf",
    "STEP": "convert bearing.x_t out/m.stp",
    "MMPLD": "convert drop.mmpld out/m.mmpld",
    "PNG": "render assembly.jt out/m.png --size 200x200",
    "section": "section device.mem out/m.svg",
    "OBJ": "convert assembly.jt out/m.obj",
    "glTF": "convert assembly.jt out/m.gltf",
    "shattered JT": "convert assembly.jt out/m.jt --structure shattered",
    "ParaView": "convert drop.mmpld out/m.pvd",
    "extract": "extract flange.pdf --out-dir out/new/deeper",
}


@pytest.fixture
def start(program, tmp_path, samples):
    """Starts a command in a folder that has the samples and `out`."""
    for sample in samples.iterdir():
        (tmp_path / sample.name).symlink_to(sample)
    (tmp_path / "out").mkdir()

    def start(command, **settings):
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
        return subprocess.Popen([program, *command.split()], cwd=tmp_path, **settings)

    return start


def finish(process):
    message = process.communicate(timeout=120)[1]
    return process.returncode, message


def content(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_full_disk(start, tmp_path, command):
    out = tmp_path / "out"
    assert finish(start(command))[0] == 0
    largest = max(len(data or b"") for data in content(out).values())
    for path in out.iterdir():
        if path.is_file():
            path.write_text("an earlier output")
        else:
            shutil.rmtree(path)
    before = content(out)
    # In the first bytes, and in the very last.
    for room in [9, largest - 1]:

        def limit(room=room):
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

        code, message = finish(start(command, preexec_fn=limit))
        assert code == 1 and "out/" in message and "cannot write: File too large" in message
        assert content(out) == before


@pytest.mark.parametrize("name", ["m.glb", "m.3mf", "m.obj", "m.jt", "m.pvd"])
def test_a_main_file_that_finds_no_space_takes_the_others_with_it(start, tmp_path, name):
    (tmp_path / "out" / name).symlink_to("/dev/full")
    source = "drop.mmpld" if name == "m.pvd" else "assembly.jt"
    code, message = finish(start(f"convert {source} out/{name} --structure shattered"))
    assert code == 1 and "No space left" in message and "free some space" in message
    assert os.listdir(tmp_path / "out") == [name]


def obey_permissions():
    """Takes from root the right to write anywhere."""
    drop_capability, override_permissions = 24, 1
    if os.geteuid() == 0:
        assert ctypes.CDLL(None).prctl(drop_capability, override_permissions, 0, 0, 0) == 0


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_read_only_folder(start, tmp_path, command):
    (tmp_path / "out").chmod(0o555)
    code, message = finish(start(command, preexec_fn=obey_permissions))
    assert code == 1 and "cannot write: Permission denied" in message and "help:" in message
    assert not content(tmp_path / "out")


PRINTING = [
    "dump assembly.jt",
    "dump drop.mmpld",
    "info flange.pdf --json",
    "bom assembly.jt --csv",
    "formats",
    "--help",
]


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.mark.parametrize("command", [*PRINTING, "convert assembly.jt /dev/fd/1 --to stl"])
def test_a_closed_pipe_is_no_error(start, closed_pipe, command):
    code, message = finish(start(f"{command} --quiet", stdout=closed_pipe))
    assert (code, message) == (0, "")


def test_a_closed_pipe_changes_neither_outputs_nor_verdicts(start, tmp_path, closed_pipe):
    closed = {"stdout": closed_pipe, "stderr": closed_pipe}
    assert finish(start("convert assembly.jt out/m.obj --json", **closed))[0] == 0
    assert sorted(os.listdir(tmp_path / "out")) == ["m.mtl", "m.obj"]
    assert finish(start("validate gone.jt", **closed))[0] == 1


@pytest.mark.parametrize("command", PRINTING[:-1])
def test_a_full_disk_under_standard_output(start, command):
    with open("/dev/full", "w") as full:
        code, message = finish(start(command, stdout=full))
    assert code == 1 and "standard output: cannot write: No space left" in message


def test_standard_output_may_be_named_and_be_a_file(start, tmp_path):
    with (tmp_path / "out/m.stl").open("w") as file:
        assert finish(start("convert assembly.jt /dev/fd/1 --to stl", stdout=file))[0] == 0
    assert (tmp_path / "out/m.stl").read_bytes().startswith(b"binary STL")


def stalled(start, tmp_path, name, source, **settings):
    """A run that has written the other files, and waits for a reader of the main one."""
    os.mkfifo(tmp_path / "out" / name)
    process = start(f"convert {source} out/{name} --structure shattered", **settings)
    wait_for_a_temporary_file(process, tmp_path / "out")
    return process


def wait_for_a_temporary_file(process, folder):
    while not any(folder.rglob(".facetry-*")):
        assert process.poll() is None
        time.sleep(0.005)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize(
    ("source", "name"), [("assembly.jt", "m.obj"), ("assembly.jt", "m.jt"), ("drop.mmpld", "m.pvd")]
)
def test_a_signal_among_several_files(start, tmp_path, source, name, number):
    process = stalled(
        start, tmp_path, name, source, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    )
    process.send_signal(number)
    assert finish(process)[0] == 130
    assert os.listdir(tmp_path / "out") == [name]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_within_one_file(start, program, tmp_path, number):
    source = hostile.three_mf_graph(hostile.Workshop(program, tmp_path, 0), 7, 10, hostile.moved)
    (tmp_path / "out/m.stl").write_text("an earlier output")
    before = content(tmp_path / "out")
    process = start(f"convert {source} out/m.stl --ascii")
    wait_for_a_temporary_file(process, tmp_path / "out")
    process.send_signal(number)
    assert finish(process)[0] == 130
    assert content(tmp_path / "out") == before


def test_nohup_is_respected(start, tmp_path):
    def nohup():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    process = stalled(start, tmp_path, "m.obj", "assembly.jt", preexec_fn=nohup)
    process.send_signal(signal.SIGHUP)
    assert b"mtllib m.mtl" in (tmp_path / "out/m.obj").read_bytes()
    assert finish(process)[0] == 0
