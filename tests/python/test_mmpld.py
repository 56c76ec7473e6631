"""Frames of particles, against the bytes of the format and against ASE."""

import struct

import ase.io
import numpy as np
import pytest

import facetry
from facetry import mmpld

from .support import SAMPLES, printed

DROP = SAMPLES / "drop.mmpld"
POINTS = np.arange(12, dtype=np.float32).reshape(4, 3)


def test_frames_are_what_ase_reads_of_the_same_file(tmp_path):
    facetry.convert(DROP, tmp_path / "drop.xyz")
    theirs = ase.io.read(tmp_path / "drop.xyz", ":")
    for frames in (
        mmpld.open(DROP),
        mmpld.open(DROP.read_bytes()),
        mmpld.open(tmp_path / "drop.xyz"),
    ):
        assert len(frames) == len(theirs) > 3
        for frame, atoms in zip(frames[::-2], theirs[::-2], strict=True):
            assert np.allclose(frame.positions, atoms.positions, atol=1e-5)
        assert len(frames[-1]) == len(theirs[-1])
        with pytest.raises(IndexError):
            frames[len(frames)]


def test_columns_are_views_of_the_file():
    frames = mmpld.open(DROP)
    positions = frames[1].lists[0].positions
    assert np.shares_memory(positions, frames[1].lists[0].positions)
    assert not positions.flags.writeable
    assert "iframe" in frames[1:3]._repr_html_()


def test_the_writer_lays_the_bytes_out_as_specified(tmp_path):
    with mmpld.Writer(tmp_path / "a.mmpld") as writer:
        writer.append(mmpld.Particles(POINTS.tolist(), radii=0.1, colors="#102030"), time=2.5)
    content = (tmp_path / "a.mmpld").read_bytes()
    assert struct.unpack_from("<6sHI6f", content) == (b"MMPLD\0", 102, 1, 0, 1, 2, 9, 10, 11)
    start, end = struct.unpack_from("<2Q", content, 60)
    head = struct.pack("<fIBBf4BQ", 2.5, 1, 1, 0, 0.1, 16, 32, 48, 255, 4)
    assert content[start:end] == head + POINTS.tobytes()


def test_frames_are_copied_whole_even_onto_their_own_file(program, tmp_path):
    path = tmp_path / "a.mmpld"
    path.write_bytes(DROP.read_bytes())
    with mmpld.Writer(path, strict=True) as writer:
        for frame in mmpld.open(path):
            writer.append(frame)
        writer.append(mmpld.open(path)[0], time=99)
    assert printed(program, "validate", path)["valid"]
    *copied, last = mmpld.open(path)
    assert last.time == 99
    for ours, theirs in zip(copied, mmpld.open(DROP), strict=True):
        assert ours.time == theirs.time
        for one, other in zip(ours.lists, theirs.lists, strict=True):
            for column in ("positions", "radii", "colors", "intensities"):
                assert np.array_equal(getattr(one, column), getattr(other, column))


def test_types_become_lists_and_doubles_need_version_1_3(tmp_path):
    path, thirds = tmp_path / "a.mmpld", POINTS.astype(float)[::-1] / 3
    with mmpld.Writer(path, format_version="1.3", strict=True) as writer:
        writer.append(mmpld.Particles(thirds, types=[1, 2, 1, 2], intensities=[5, 6, 7, 8]))
    first, second = mmpld.open(path)[0].lists
    assert (first.positions == thirds[::2]).all() and second.intensities.tolist() == [6, 8]

    with pytest.warns(facetry.DiagnosticWarning, match="rounded"), mmpld.Writer(path) as writer:
        writer.append(thirds)
    with pytest.raises(facetry.LossError), mmpld.Writer(tmp_path / "b", strict=True) as writer:
        writer.append(thirds)
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_appears_whole_or_not_at_all(tmp_path):
    path = tmp_path / "a.mmpld"
    path.write_text("earlier")
    with pytest.raises(ZeroDivisionError), mmpld.Writer(path) as writer:
        writer.append(POINTS)
        assert list(tmp_path.iterdir()) == [path]
        raise ZeroDivisionError
    with pytest.raises(facetry.UsageError, match="closed"):
        writer.append(POINTS)
    with pytest.raises(facetry.UsageError, match="at least one frame"):
        mmpld.Writer(path).close()
    with pytest.raises(facetry.UsageError, match="not XYZ"):
        mmpld.Writer(tmp_path / "a.xyz")
    with pytest.raises(FileNotFoundError):
        mmpld.Writer(tmp_path / "none" / "a.mmpld")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"


def test_a_refused_frame_leaves_the_writer_usable(tmp_path):
    with mmpld.Writer(tmp_path / "a.mmpld") as writer:
        for columns, message in [
            ({"radii": [1, 2]}, "radii must have the shape"),
            ({"radii": -1}, "negative"),
            ({"types": [1, 2, 3, -4]}, r"types\[3\] is -4"),
            ({"colors": np.full((4, 3), 300)}, "0 to 255"),
        ]:
            with pytest.raises(facetry.UsageError, match=message):
                writer.append(mmpld.Particles(POINTS, **columns))
        with pytest.raises(facetry.UsageError, match="is nan"):
            writer.append(POINTS * np.nan)
        writer.append([mmpld.Particles(POINTS[:1]), mmpld.Particles(POINTS)])
        writer.append([])
    assert [len(frame) for frame in mmpld.open(tmp_path / "a.mmpld")] == [5, 0]


def test_a_file_that_was_rewritten_in_place_is_refused(tmp_path):
    with mmpld.Writer(tmp_path / "a.mmpld") as writer:
        writer.append(np.zeros((100_000, 3), np.float32))
    frames = mmpld.open(tmp_path / "a.mmpld")
    (tmp_path / "a.mmpld").write_bytes(b"")
    with pytest.raises(facetry.FileAccessError, match="changed while it was open"):
        frames[0]


def test_a_scene_says_that_it_is_one_frame_of_many():
    with pytest.warns(facetry.DiagnosticWarning, match="the scene holds only one"):
        assert facetry.open(DROP).meshes
    last = facetry.open(DROP, frame=3, strict=True)
    assert last.diagnostics == ()
    points = np.concatenate([mesh.vertices for mesh in last.meshes])
    assert np.array_equal(points, mmpld.open(DROP)[3].positions)


def test_another_format_is_named():
    with pytest.raises(facetry.UsageError, match="JT file holds no frames"):
        mmpld.open(SAMPLES / "assembly.jt")
