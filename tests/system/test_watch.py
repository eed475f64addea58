"""What `add` and `watch` take from a folder, and what `watch` does when files come and go."""
import contextlib
import json
import os
import shutil
import signal
import subprocess
import tarfile
import time

import mesh_files
import pytest
from harness import ROOT, Akin, await_workers, redis_command, wait_until
from shelf import STORES, Shelf, library_on

COST = {"cost": "12"}
CLUTTER = [
    "a.20300131-143000.FCBak",
    "a.FCStd1",
    "~$a.step",
    "sub/oldversions/a.0001.step",
    "$RECYCLE.BIN/S-1-5/$R1.step",
    "~snapshot/hourly.0/a.step",
    "~snapshot/hourly.1/a.step",
]


@pytest.fixture(scope="module", params=STORES)
def library(request, tmp_path_factory):
    with library_on(request.param, tmp_path_factory.mktemp(request.param)) as akin:
        yield akin


@pytest.fixture
def shelf(library, samples, tmp_path):
    return Shelf(library, samples, tmp_path)


# For what the client decides alone.
on_one_store = pytest.mark.parametrize("library", ["redis"], indirect=True)


class Watch:
    """A running `akin watch`, and the events that it has printed."""

    def __init__(self, akin, folder, output, flags):
        self.output = output
        with open(output, "w") as file:
            self.process = akin.start(
                "watch", folder, "--interval", 0.05, "--json", *flags, stdout=file
            )

    def listed(self, key):
        events = [json.loads(line) for line in self.output.read_text().split("\n")[:-1]]
        items = [item for event in events for item in event.get("result", {}).get(key, [])]
        # A file's copies would bring in the names of other files.
        return [{**item, "duplicates": None} if key == "files" else item for item in items]

    def wait_for(self, key, text, count=1):
        """Waits until that many items of the events' lists under the key hold the text."""

        def found():
            assert self.process.poll() is None
            items = [item for item in self.listed(key) if text in json.dumps(item)]
            return len(items) >= count and items

        return wait_until(found)[-1]

    @contextlib.contextmanager
    def paused(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)


@contextlib.contextmanager
def watching(shelf, *flags):
    watch = Watch(shelf.akin, shelf.path, shelf.path.with_name("events.jsonl"), flags)
    try:
        yield watch
    finally:
        watch.process.terminate()
        status = watch.process.wait(90)
    assert status == 0


def settle(shelf, watch, name):
    """Returns once the watch has dealt with all that was done before."""
    shelf.put(name, "clamp.step")
    watch.wait_for("files", name)


def test_a_library_inside_the_watched_folder_loses_nothing(samples, tmp_path):
    shelf = Shelf(None, samples, tmp_path)
    shelf.akin = Akin("--library", shelf.path / "library")
    shelf.put("a.step")
    shelf.add()
    os.link(shelf.path / "library/library.db", shelf.path / "hard-link")
    (shelf.path / "link").symlink_to("library/library.db-shm")
    shelf.akin("backup", shelf.path / "backup")

    with watching(shelf) as watch:
        watch.wait_for("files", "a.step")
        for folder in "first", "second":
            shelf.akin("add", samples / "plate.step", "--into", folder)
        settle(shelf, watch, "b.step")
    expected = ["first/plate.step", "second/plate.step", shelf / "a.step", shelf / "b.step"]
    assert shelf.akin.names() == expected


def test_a_library_among_the_files_is_left_alone(samples, tmp_path):
    shutil.copy(samples / "plate.step", tmp_path)
    akin = Akin("--library", tmp_path)
    assert akin("add", ".", cwd=tmp_path)["skipped"] == 0
    akin("add", *os.listdir(tmp_path), cwd=tmp_path)
    assert akin.names() == ["plate.step"]
    database = tmp_path / "library.db"
    for words in ["inspect", database], ["edit", "--metadata", database]:
        assert "own database" in akin(*words, status=1)["error"]["message"]


