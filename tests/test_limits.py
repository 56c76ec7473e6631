"""With default flags and 1 GB of memory, hostile files are refused with their cause."""

import os
import re
import shutil

import hostile
import pytest

# Deep enough to overflow any stack. `bench/limits.py` goes to a million, which takes long to write.
DEPTH = 100_000


@pytest.fixture
def shop(program, tmp_path):
    (tmp_path / "out").mkdir()
    yield hostile.Workshop(program, tmp_path, DEPTH)
    shutil.rmtree(tmp_path)


def assert_refused(shop, name, cause, *flags, output="m.glb", **cap):
    run = shop.run_capped("convert", name, f"out/{output}", *flags, **cap)
    assert run.returncode == 1, run.stderr
    assert re.search(f"error: .*({cause})", run.stderr, re.DOTALL), run.stderr
    assert not os.listdir(shop.folder / "out")


def assert_ends(shop, name):
    """The other commands may have something to say of the file, but they end by themselves."""
    for command in ["info", "validate", "info --keep-going"]:
        run = shop.run_capped(*command.split(), name)
        assert run.returncode in (0, 1) and "out of memory" not in run.stderr, run.stderr


@pytest.mark.parametrize("case", hostile.BOMBS)
def test_a_bomb(shop, case):
    name = hostile.BOMBS[case](shop)
    assert_refused(shop, name, "--max-ratio|--max-decompressed")
    run = shop.run_capped("info", name, "--keep-going", "--max-ratio", "8")
    assert run.returncode in (0, 1) and "expands" in run.stderr


def test_a_bomb_that_is_read_late(shop):
    name = hostile.prc_with_section(shop, hostile.PRC_GEOMETRY, lambda _: hostile.deflated_zeros())
    run = shop.run_capped("validate", name)
    assert run.returncode == 1 and "decompression bomb" in run.stdout + run.stderr
    assert_refused(shop, hostile.png_bomb(shop), "picture of 30000 by 30000", "--strict")


@pytest.mark.parametrize("case", hostile.COUNTS)
def test_a_count_of_four_billion(shop, case):
    name = hostile.COUNTS[case](shop)
    special = {
        "PDF objects": "cross reference",
        "IMD columns": "#F",
        "PLY corners": "too few values",
        "DXF copies": "further than a metre",
    }
    # Formats with signed counts see a negative one.
    assert_refused(shop, name, special.get(case, "4000000000|-294967296"))
    assert_ends(shop, name)


@pytest.mark.parametrize("case", hostile.NESTINGS)
def test_deep_nesting(shop, case):
    name = hostile.NESTINGS[case](shop)
    assert_refused(shop, name, "nest more than|recursion limit")
    assert shop.run_capped("info", name, "--keep-going").returncode in (0, 1)


def test_every_writer_takes_the_deepest_nesting_that_is_allowed(shop):
    for name in [hostile.xt_graph(shop, 499, 1), hostile.mem_graph(shop, 498, 1, size=0)]:
        for command in hostile.commands(name):
            run = shop.run_capped(*command)
            assert run.returncode in (0, 1) and "nest" not in run.stderr, run.stderr
    assert {"m.stp", "m.x_t", "m.jt", "m.prc", "m.glb", "m.gds"} <= set(
        os.listdir(shop.folder / "out")
    )


@pytest.mark.parametrize("case", hostile.SCHEMAS)
def test_a_schema_that_loops(shop, case):
    assert_refused(shop, hostile.SCHEMAS[case](shop), "do not end|loop of the schema|nest more")


@pytest.mark.parametrize("case", hostile.AVALANCHES)
def test_a_graph_of_a_million_million(shop, case):
    name = hostile.AVALANCHES[case](shop)
    instancing = (
        ["mem", "dxf", "gds", "svg"] if "arrays" in case or case == "MEM" else ["3mf", "jt", "prc"]
    )
    for command in hostile.commands(name):
        run, extension = shop.run_capped(*command), command[-1].removeprefix("out/m.")
        if command[0] == "info" or extension in instancing:
            assert run.returncode == 0, run.stderr
        elif run.returncode == 0:
            assert command[0] in ("validate", "bom") or extension in ("stp", "x_t")
        else:
            assert run.returncode == 1
            causes = "--max-instances|more than an MME|no exact bodies"
            assert command[0] == "validate" or re.search(causes, run.stderr), run.stderr
    assert sum(file.stat().st_size for file in (shop.folder / "out").iterdir()) < 2_000_000
    assert "--max-instances" in shop.run_capped("view", name, "--no-open").stderr


@pytest.mark.parametrize(
    "output", ["m.stl", "m.obj", "m.ply", "m.xyz", "m.mmpld", "m.png", "m.dxf"]
)
def test_a_million_placements_of_a_large_part(shop, output):
    name = hostile.three_mf_graph(shop, 6, 10, hostile.moved, triangles=1_000_000)
    text = shop.read(name)
    assert len(text) > 30_000_000
    # A million triangles over three vertices are few particles.
    if output in ("m.xyz", "m.mmpld"):
        name = hostile.three_mf_graph(shop, 7, 10, hostile.moved)
    assert_refused(shop, name, "expands to|--max-memory|no room", output=output)


def test_running_out_of_memory_is_an_error_that_leaves_nothing(shop):
    name = shop.write("big.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n" + "f 1 2 3\n" * 6_000_000)
    assert_refused(shop, name, "no room for", cap=300_000_000)


def test_many_threads_fit_under_the_cap(shop):
    command = ["convert", hostile.SAMPLES / "flange.pdf", "out/m.png", "--threads", "64"]
    assert shop.run_capped(*command).returncode == 0


def test_the_manual_lists_each_limit_with_its_default(shop):
    page = (hostile.SAMPLES.parent / "docs/limits.md").read_text()
    listed = dict(re.findall(r"^\| `(--max-\w+) \w+` \| (\S+) \|", page, re.MULTILINE))
    usage = " ".join(shop.run_capped("convert", "--help").stdout.split())
    assert listed == dict(re.findall(r"(--max-\w+) <\w+> .*?\[default: (\S+)\]", usage))
    assert set(listed) == set(re.findall(r"--max-\w+", usage))
    # Each flag is obeyed, and named by the message.
    for flag in listed:
        source = hostile.SAMPLES / "assembly.jt"
        assert_refused(shop, source, flag, flag, "0")
