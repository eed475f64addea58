import os
import shutil
import sqlite3
import subprocess

import msgpack
import pytest
from harness import BUILD, ROOT, Akin, free_port, wait_until


def test_files_are_named_as_cp_would_name_them(akin, samples, tmp_path):
    folder = tmp_path / "lib/x"
    folder.mkdir(parents=True)
    shutil.copy(samples / "plate.step", folder / "y.step")
    akin("add", tmp_path / "lib/", folder / "y.step")
    akin("add", ".", "--into", "old/", cwd=tmp_path / "lib")
    assert akin.names() == ["lib/x/y.step", "old/x/y.step", "y.step"]
    shutil.copy(samples / "shaft.step", tmp_path / "y.step")
    errors = akin("add", folder / "y.step", tmp_path / "y.step", status=1)["errors"]
    assert [error["code"] for error in errors] == ["conflict"] * 2


def test_revisions_metadata_and_sources(akin, samples, tmp_path):
    def add(sample, *flags):
        shutil.copy(samples / sample, tmp_path / "a.step")
        (file,) = akin("add", tmp_path / "a.step", *flags)["files"]
        return file["status"], file["revision"], akin("status")["sequence"]

    assert add("plate.step") == ("added", 1, 1)
    assert add("plate.step") == ("unchanged", 1, 1)
    assert add("plate.step", "--set", "cost=4=2") == ("updated", 1, 2)
    assert add("shaft.step") == ("revised", 2, 3)
    (hit,) = akin.search("a.step")["hits"]
    assert (hit["score"], hit["metadata"]) == (1, {"cost": "4=2"})
    akin("export", "a.step@1", "--as", "source", "-o", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == (samples / "plate.step").read_bytes()

    akin("remove", "a.step")
    assert akin.search(samples / "plate.step")["searched"] == 0
    assert add("clamp.step") == ("added", 3, 5)
    assert akin("collect", "--blob-grace", 0.001)["blobs_removed"] >= 4
    shutil.rmtree(tmp_path / "library/snapshot")
    assert akin.search("a.step")["hits"][0]["score"] == 1


@pytest.mark.parametrize(
    "words, status, cause",
    [
        (["search", "feature", "samples/plate.step", "--faces", "99"], 1, "no face 99"),
        (["search", "feature", "nothing.step"], 1, "nothing.step: no such"),
        (["search", "feature", "samples/plate.step", "--faces", "a"], 2, "3,7,12"),
        (["search", "feature", "samples/plate.step", "--top", "10001"], 1, "max-hits"),
        (["search", "feature", "samples/plate.step", "--max-query-faces=2"], 1, "max-query-faces"),
        (["search", "feature", "samples/plate.step", "--weights", "1,2"], 2, "four numbers"),
        (["remove", "nothing.step"], 1, "nothing.step"),
        (["list", "--top", "3"], 2, "--top"),
        (["list", "--threads", "0"], 2, "threads"),
        (["frobnicate"], 2, "no command"),
        (["list", "--frobnicate"], 2, "no flag"),
    ],
)
def test_mistakes_get_a_clear_error(stocked, words, status, cause):
    assert cause in stocked(*words, status=status)["error"]["message"]


def test_an_unreachable_broker_is_an_error():
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    error = Akin("--broker", endpoint)("list", "--connect-timeout", 0.3, status=1)["error"]
    assert (error["code"], error["subject"]) == ("unavailable", endpoint)


def test_a_batch_answers_in_order_and_marks_what_failed(stocked, queries):
    replies = stocked.batch([queries[0], {"part": "nothing"}, 7, queries[0]], status=3)
    assert [reply.get("cached") for reply in replies] == [False, None, None, True]
    assert [reply["error"]["code"] for reply in replies[1:3]] == ["not_found", "invalid"]


def test_a_flag_beats_a_variable_and_that_beats_the_file(stocked, tmp_path):
    (tmp_path / "ini").write_text("\ufeff[client]\r\n  threads = 3\r\n[worker]\r\nthreads = 9\r\n")

    def threads(*flags, **env):
        return stocked("status", "--config", tmp_path / "ini", *flags, env=env)["workers"][0]

    assert threads()["threads"] == 3
    assert threads(AKIN_THREADS="4")["threads"] == 4
    assert threads("--threads", 5, AKIN_THREADS="4")["threads"] == 5
    assert stocked("list", "--config", ROOT / "configs/akin.ini")["parts"]


def test_help_has_examples_and_tables_are_safe_for_a_terminal(akin, samples, tmp_path):
    assert "akin search feature" in akin.run("search", "--help").stdout
    assert akin.run("--version").stdout.startswith("akin 0.")
    shutil.copy(samples / "plate.step", tmp_path / "a\x1b[2J.step")
    akin.run("add", tmp_path / "a\x1b[2J.step")
    for words in ["list"], ["inspect", "a\x1b[2J.step"], ["search", "feature", "a\x1b[2J.step"]:
        assert "a\\x1b[2J.step" in akin.run(*words).stdout


def test_add_that_is_killed_loses_nothing_and_finishes_later(akin, samples, stocked, queries):
    akin("add", samples / "plate.step", "--into", "samples")
    adding = akin.start("add", samples, "--extractors", 1, "--extractor-files", 1)
    acknowledged = wait_until(lambda: len(names := akin.names()) >= 3 and names)
    adding.kill()
    adding.wait()
    assert set(acknowledged) <= set(akin.names())
    assert akin.search("samples/plate.step")["searched"] == len(akin.names())
    akin("add", samples)
    assert akin.hits(queries) == stocked.hits(queries)


def test_several_commands_share_a_library(akin, samples, stocked, queries):
    for adding in [akin.start("add", samples) for _ in range(3)]:
        assert adding.wait() == 0
    assert akin("status")["sequence"] == 12 and akin.hits(queries) == stocked.hits(queries)


def test_a_newer_library_is_refused_untouched(copy, tmp_path):
    path = tmp_path / "library/library.db"
    database = sqlite3.connect(path)
    database.execute("PRAGMA user_version = 99")
    database.close()
    before = path.read_bytes()
    assert "upgrade" in copy("remove", "samples/plate.step", status=1)["error"]["message"]
    assert path.read_bytes() == before


def test_records_of_an_older_analysis_are_made_again_unasked(copy, cluster, tmp_path):
    database = sqlite3.connect(tmp_path / "library/library.db", isolation_level=None)
    where = "WHERE tab = 'files' AND key = 'samples/plate.step'"
    entry = msgpack.unpackb(database.execute(f"SELECT value FROM cells {where}").fetchone()[0])
    entry["revisions"][0]["findings"]["version"] = 0
    database.execute(f"UPDATE cells SET value = ? {where}", [msgpack.packb(entry)])
    database.execute("DELETE FROM cells WHERE key = 'reindex'")
    database.close()
    broker = cluster.broker(tmp_path / "library")
    cluster.worker(broker)
    wait_until(lambda: broker.akin("status")["sequence"] == 13)
    assert broker.akin("status")["jobs"]["submitted"] == 13


def test_watch_follows_a_folder_and_catches_up(akin, samples, tmp_path):
    folder = tmp_path / "vault"
    folder.mkdir()
    for name in "plate.step", "shaft.step":
        shutil.copy(samples / name, folder)
    akin("add", folder)
    (folder / "shaft.step").unlink()
    watching = akin.start("watch", folder, "--interval", 0.2)
    try:
        wait_until(lambda: akin.names() == ["vault/plate.step"])
        (folder / "plate.step").rename(folder / "moved.step")
        wait_until(lambda: akin.names() == ["vault/moved.step"])
        shutil.copy(samples / "clamp.step", folder / "moved.step")
        wait_until(lambda: akin("list")["parts"][0]["revision"] == 2)
    finally:
        watching.terminate()
    assert watching.wait() == 0


def test_an_installation_stands_alone_and_serves_a_c_program(samples, tmp_path):
    subprocess.run(["cmake", "--install", BUILD, "--prefix", tmp_path / "a"], check=True)
    prefix = (tmp_path / "a").rename(tmp_path / "b")
    (library,) = prefix.rglob("libakin.so")
    exported = subprocess.check_output(["nm", "-Dj", "--defined-only", library], text=True).split()
    assert "akin_open" in exported
    assert all(name.startswith(("akin_", "__odr_asan")) for name in exported)
    assert str(BUILD).encode() not in subprocess.check_output(["ldd", prefix / "bin/akin"])
    env = {"XDG_DATA_HOME": str(tmp_path), "PATH": os.environ["PATH"]}
    subprocess.run([prefix / "bin/akin", "add", samples / "plate.step"], env=env, check=True)
    (tmp_path / "use.c").write_text(
        """#include <akin.h>
        #include <stdio.h>
        int main(void) {
            struct akin *akin = akin_open(NULL);
            struct akin_result *found =
                akin_run(akin, "search", (const char *[]){"feature", "plate.step", NULL}, NULL);
            puts(akin_result_json(found));
            akin_result_free(found);
            akin_close(akin);
        }"""
    )
    sanitize = ["-fsanitize=address"] if b"asan" in library.read_bytes() else []
    subprocess.run(
        ["cc", "use.c", f"-I{prefix}/include", library, *sanitize, f"-Wl,-rpath,{library.parent}"],
        cwd=tmp_path,
        check=True,
    )
    assert b'"score": 1.0' in subprocess.check_output([tmp_path / "a.out"], env=env)