@on_one_store
def test_a_watched_mesh_is_read_in_the_units_and_keeps_them_when_it_moves(shelf):
    (shelf.path / "a.stl").write_bytes(mesh_files.stl(mesh_files.box(3, 2, 1)))
    with watching(shelf, "--units", "cm") as watch:
        watch.wait_for("files", "a.stl")
    with watching(shelf) as watch:
        watch.wait_for("files", "a.stl")
        (shelf.path / "a.stl").rename(shelf.path / "b.stl")
        watch.wait_for("files", "b.stl")
    assert shelf.akin.part(shelf / "b.stl")["size"] == pytest.approx([30, 20, 10])
    assert shelf.revisions("b.stl") == [1]


def test_moves_are_followed(shelf):
    shelf.put_with_history("a.step")
    with watching(shelf) as watch:
        watch.wait_for("files", "a.step")
        (shelf.path / "sub").mkdir()
        (shelf.path / "a.step").rename(shelf.path / "sub/b.step")
        watch.wait_for("files", "sub/b.step")
    assert shelf.parts() == {"sub/b.step": (2, COST)}
    assert watch.listed("moved") == [{"from": shelf / "a.step", "to": shelf / "sub/b.step"}]
    assert shelf.revisions("sub/b.step") == [2, 1]
    assert shelf.parts("--removed") == {}


@on_one_store
def test_copies_of_one_part_keep_their_own_metadata_when_their_folder_is_renamed(shelf):
    folders = {"a": "z/a", "b": "y/b", "c": "x/c", "d": "w/d", "e": "v/e"}
    for folder in folders:
        shelf.put(f"{folder}/screw.step")
    (shelf.path / "a/screw.pmi.json").write_text('{"faces": [{"id": 1, "roughness": 1.6}]}')
    shelf.add()
    for old, new in folders.items():
        shelf.akin("edit", shelf / old, "--set", f"project={old}")
        os.renames(shelf.path / old, shelf.path / new)
    for suffix in "step", "pmi.json":
        (shelf.path / f"z/a/screw.{suffix}").rename(shelf.path / f"z/a/bolt.{suffix}")

    with watching(shelf) as watch:
        watch.wait_for("files", "name", 5)
    assert shelf.parts() == {
        f"{new}/{'bolt' if old == 'a' else 'screw'}.step": (1, {"project": old})
        for old, new in folders.items()
    }


@on_one_store
def test_a_file_that_changed_goes_along_with_its_folder(shelf):
    shelf.put("old/same.step")
    shelf.put_with_history("old/sub/a.step")
    (shelf.path / "old").rename(shelf.path / "new")
    shelf.put("new/sub/a.step", "clamp.step")
    with watching(shelf) as watch:
        watch.wait_for("files", "name", 2)
    assert shelf.parts() == {"new/same.step": (1, {}), "new/sub/a.step": (3, COST)}


@on_one_store
def test_a_rename_is_followed_though_the_file_changes_but_a_replacement_is_not(shelf):
    shelf.put_with_history("a.step")
    shelf.put("deleted.step")
    shelf.add("--set", "cost=12")
    if subprocess.check_output(["stat", "--format=%W", shelf.path], text=True).strip() == "0":
        pytest.skip("the file system does not record when a file was created")

    with watching(shelf) as watch:
        watch.wait_for("files", "name", 2)
        with watch.paused():
            (shelf.path / "a.step").rename(shelf.path / "b.step")
            shelf.put("b.step", "clamp.step")
            (shelf.path / "deleted.step").unlink()
            shelf.put("created.step", "bracket.step")
        watch.wait_for("files", "name", 4)
    assert shelf.parts() == {"b.step": (3, COST), "created.step": (1, {})}


