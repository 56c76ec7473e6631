"""The examples of the pages on Python and on the Rust library."""

import re
import shutil

import pytest

from .support import ROOT, SAMPLES, python, run


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(SAMPLES, tmp_path / "samples", ignore=lambda *_: ["generate"])
    return tmp_path


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_examples_run_as_one_program(folder, page):
    text = (ROOT / page).read_text(encoding="utf-8")
    examples = re.findall(r"^```python\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    assert examples
    python("\n".join(examples), cwd=folder)


def test_the_rust_examples_run(program, folder):
    run(program.parent / "examples" / "tour", cwd=folder)
    assert {path.name for path in folder.iterdir()} == {"samples", "assembly.stl", "fins.jt"}
