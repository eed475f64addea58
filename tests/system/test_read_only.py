"""A library that can't be written can still be read, and nothing in it changes."""
import contextlib
import os
import shutil
import sqlite3
import subprocess

import pytest
from harness import Akin

NAME = "samples/plate.step"


class Visitor(Akin):
    """The command of a user who may not write to the library.

    Root may write anywhere, so it gives up that right, and the library goes to another user. Anyone
    else takes away their own right to write.
    """

    def __init__(self, library):
        super().__init__("--library", library)
        self.library = library
        if os.geteuid() == 0:
            self.command[:0] = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]
            subprocess.run(["chown", "-R", "65534:65534", library], check=True)
            subprocess.run(["chmod", "-R", "go=rX", library], check=True)
        else:
            subprocess.run(["chmod", "-R", "a-w", library], check=True)

    def files(self):
        return {path: path.stat().st_mtime_ns for path in [self.library, *self.library.rglob("*")]}


@pytest.fixture
def library(copy, tmp_path):
    """Its name has characters that mean something in the URIs of SQLite."""
    folder = (tmp_path / "library").rename(tmp_path / "job #12? 100%")
    yield folder
    subprocess.run(["chmod", "-R", "u+rwX", folder], check=True)


def test_all_that_only_reads_works(library, stocked, samples, queries, tmp_path):
    visitor = Visitor(library)
    before = visitor.files()
    (scratch := tmp_path / "scratch").mkdir()
    (tmp_path / "new.step").write_text((samples / "plate.step").read_text() + "\n")

    assert visitor("list") == stocked("list")
    assert visitor.hits(queries) == stocked.hits(queries)
    found = visitor("search", "shape", tmp_path / "new.step", env={"TMPDIR": str(scratch)})
    assert found["hits"][0]["name"] == NAME and not list(scratch.iterdir())
    assert visitor("status")["read_only"] and not stocked("status")["read_only"]
    assert not visitor("map", NAME, "--to", "solidedge")["learnt"]
    visitor("export", NAME, "--as", "step", "-o", tmp_path / "out.step")
    assert visitor("backup", tmp_path / "backup")["files"] == len(stocked.names())

    for words in ["add", tmp_path / "new.step"], ["remove", NAME], ["reindex"]:
        error = visitor(*words, status=1)["error"]
        assert error["code"] == "denied" and "can only be read" in error["message"]
    assert visitor.files() == before


def test_a_library_without_a_snapshot_is_searched(library, stocked, queries):
    shutil.rmtree(library / "snapshot")
    assert Visitor(library).hits(queries) == stocked.hits(queries)


def test_a_copy_made_in_mid_use_has_its_newest_commits(library, tmp_path):
    with contextlib.closing(sqlite3.connect(library / "library.db")) as keeps_the_log:
        keeps_the_log.execute("SELECT * FROM head").fetchall()
        Akin("--library", library)("remove", NAME)
        for name in "whole", "no-index":
            subprocess.run(["cp", "-r", library, tmp_path / name], check=True)
    (tmp_path / "no-index/library.db-shm").unlink()
    for name in "whole", "no-index":
        names = Visitor(tmp_path / name).names()
        assert names and NAME not in names


def test_a_library_that_cannot_be_read_does_not_pass_for_empty(library):
    visitor = Visitor(library)
    library.chmod(0)
    assert "Permission denied" in visitor("list", status=1)["error"]["message"]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be two users")
def test_a_visitor_sees_what_the_owner_changes(library, cluster, stocked):
    web, owner = cluster.server(Visitor(library)).web, Akin("--library", library)
    names = stocked.names()

    def check():
        assert [part["name"] for part in web("list")["parts"]] == names
        assert web("search", kind="shape", part=names[0])["searched"] == len(names)

    # The owner comes and goes between two requests, then stays for a while, and then is gone again.
    check()
    owner("remove", names.pop())
    check()
    staying = cluster.server(owner)
    for _ in range(2):
        staying.web("remove", names=[names.pop()])
        check()
    staying.stop()
    owner("remove", names.pop())
    check()