@on_one_store
@pytest.mark.parametrize("way", ["new aside", "old aside", "old aside, deleted first", "both"])
def test_a_slow_save_by_way_of_a_temporary_name_makes_a_revision(shelf, way):
    shelf.put("other.step", "bracket.step")
    shelf.put_with_history("a.step")
    path, old, new = (shelf.path / name for name in ("a.step", "a.old1", "a.new1"))
    with watching(shelf) as watch:
        watch.wait_for("files", "a.step")
        if way in ("new aside", "both"):
            settle(shelf, watch, new.name)
        if way == "new aside":
            path.unlink()
            watch.wait_for("removed", "a.step")
        else:
            path.rename(old)
            watch.wait_for("files", old.name)
        if way == "old aside, deleted first":
            old.unlink()
            watch.wait_for("removed", old.name)

        os.replace(new if new.exists() else shelf.put(".saving", "clamp.step"), path)
        watch.wait_for("files", "a.step", 2)
        old.unlink(missing_ok=True)
        wait_until(lambda: shelf.parts() == {"a.step": (3, COST), "other.step": (1, {})})
    assert shelf.revisions("a.step") == [3, 2, 1]


def test_a_subfolder_that_was_briefly_empty_gets_its_history_back(shelf, tmp_path):
    shelf.put("other.step")
    shelf.put_with_history("sub/a.step")
    with watching(shelf) as watch:
        watch.wait_for("files", "sub/a.step")
        (shelf.path / "sub/a.step").rename(tmp_path / "away")
        watch.wait_for("removed", "sub/a.step")
        assert shelf.parts("--removed") == {"sub/a.step": (2, COST)}
        assert list(shelf.searched()) == ["other.step"]
        (tmp_path / "away").rename(shelf.path / "sub/a.step")
        watch.wait_for("files", "sub/a.step", 2)
    assert shelf.searched()["sub/a.step"] == COST
    assert shelf.revisions("sub/a.step") == [2, 1]
    assert shelf.parts("--removed") == {}


def test_what_was_removed_can_be_undeleted_also_from_a_backup(shelf, samples, tmp_path):
    shelf.put("final.step")
    shelf.put("stays.step")
    shelf.put_with_history("sub/a.step")
    with watching(shelf) as watch:
        watch.wait_for("files", "sub/a.step")
        shutil.rmtree(shelf.path / "sub")
        (shelf.path / "final.step").unlink()
        watch.wait_for("removed", shelf.name, 2)
        (part, _) = shelf.akin("list", shelf / "", "--removed")["parts"]
        assert part["kept_until"] - part["removed_at"] == pytest.approx(30 * 86400)
        shelf.akin("remove", shelf / "final.step")
        shelf.akin("undelete", shelf / "final.step", status=1)
        shelf.akin("backup", tmp_path / "backup")

        shelf.akin("undelete", shelf / "sub")
        settle(shelf, watch, "later.step")
    assert shelf.searched() == {"later.step": {}, "stays.step": {}, "sub/a.step": COST}

    shelf.akin = Akin("--library", tmp_path / "restored")
    shelf.akin("restore", tmp_path / "backup")
    shelf.akin("collect", "--blob-grace", 0.001)
    shelf.akin("undelete", shelf / "sub/a.step")
    assert shelf.parts() == {"stays.step": (1, {}), "sub/a.step": (2, COST)}
    shelf.akin("export", shelf / "sub/a.step", "--as", "source", "-o", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == (samples / "shaft.step").read_bytes()


def test_a_removed_file_is_forgotten_after_its_time(akin, samples, tmp_path):
    shelf = Shelf(akin, samples, tmp_path)
    shelf.put("stays.step")
    shelf.put_with_history("a.step")
    (shelf.path / "a.step").unlink()
    with watching(shelf, "--keep-removed", "90d") as watch:
        watch.wait_for("removed", "a.step")
    (part,) = akin("list", "--removed")["parts"]
    assert part["kept_until"] - part["removed_at"] == pytest.approx(90 * 86400)

    akin("collect", "--blob-grace", 0.001)
    assert akin("collect", "--blob-grace", 0.001, "--keep-removed", 0.001)["blobs_removed"] >= 3
    akin("undelete", shelf / "a.step", status=1)
    shelf.put("a.step")
    shelf.add()
    assert shelf.parts()["a.step"] == (3, {})


@on_one_store
def test_a_large_removal_has_to_be_confirmed(shelf, tmp_path):
    for number in range(8):
        shelf.put(f"{'big' if number < 6 else 'small'}/{number}.step")
    with watching(shelf) as watch:
        watch.wait_for("files", "name", 8)
        with watch.paused():
            (shelf.path / "big").rename(tmp_path / "away")
        assert "--confirm-removal 6" in watch.wait_for("errors", "conflict")["message"]
        shelf.put("new.step", "shaft.step")
        watch.wait_for("files", "new.step")
    assert len(watch.listed("errors")) == 1 and len(shelf.parts()) == 9

    with watching(shelf, "--confirm-removal", 5) as watch:
        watch.wait_for("errors", "--confirm-removal 6")
    with watching(shelf, "--confirm-removal", 6) as watch:
        watch.wait_for("removed", "big/", 6)
        with watch.paused():
            shelf.path.rename(tmp_path / "unmounted")
            shelf.path.mkdir()
        watch.wait_for("errors", "--confirm-removal 3")
    assert len(shelf.parts()) == 3 and len(shelf.parts("--removed")) == 6


@on_one_store
def test_a_large_removal_is_stopped_though_it_goes_file_by_file(shelf):
    paths = [shelf.put(f"{number}.step") for number in range(8)]
    with watching(shelf) as watch:
        watch.wait_for("files", "name", 8)
        for path in paths[:4]:
            path.unlink()
            watch.wait_for("removed", path.name)
        paths[4].unlink()
        watch.wait_for("errors", "--confirm-removal 1")
    assert len(shelf.parts()) == 4


def test_a_watch_removes_only_what_came_from_its_own_folder(shelf, tmp_path):
    other = tmp_path / "elsewhere" / shelf.name
    other.mkdir(parents=True)
    for name in "theirs.step", "both.step":
        shutil.copy(shelf.samples / "plate.step", other / name)
    shelf.akin("add", other)
    for name in "both.step", "mine.step", "same-content.step":
        shelf.put(name)

    with watching(shelf) as watch:
        watch.wait_for("files", "name", 3)
        watch.wait_for("warnings", "theirs.step")
        (shelf.path / "both.step").unlink()
        (shelf.path / "mine.step").unlink()
        watch.wait_for("removed", "mine.step")
    assert set(shelf.parts()) == {"theirs.step", "both.step", "same-content.step"}


def test_a_watch_adopts_the_files_of_a_format_1_library_and_leaves_the_others(samples, tmp_path):
    with tarfile.open(ROOT / "tests/fixtures/format-1/library.tar.xz") as archive:
        archive.extractall(tmp_path)
    shelf = Shelf(Akin("--library", tmp_path / "library"), samples, tmp_path)
    for name in "plate.step", "design.FCStd":
        shelf.akin("move", name, shelf / "")
    shelf.akin("export", shelf / "plate.step", "--as", "source", "-o", shelf.path)
    before = shelf.parts()

    with watching(shelf) as watch:
        watch.wait_for("warnings", "design.FCStd")
        watch.wait_for("files", "plate.step")
        (shelf.path / "plate.step").rename(shelf.path / "plate.stp")
        watch.wait_for("files", "plate.stp")
    before["plate.stp"] = before.pop("plate.step")
    assert shelf.parts() == before
    assert shelf.revisions("plate.stp") == [2, 1]


def test_a_file_is_tried_again_after_redis_was_out_of_memory(cluster, samples, tmp_path):
    redis = cluster.redis()
    broker = cluster.broker(redis.url)
    cluster.worker(broker)
    await_workers(broker.akin, 1)
    shelf = Shelf(broker.akin, samples, tmp_path)
    with watching(shelf) as watch:
        settle(shelf, watch, "first.step")
        redis_command(redis.port, "config", "set", "maxmemory", "1")
        shelf.put("a.step")
        watch.wait_for("errors", "OOM", 2)
        status = broker.akin("status")
        assert status["jobs"]["failed"] == 1
        assert status["failures"][0]["subject"] == shelf / "a.step"
        assert "OOM" in status["failures"][0]["message"]

        redis_command(redis.port, "config", "set", "maxmemory", "0")
        watch.wait_for("files", "a.step")
    assert list(shelf.parts()) == ["a.step", "first.step"]
    assert broker.akin("status")["failures"] == []


@on_one_store
def test_a_bad_file_is_tried_once_and_its_failure_goes_with_it(shelf):
    def failures():
        return [f for f in shelf.akin("status")["failures"] if f["subject"] == shelf / "bad.step"]

    (shelf.path / "bad.step").write_bytes((shelf.samples / "plate.step").read_bytes()[:2000])
    with watching(shelf) as watch:
        watch.wait_for("errors", "bad.step")
        time.sleep(0.2)
        settle(shelf, watch, "good.step")
        assert len(watch.listed("errors")) == len(failures()) == 1
        (shelf.path / "bad.step").unlink()
        wait_until(lambda: not failures())


@on_one_store
def test_clutter_is_skipped_but_not_removed(shelf):
    for name in ["a.step", *CLUTTER]:
        shelf.put(name)
    assert shelf.add()["skipped"] == len(CLUTTER)
    assert list(shelf.parts()) == ["a.step"]
    assert shelf.akin("add", shelf.path / "a.FCStd1", "--into", shelf.name)["skipped"] == 0

    shelf.add("--include-clutter")
    with watching(shelf, "--exclude", "a.step") as watch:
        settle(shelf, watch, "b.step")
    assert set(shelf.parts()) == {"a.step", "b.step", *CLUTTER}
    assert len(watch.listed("files")) == 1 and not watch.listed("errors")


@on_one_store
def test_exclude_takes_patterns(shelf):
    names = {"a.STP", "old", "b/old/c.step", "b/test/d.step", "test/e.step"}
    for name in names:
        shelf.put(name)
    for patterns, excluded in [
        (["*.stp", "old/"], {"a.STP", "b/old/c.step"}),
        (["test"], {"b/test/d.step", "test/e.step"}),
        (["/test"], {"test/e.step"}),
        (["b\\*.step"], {"b/old/c.step", "b/test/d.step"}),
    ]:
        result = shelf.add(*[word for pattern in patterns for word in ("--exclude", pattern)])
        assert {file["name"] for file in result["files"]} == {shelf / n for n in names - excluded}
        assert result["skipped"] == len(excluded)


def test_a_table_is_followed(shelf, formats, tmp_path):
    def save(text):
        (tmp_path / "draft").write_text(text)
        (tmp_path / "draft").replace(table)

    table = tmp_path / "parts.csv"
    shelf.akin("watch", shelf.path, "--metadata", table, status=1)
    shelf.put("a.step")
    shutil.copy(formats / "assembly.step", shelf.path / "pump.step")
    (pump,) = [file for file in shelf.add()["files"] if file["name"].endswith("pump.step")]
    part = pump["parts"][0].removeprefix(shelf / "")
    save("file,cost\na.step,1\nb.step,2\n")
    with watching(shelf, "--metadata", table) as watch:
        watch.wait_for("warnings", "b.step")
        settle(shelf, watch, "b.step")
        assert shelf.parts("--where", "cost > 0") == {
            "a.step": (1, {"cost": "1"}),
            "b.step": (1, {"cost": "2"}),
        }

        save("file,cost\na.step,3\na.step,4\n")
        watch.wait_for("errors", "two rows")
        settle(shelf, watch, "c.step")
        save(f"file,cost\na.step,3\nb.step,2\nc.step,5\n{part},6\n")
        watch.wait_for("files", f'{part}", "status')
    assert shelf.searched("cost > 2") == {
        "a.step": {"cost": "3"},
        "c.step": {"cost": "5"},
        part: {"cost": "6"},
    }

    save(f"file,cost\n{part},7\n")
    assert not shelf.add("--metadata", table).get("warnings")
    assert shelf.parts()[part] == (1, {"cost": "7"})
