import hashlib
import os
import shutil
import tracemalloc

import pytest

from runtime.bundle import open_bundle
from runtime.bundle.writer import stale_files, write_bundle
from runtime.errors import InputError
from tests.bundle.samples import FILES, PROGRAM, chunked, contents, edit_manifest, manifest, write

NEWER = {PROGRAM: "// changed é\n", "oracles/add.qasm": "// add\n"}
RENAMES = 8  # of a build of NEWER over FILES: three to stage it, five to install it


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "bundle")


def test_a_rebuild_equals_a_fresh_build_and_keeps_the_users_files(folder, tmp_path):
    notes = {"notes.txt": b"mine", "oracles/mine.qasm": b"mine too"}
    for name, text in notes.items():
        (folder / name).write_bytes(text)
    write(folder, NEWER)
    assert contents(folder) == contents(write(tmp_path / "fresh", NEWER)) | notes
    assert open_bundle(folder).manifest.files[PROGRAM] == hashlib.sha256(NEWER[PROGRAM].encode()).hexdigest()


def test_a_rebuild_mends_edited_and_missing_files(folder):
    before = contents(folder)
    (folder / PROGRAM).write_text("edited")
    (folder / "oracles/tail.qasm").unlink()
    assert contents(write(folder)) == before


def test_an_obsolete_file_that_was_edited_stays(folder):
    (folder / "oracles/tail.qasm").write_text("my experiment")
    assert contents(write(folder, NEWER))["oracles/tail.qasm"] == b"my experiment"


def test_a_users_file_in_the_way_is_refused(folder):
    (folder / "oracles/add.qasm").write_text("mine")
    before = contents(folder)
    with pytest.raises(InputError, match=r"add\.qasm: no build wrote this"):
        write(folder, NEWER)
    assert contents(folder) == before


@pytest.mark.parametrize("text", ['{"name": "my web app", "files": {"notes.txt": ""}}', "[]", "{", ""])
def test_a_foreign_manifest_is_not_overwritten(tmp_path, text):
    (tmp_path / "manifest.json").write_text(text)
    with pytest.raises(InputError, match=r"manifest\.json"):
        write(tmp_path)
    assert contents(tmp_path) == {"manifest.json": text.encode()}


def test_an_old_manifest_that_points_outside_deletes_nothing(folder, tmp_path):
    (tmp_path / "outside.qasm").write_text("mine")
    edit_manifest(folder, lambda data: data["files"].update({"../outside.qasm": hashlib.sha256(b"mine").hexdigest()}))
    with pytest.raises(InputError, match=r"outside\.qasm"):
        write(folder)
    assert (tmp_path / "outside.qasm").exists()


def test_nothing_is_written_or_deleted_through_a_link(folder, tmp_path):
    shutil.move(folder / "oracles", tmp_path / "elsewhere")
    (folder / "oracles").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(InputError, match="symbolic link"):
        write(folder, NEWER)
    write(folder, {PROGRAM: ""})
    assert list(contents(tmp_path / "elsewhere")) == ["tail.qasm"]


def test_a_file_as_the_folder_is_refused(folder):
    with pytest.raises(InputError, match="a bundle is a folder"):
        write(folder / PROGRAM)


def test_a_failure_while_rendering_changes_nothing(folder, tmp_path):
    def failing():
        yield "// half"
        raise RuntimeError

    before = contents(folder)
    for target in (folder, tmp_path / "new"):
        with pytest.raises(RuntimeError):
            write_bundle(target, [("oracles/tail.qasm", ["// new"]), (PROGRAM, failing())], manifest)
    assert contents(folder) == before
    assert not (tmp_path / "new").exists()


def test_a_bundle_that_the_runtime_would_refuse_is_not_written(folder):
    before = contents(folder)
    with pytest.raises(InputError, match="not listed under files"):
        write(folder, {"oracles/tail.qasm": "// no program"})
    assert contents(folder) == before


def fail_at_rename(monkeypatch, index, fail):
    replace, calls = os.replace, iter(range(1000))
    monkeypatch.setattr(os, "replace", lambda *paths: fail() if next(calls) == index else replace(*paths))


@pytest.mark.parametrize("index", range(RENAMES))
def test_an_interrupt_at_any_rename_leaves_the_old_bundle(folder, monkeypatch, index):
    def interrupt():
        raise KeyboardInterrupt

    before = contents(folder)
    fail_at_rename(monkeypatch, index, interrupt)
    with pytest.raises(KeyboardInterrupt):
        write(folder, NEWER)
    assert contents(folder) == before


@pytest.mark.parametrize("index", range(RENAMES))
def test_the_next_build_recovers_from_a_kill_at_any_rename(folder, tmp_path, monkeypatch, index):
    before, killed = contents(folder), tmp_path / "killed"

    def snapshot():
        shutil.copytree(folder, killed)
        raise KeyboardInterrupt

    fail_at_rename(monkeypatch, index, snapshot)
    with pytest.raises(KeyboardInterrupt):
        write(folder, NEWER)
    if index <= 3:
        assert open_bundle(killed).digest == open_bundle(folder).digest
    else:
        with pytest.raises(InputError, match="cut off"):
            open_bundle(killed)
    assert contents(write(killed)) == before


def test_a_second_build_into_the_same_folder_is_refused(folder):
    def files():
        with pytest.raises(InputError, match="another build"):
            write(folder)
        yield from chunked(NEWER)

    write_bundle(folder, files(), manifest)
    assert open_bundle(folder).read(PROGRAM) == NEWER[PROGRAM]


def test_files_are_streamed(tmp_path):
    write(tmp_path)
    tracemalloc.start()
    write_bundle(tmp_path, [(PROGRAM, ("x" * 2**16 for _ in range(320)))], manifest)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (tmp_path / PROGRAM).stat().st_size == 20 * 2**20 > 10 * peak


def test_stale_files_are_those_that_a_build_would_touch(folder, tmp_path):
    (folder / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    assert stale_files(folder, chunked(FILES), manifest) == []
    assert stale_files(folder, chunked(NEWER), manifest) == sorted({"manifest.json", *FILES, *NEWER})
    assert stale_files(tmp_path / "none", chunked(FILES), manifest) == ["manifest.json", *FILES]
    assert contents(tmp_path) == before
    (folder / PROGRAM).write_text("edited")
    assert stale_files(folder, chunked(FILES), manifest) == [PROGRAM]
