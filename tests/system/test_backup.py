"""A backup folder keeps every state of one library, and gives any of them back."""
import datetime
import os
import shutil
import tarfile

import pytest
from harness import ROOT, Akin


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def restored(folder, *flags, **options):
    """A new library, from the backup in that folder."""
    akin = Akin("--library", folder.parent / os.urandom(4).hex())
    akin("restore", folder, *flags, **options)
    return akin


@pytest.fixture
def stranger(tmp_path, samples):
    """Another library, which has one of the same files under the same name."""
    akin = Akin("--library", tmp_path / "stranger")
    akin("add", samples / "plate.step", "--into", "samples")
    return akin


def test_a_folder_of_another_library_is_refused_untouched(copy, stranger, tmp_path):
    copy("backup", tmp_path / "backup")
    before = contents(tmp_path / "backup")
    error = stranger("backup", tmp_path / "backup", status=1)["error"]
    assert error["code"] == "conflict" and "another library" in error["message"]
    assert contents(tmp_path / "backup") == before


def test_other_things_are_not_taken_for_a_backup(copy, tmp_path):
    assert "blob folder" in copy("backup", tmp_path / "library/blobs", status=1)["error"]["message"]
    (tmp_path / "manifest").write_text("crate 1: 12 pumps\n")
    copy("backup", tmp_path, status=1)
    assert (tmp_path / "manifest").read_text() == "crate 1: 12 pumps\n"
    assert Akin("--library", tmp_path / "new")("restore", tmp_path / "none", status=1)
    assert not (tmp_path / "new").exists()


def test_a_backup_after_a_mistake_keeps_the_good_one(copy, stocked, tmp_path):
    folder = tmp_path / "backup"
    good = copy("backup", folder)["state"]
    copy("remove", *copy.names()[1:])
    bad = copy("backup", folder)["state"]
    assert copy("restore", folder, "--list")["states"] == [good, bad]
    assert restored(folder).names() == restored(folder, "--at", bad).names() == copy.names()
    assert restored(folder, "--at", good)("list") == stocked("list")

    # The library that made the mistake can take the files back too.
    assert copy("restore", folder, "--at", good, "--overwrite")["state"] == good
    assert copy("list") == stocked("list")
    assert copy.search("samples/shaft.step")["searched"] == len(stocked.names())


def test_a_time_is_read_as_people_write_it(stranger, tmp_path):
    folder = tmp_path / "backup"
    stranger("backup", folder)
    (folder / "manifest").unlink()
    (state,) = (folder / "states").iterdir()
    for name in "20200630T215959.999Z", "20200630T220000.000Z", "20200701T123020.000Z":
        shutil.copy(state, folder / "states" / name)

    def chosen(time, **options):
        words = "restore", folder, "--overwrite", "--at", time
        return stranger(*words, env={"TZ": "CET-1CEST,M3.5.0,M10.5.0/3"}, **options)

    noon = datetime.datetime(2020, 7, 1, 12, 30, 20, tzinfo=datetime.timezone.utc)
    for time, expected in [
        ("2020-06-30", "2020-06-30T21:59:59.999Z"),
        ("2020-06-30T21:59:59.999Z", "2020-06-30T21:59:59.999Z"),
        ("2020-07-01 14:29", "2020-06-30T22:00:00.000Z"),
        ("2020-07-01 14:30", "2020-07-01T12:30:20.000Z"),
        ("2020-07-01T07:30:19-05:00", "2020-06-30T22:00:00.000Z"),
        (noon.isoformat(), "2020-07-01T12:30:20.000Z"),
        (noon.timestamp(), "2020-07-01T12:30:20.000Z"),
    ]:
        assert chosen(time)["state"] == expected, time
    assert "first is from 2020-06-30" in chosen("2020-06-29", status=1)["error"]["message"]
    for wrong in "2021-02-29", "2020-07-01 25:00", "1/7/2020", "2020":
        assert wrong in chosen(wrong, status=2)["error"]["message"]


def test_a_restored_library_goes_on_with_the_folder_that_it_came_from(copy, tmp_path):
    folder = tmp_path / "backup"
    first = copy("backup", folder)["state"]
    successor = restored(folder)
    second = successor("backup", folder)
    assert "another copy" in second["warnings"][0]
    assert "warnings" not in successor("backup", folder)
    assert successor("restore", folder, "--list")["states"][:2] == [first, second["state"]]


def test_damage_costs_only_what_it_touches(copy, tmp_path):
    folder = tmp_path / "backup"
    copy("backup", folder)
    (folder / "manifest").write_bytes(b"rot")
    blobs = contents(folder).items()
    entries = [(path, content) for path, content in blobs if b"revisions" in content]
    (entry,) = [path for path, content in entries if b"samples/shaft.step" in content]
    entry.write_bytes(b"rot")
    assert len(restored(folder, status=3).names()) == len(copy.names()) - 1
    copy("backup", folder)
    assert restored(folder).names() == copy.names()


def test_a_backup_of_format_1_is_restored_guarded_and_kept(stranger, tmp_path):
    for name in "library", "backup":
        with tarfile.open(ROOT / f"tests/fixtures/format-1/{name}.tar.xz") as archive:
            archive.extractall(tmp_path)
    folder, akin = tmp_path / "backup", Akin("--library", tmp_path / "library")
    os.utime(folder / "manifest", (1.6e9, 1.6e9))
    names = akin.names()
    assert restored(folder).names() == names

    assert stranger("backup", folder, status=1)["error"]["code"] == "conflict"
    akin("remove", *{part["file"] for part in akin("list")["parts"]})
    assert "warnings" not in akin("backup", folder)
    assert restored(folder).names() == []
    old = restored(folder, "--at", "2021-01-01")
    assert old.names() == names and old.part("plate.step@1")["faces"]
