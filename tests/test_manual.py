"""Every command in the manual is run, and what its pages name exists.

CONTRIBUTING.md gives the rules for a page's code blocks.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
FENCE = re.compile(r"^ *```(\S*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)

# These build, install or serve, so only the files and packages that they name are looked for.
NOT_RUN = re.compile(
    r"(\w+=\S+ +)*(cargo|scripts/\S+|fuzz/\S+|pip|python3? -m pip|maturin|npm|rustup|git|dask)( |$)"
)
CARGO_RUN = re.compile(r"^cargo run (--release )?-- ")
EXITS = re.compile(r"(.*?) +#.*\bexits (\d+)")

# The viewer serves until it is interrupted, so it is asked for its page and then stopped.
PRELUDE = r"""
set -euo pipefail
facetry() {
    if [ "${1-}" != view ]; then command facetry "$@"; return; fi
    local line server status=0
    mkfifo .address
    case " $* " in *" --no-open "*) ;; *) set -- "$@" --no-open ;; esac
    "$(type -P facetry)" "$@" >.address &
    server=$!
    read -r line <.address || true
    rm .address
    "$PYTHON" -c "$FETCH" "$line" || status=1
    kill "$server"
    return "$status"
}
"""
FETCH = """
import sys, urllib.request as web
assert b"<script" in web.build_opener(web.ProxyHandler({})).open(sys.argv[1]).read()
"""

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language):
    found = FENCE.findall(page.read_text(encoding="utf-8"))
    return [code for tag, code in found if tag.split(",")[0] == language]


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def assert_named_things_exist(command):
    words = shlex.split(command, comments=True)
    manifests = "".join(path.read_text() for path in ROOT.glob("*/*/Cargo.toml"))
    for before, word in zip(["", *words], words, strict=False):
        if before == "-p":
            assert f'name = "{word}"' in manifests, command
        elif re.match(r"(scripts|crates|samples|tests|bench|viewer|python)/", word):
            assert list(ROOT.glob(word)), command


def as_run(line):
    """A line of a block as the test runs it."""
    line = CARGO_RUN.sub("facetry ", line)
    if NOT_RUN.match(line):
        assert_named_things_exist(line)
        return ":"
    if failing := EXITS.match(line):
        return f"status=0; ({failing[1]}) || status=$?; [ $status = {failing[2]} ]"
    return line


@each_page
def test_the_commands_run(page, program, tmp_path):
    shutil.copytree(ROOT / "samples", tmp_path / "samples", ignore=lambda *_: ["generate"])
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    script = PRELUDE + "set -x\n" + "\n".join(map(as_run, lines))
    path = os.pathsep.join([str(program.parent), os.environ["PATH"]])
    run = subprocess.run(
        ["bash", "-c", script],
        cwd=tmp_path,
        env={**os.environ, "PATH": path, "PYTHON": sys.executable, "FETCH": FETCH},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        timeout=300,
        check=False,
    )
    assert run.returncode == 0, run.stderr[-2000:]


@each_page
def test_no_block_escapes_its_test(page):
    tags = {tag.split(",")[0] for tag, _ in FENCE.findall(page.read_text(encoding="utf-8"))}
    assert tags <= {"sh", "python", "rust", "toml", "json", "text"}
    assert not re.search(r"^facetry ", "".join(blocks(page, "text")), re.MULTILINE)
    for code in blocks(page, "rust"):
        comment, _, excerpt = code.partition("\n")
        source = (ROOT / comment.removeprefix("// ")).read_text(encoding="utf-8")
        assert "".join(excerpt.split()) in "".join(source.split()), comment


def test_the_process_file_in_the_manual_works(facetry, samples, tmp_path):
    [process] = blocks(ROOT / "docs/mem.md", "toml")
    process = process.replace('"ANCHOR"', '"SACOX1_CUT"').replace('"BEAM"', '"MMPOLY1"')
    (tmp_path / "beam.toml").write_text(process)
    drawn = facetry("section", samples / "device.mem", "a.svg", "--process", "beam.toml", "--json")
    assert '"POLY"' in drawn.stdout


@pytest.fixture(scope="module")
def helps(program):
    """The help of each command."""

    def of(*command):
        return subprocess.check_output([program, *command, "--help"], text=True)

    listed = of().partition("Commands:")[2].partition("\n\n")[0]
    return {name: of(name) for name in re.findall(r"^  (?!help)(\w+)", listed, re.MULTILINE)}


@each_page
def test_the_commands_and_flags_in_the_text_exist(page, helps):
    cluster = (ROOT / "python/facetry/cluster/__main__.py").read_text(encoding="utf-8")
    for span in re.findall(r"`([^`\n]+)`", prose(page)):
        command = re.match(r"facetry ([a-z]+)", span)
        if command or span.startswith("--"):
            known = helps[command[1]] if command else cluster + "".join(helps.values())
            for flag in re.findall(r"--[a-z][a-z-]*[a-z](?![a-z-])", span):
                assert re.search(rf"{flag}(?![a-z-])", known), span
        elif NOT_RUN.match(span) or re.fullmatch(r"(crates|samples|tests|viewer)/[\w./-]+", span):
            assert_named_things_exist(span)


def test_every_command_and_flag_is_in_the_manual(helps):
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    flags = set(re.findall(r"^ +(?:-\w, )?(--[a-z-]+)", "".join(helps.values()), re.MULTILINE))
    assert [it for it in [*flags, *map("facetry {}".format, helps)] if it not in manual] == []


@each_page
def test_the_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose(page)):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", prose(linked), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
            assert anchor in slugs, target


def test_every_page_is_linked_from_the_readme():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []
