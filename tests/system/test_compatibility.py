"""Every stored format opens whole, and every key that was once given is still given."""
import json
import sqlite3
import tarfile
import time
from contextlib import closing

import msgpack
import pytest
from harness import ROOT, Akin, Wire, await_workers


@pytest.fixture(params=sorted(ROOT.glob("tests/fixtures/format-*")), ids=lambda path: path.name)
def golden(request, tmp_path):
    with tarfile.open(request.param / "library.tar.xz") as archive:
        archive.extractall(tmp_path)
    return lambda name: json.loads((request.param / f"{name}.json").read_text())


def shape_of(value, path=""):
    """Each path to a value, with its type. A list's items share one path."""
    if isinstance(value, dict):
        return {step for key, item in value.items() for step in shape_of(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {(path, "list")}.union(*(shape_of(item, f"{path}[]") for item in value))
    return {(path, "number" if type(value) in (int, float) else type(value).__name__)}


def test_the_library_opens_whole(golden, tmp_path):
    akin = Akin("--library", tmp_path / "library")
    then = {" ".join(entry["command"]): entry["result"] for entry in golden("results")}
    for before, now in zip(then["list"]["parts"], akin("list")["parts"], strict=True):
        assert all(now[key] == before[key] for key in ("name", "revision", "faces", "metadata"))
        assert (
            akin.search(now["name"], "--where", f'name = "{now["name"]}"')["hits"][0]["score"] == 1
        )
        akin("export", now["file"], "--as", "source", "-o", tmp_path)
    for name in "plate.step", "plate.step@1":
        assert [(face["type"], face["fit"]) for face in akin.part(name)["faces"]] == [
            (face["type"], face["fit"]) for face in then[f"inspect {name}"]["parts"][0]["faces"]
        ]
    assert akin("aliases")["aliases"] == then["aliases"]["aliases"]


def test_the_json_keeps_its_shape(golden, tmp_path):
    akin = Akin("--library", tmp_path / "library")
    for entry in golden("results"):
        now = akin(*entry["command"], status=None, cwd=tmp_path)
        assert not shape_of(entry["result"]) - shape_of(now), entry["command"]


def date_outcomes_today(library):
    """A broker forgets old outcomes of jobs, and those in a fixture grow older every day."""
    with closing(sqlite3.connect(library / "library.db")) as store, store:
        rows = store.execute("SELECT key, value FROM cells WHERE tab = 'outcomes'").fetchall()
        for key, value in rows:
            renewed = msgpack.packb({**msgpack.unpackb(value), "time": time.time()})
            store.execute(
                "UPDATE cells SET value = ? WHERE tab = 'outcomes' AND key = ?", (renewed, key)
            )


def test_old_messages_get_answers_of_their_old_shape(golden, cluster, tmp_path):
    date_outcomes_today(tmp_path / "library")
    broker = cluster.broker(tmp_path / "library")
    cluster.worker(broker)
    await_workers(broker.akin, 1)
    wire = Wire(broker.endpoint)
    for exchange in golden("messages"):
        request, reply = (
            msgpack.unpackb(bytes.fromhex(exchange[side])) for side in ("request", "reply")
        )
        answer, now = wire.call(exchange["type"], request)
        assert answer == exchange["answer"] and not shape_of(reply) - shape_of(now), exchange[
            "type"
        ]
