"""Fixtures for the tests in which other programs judge what facetry writes."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent

# The interpreters that tests start find the package where `scripts/python-build` left it.
os.environ["PYTHONPATH"] = str(ROOT / "python")


class Facetry:
    """The program, run in a test's own folder."""

    def __init__(self, program, folder):
        self.program = program
        self.folder = folder

    def __call__(self, *arguments, code=0):
        command = [self.program, *map(str, arguments)]
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        assert run.returncode == code, run.stderr
        return run

    def convert(self, source, name, *flags):
        """Converts into the test's folder, and returns the output's path."""
        self("convert", source, name, *flags)
        return self.folder / name

    def info(self, file, *flags):
        return json.loads(self("info", file, "--json", *flags).stdout)


@pytest.fixture(scope="session")
def program():
    """The program that `cargo test` built."""
    path = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "facetry"
    assert path.exists(), "run `cargo build` first"
    return path.resolve()


@pytest.fixture
def facetry(program, tmp_path):
    return Facetry(program, tmp_path)


@pytest.fixture(scope="session")
def samples():
    return ROOT / "samples"


@pytest.fixture(scope="session")
def corpus():
    """The folder of real files. A test that asks for it is skipped without one."""
    folder = os.environ.get("FACETRY_CORPUS")
    if not folder:
        pytest.skip("set FACETRY_CORPUS to test real files")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def validate_gltf():
    """Asserts that the Khronos validator finds no error in some files, and returns its reports."""
    folder = ROOT / "tests" / "gltf-validator"
    if not (folder / "node_modules" / "gltf-validator").exists():
        subprocess.run([ROOT / "scripts" / "need", "npm", "npm"], check=True)
        install = ["npm", "install", "--no-package-lock", "--no-audit", "--no-fund"]
        subprocess.run(install, cwd=folder, check=True)

    def validate(*files):
        command = ["node", folder / "validate.js", *files]
        reports = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        for file, report in zip(files, reports, strict=True):
            errors = [found for found in report["issues"]["messages"] if found["severity"] == 0]
            assert not errors, f"{file}: {errors[:5]}"
        return reports

    return validate
