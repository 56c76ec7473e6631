"""The manual's examples in Python and in Rust."""

import re
import shutil

import pytest

from .support import ROOT, SAMPLES, python, run

PAGES = [
    str(page.relative_to(ROOT)) for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
]


def examples_of(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(r"^```python\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(SAMPLES, tmp_path / "samples", ignore=lambda *_: ["generate"])
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if examples_of(page)])
def test_the_python_examples_run_as_one_program(folder, page):
    python("\n".join(examples_of(page)), cwd=folder)


def test_the_rust_examples_run(program, folder):
    run(program.parent / "examples" / "tour", cwd=folder)
    assert {path.name for path in folder.iterdir()} == {"samples", "assembly.stl", "fins.jt"}
