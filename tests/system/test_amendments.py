"""`edit`, `move`, `revisions` and `remove`, on both stores."""
import getpass
import shutil
import time

import msgpack
import pytest
import zmq
from harness import Akin, Wire, await_workers, in_parallel
from shelf import STORES, Shelf, library_on

COST = {"cost": "12"}


@pytest.fixture(scope="module", params=STORES)
def library(request, tmp_path_factory):
    with library_on(request.param, tmp_path_factory.mktemp(request.param)) as akin:
        yield akin


@pytest.fixture
def shelf(library, samples, tmp_path):
    return Shelf(library, samples, tmp_path)


def put_assembly(shelf, formats):
    """Gives the names of its two parts in the folder."""
    shutil.copy(formats / "assembly.step", shelf.path / "pump.step")
    (file,) = shelf.add("--set", "maker=us")["files"]
    return [name.removeprefix(shelf / "") for name in file["parts"]]


def test_edit_needs_no_file_and_makes_no_revision(shelf):
    for name in "a.step", "sub/b.step", "sub2/c.step":
        shelf.put(name)
    shelf.add("--set", "cost=12")
    shutil.rmtree(shelf.path)

    edited = shelf.akin("edit", shelf / "a.step", shelf / "sub", "--set", "cost=", "--set", "r=ü")
    assert [file["status"] for file in edited["files"]] == ["updated"] * 2
    expected = {"a.step": {"r": "ü"}, "sub/b.step": {"r": "ü"}, "sub2/c.step": COST}
    assert shelf.parts() == {name: (1, pairs) for name, pairs in expected.items()}
    assert shelf.searched() == expected

    names = [shelf / "a.step", shelf / "none.step", shelf / "a.step@1"]
    partly = shelf.akin("edit", *names, "--set", "r=ü", status=3)
    assert partly["files"] == [{"name": names[0], "status": "unchanged"}]
    assert {error["subject"] for error in partly["errors"]} == set(names[1:])
    shelf.akin("edit", "--set", "r=1", status=2)


def test_edit_takes_a_table(shelf, tmp_path):
    for name in "a.step", "b.step", "c.step":
        shelf.put(name)
    shelf.add("--set", "cost=12")
    table = tmp_path / "prices.csv"
    rows = [f"{shelf / 'a.step'},7,brass", f"{shelf / 'b'},,steel", "unknown.step,1,tin"]
    table.write_text("\n".join(["file,cost,material", *rows]))

    (warning,) = shelf.akin("edit", "--metadata", table)["warnings"]
    assert "unknown.step" in warning
    assert shelf.searched() == {
        "a.step": {"cost": "7", "material": "brass"},
        "b.step": {"material": "steel"},
        "c.step": COST,
    }


def test_a_part_of_an_assembly_has_metadata_of_its_own(shelf, formats):
    one, other = put_assembly(shelf, formats)
    shelf.akin("edit", shelf / one, "--set", "maker=them", "--set", "seal=NBR")
    shelf.akin("edit", shelf / "pump.step", "--set", "cost=12")
    expected = {one: {"maker": "them", "seal": "NBR", **COST}, other: {"maker": "us", **COST}}
    assert shelf.searched() == expected
    assert list(shelf.searched("seal = NBR")) == list(shelf.parts("--where", "seal = NBR")) == [one]
    inspected = shelf.akin("inspect", shelf / "pump.step")["parts"]
    assert {part["name"]: part["metadata"] for part in inspected} == {
        shelf / name: pairs for name, pairs in expected.items()
    }

    with open(shelf.path / "pump.step", "a") as file:
        file.write("\n")
    shelf.add()
    assert shelf.parts() == {name: (2, pairs) for name, pairs in expected.items()}
    shelf.akin("edit", shelf / one, "--set", "maker=", "--set", "seal=")
    assert shelf.searched()[one] == expected[other]


def test_a_new_worker_gets_moves_and_edits_from_a_compacted_log(akin, samples, formats, tmp_path):
    shelf = Shelf(akin, samples, tmp_path)
    one, other = put_assembly(shelf, formats)
    akin("edit", shelf / one, "--set", "seal=NBR")
    akin("move", shelf / "pump.step", shelf / "sub/")
    for number in range(40):
        shelf.put(f"later/{number}.step")
    akin("add", shelf.path / "later")
    akin("remove", "--folder", "later")
    akin("collect")
    shutil.rmtree(tmp_path / "library/snapshot")
    assert shelf.searched() == {
        f"sub/{one}": {"maker": "us", "seal": "NBR"},
        f"sub/{other}": {"maker": "us"},
    }


def test_a_removed_part_stays_removed_until_its_file_changes(shelf, formats):
    one, other = put_assembly(shelf, formats)
    shelf.akin("remove", shelf / one)
    assert shelf.add()["files"][0]["status"] == "unchanged"
    assert shelf.add("--set", "cost=12")["files"][0]["parts"] == [shelf / other]
    assert list(shelf.parts()) == list(shelf.searched()) == [other]

    with open(shelf.path / "pump.step", "a") as file:
        file.write("\n")
    shelf.add()
    assert set(shelf.searched()) == {one, other}


def test_a_file_moves_with_its_revisions_and_metadata(shelf, samples, tmp_path):
    started = time.time()
    shelf.put_with_history("a.step")
    parts_before = shelf.akin("status")["parts"]
    moved = shelf.akin("move", shelf / "a.step", shelf / "sub/b.step")["moved"]
    assert moved == [{"from": shelf / "a.step", "to": shelf / "sub/b.step"}]
    assert shelf.parts() == {"sub/b.step": (2, COST)}
    assert shelf.searched() == {"sub/b.step": COST}
    assert shelf.akin("status")["parts"] == parts_before

    newer, older = shelf.akin("revisions", shelf / "sub/b.step")["revisions"]
    assert started <= older["time"] <= newer["time"] <= time.time()
    assert newer["user"] == older["user"] == getpass.getuser()
    shelf.akin("export", older["name"], "--as", "source", "-o", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == (samples / "plate.step").read_bytes()
    assert "sub/b.step" in shelf.akin("revisions", shelf / "a.step", status=1)["error"]["message"]

    shelf.akin("move", shelf / "sub/b.step", shelf.name)
    assert shelf.revisions("b.step") == [2, 1]


def test_a_moved_file_is_exported_with_sidecars_of_its_new_name(shelf, tmp_path):
    shelf.put("a.step")
    (shelf.path / "a.pmi.json").write_text('{"faces": [{"id": 1, "roughness": 1.6}]}')
    shelf.add()
    shelf.akin("move", shelf / "a.step", shelf / "b.stp")
    (tmp_path / "out").mkdir()
    shelf.akin("export", shelf / "b.stp", "--as", "source", "-o", tmp_path / "out")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"b.stp", "b.pmi.json"}


def test_a_move_replaces_nothing(shelf):
    for name in "old/a.step", "old/b.step", "older.step", "new/b.step":
        shelf.put(name)
    shelf.add()
    before = shelf.parts()
    for old, new, status, code in [
        ("old/a.step", "new/b.step", 1, "conflict"),
        ("old", "new", 1, "conflict"),
        ("old", "old/inner", 2, "usage"),
        ("old/a.step", "../a.step", 2, "usage"),
        ("none", "new", 1, "not_found"),
    ]:
        assert shelf.akin("move", shelf / old, shelf / new, status=status)["error"]["code"] == code
    assert shelf.parts() == before

    shelf.akin("remove", shelf / "new/b.step")
    shelf.akin("move", shelf / "old/", shelf / "new")
    assert set(shelf.searched()) == {"new/a.step", "new/b.step", "older.step"}


def test_of_moves_at_once_exactly_one_wins(shelf):
    shelf.put_with_history("a.step")
    results = in_parallel(
        lambda n: shelf.akin("move", shelf / "a.step", shelf / f"{n}.step", status=None), range(6)
    )
    (winner,) = [n for n, result in enumerate(results) if "error" not in result]
    assert shelf.searched() == {f"{winner}.step": COST}


def test_a_folder_of_several_lists_is_moved_edited_and_removed(shelf):
    for number in range(130):
        shelf.put(f"old/{number}.step")
    shelf.put("new.step")
    shelf.add()
    assert len(shelf.akin("move", shelf / "old", shelf / "new")["moved"]) == 130
    shelf.akin("edit", shelf / "new", "--set", "cost=12")
    assert set(shelf.searched("cost = 12")) == {f"new/{number}.step" for number in range(130)}
    assert len(shelf.akin("remove", "--folder", shelf / "new")["removed"]) == 130
    assert shelf.searched() == {"new.step": {}}
    assert shelf.akin("remove", "--folder", shelf / "new", status=1)["error"]["code"] == "not_found"
    shelf.akin("remove", "--folder", "", status=1)
    shelf.akin("remove", status=2)


def test_a_failure_moves_with_its_file_and_goes_with_its_folder(shelf):
    def failures():
        listed = [failure["subject"] for failure in shelf.akin("status")["failures"]]
        return [name for name in listed if name.startswith(shelf / "")]

    path = shelf.put("a.step")
    shelf.add()
    path.write_bytes(path.read_bytes()[:2000])
    shelf.add(status=1)
    shelf.akin("move", shelf / "a.step", shelf / "b.step")
    assert failures() == [shelf / "b.step"]
    shelf.add(status=1)
    shelf.akin("remove", "--folder", shelf.name)
    assert failures() == []


def test_amendments_come_after_the_check_ins_that_were_acknowledged(cluster, samples, tmp_path):
    broker = cluster.broker(tmp_path / "store")
    akin = broker.akin
    for name, folder in ("plate", "edited"), ("shaft", "moved"), ("clamp", "removed"):
        akin("add", samples / f"{name}.step", "--into", folder, "--set", "cost=1", "--no-wait")
    akin("remove", "--folder", "removed")
    refused = akin("move", "moved", "there", "--timeout", 0.2, status=1)
    assert "no worker" in refused["error"]["message"]

    waiting = [akin.start("edit", "edited", "--set", "cost=2"), akin.start("move", "moved", "x")]
    cluster.worker(broker)
    assert [process.wait(90) for process in waiting] == [0, 0]
    assert {part["name"]: part["metadata"]["cost"] for part in akin("list")["parts"]} == {
        "edited/plate.step": "2",
        "x/shaft.step": "1",
    }


def test_a_list_that_is_sent_twice_is_made_once(cluster, copy, samples):
    broker = cluster.broker(copy.command[-1])
    cluster.worker(broker)
    await_workers(broker.akin, 1)
    wire = Wire(broker.endpoint)
    for number, (kind, amendment) in enumerate(
        [
            ("move", {"name": "samples/plate.step", "to": "plate.step"}),
            ("remove_files", {"name": "samples/shaft.step"}),
        ]
    ):
        for sent in range(3):
            _, reply = wire.call(kind, {"id": number + 1, "amendments": [amendment]})
            assert [outcome["status"] for outcome in reply["outcomes"]] == ["updated"]
            # Nor does it touch a file that has come to the name since.
            if sent == 1:
                broker.akin("add", samples.parent / amendment["name"], "--into", "samples")
    assert {"plate.step", "samples/plate.step", "samples/shaft.step"} <= set(broker.akin.names())

    for kind in "edit", "move", "remove_files", "undelete":
        assert wire.call(kind, {"amendments": [{}]})[1]["code"] == "usage"
        _, reply = wire.call(kind, {"amendments": [{"name": "../x"}]})
        assert reply["outcomes"][0]["status"] == "refused"


def test_a_backup_misses_no_file_that_is_moved_meanwhile(cluster, copy, tmp_path):
    broker = cluster.broker(copy.command[-1])
    wire = Wire(broker.endpoint)
    for number in range(256):
        wire.call("import", {"name": f"first-page/{number}"})
    names = broker.akin.names()

    # The backup talks through this relay, which moves a file when the second page is asked for.
    with zmq.Context.instance().socket(zmq.ROUTER) as relay:
        port = relay.bind_to_random_port("tcp://127.0.0.1")
        backup = Akin("--broker", f"tcp://127.0.0.1:{port}", "--connect-timeout", 60).start(
            "backup", tmp_path / "backup"
        )
        while backup.poll() is None:
            if not relay.poll(20):
                continue
            client, header, body = relay.recv_multipart()
            if msgpack.unpackb(header)["type"] == "list" and "from" in msgpack.unpackb(body):
                broker.akin("move", names[0], "a.step")
            wire.socket.send_multipart([header, body])
            while msgpack.unpackb((reply := wire.socket.recv_multipart())[0])["type"] == "wait":
                pass
            relay.send_multipart([client, *reply])
    assert backup.returncode == 0

    restored = Akin("--library", tmp_path / "restored")
    restored("restore", tmp_path / "backup")
    assert restored.names() == ["a.step", *names[1:]]


def test_the_http_api_has_the_same_operations(cluster, copy, tmp_path):
    web = cluster.server(copy).web
    (tmp_path / "t.csv").write_text("file,material\nshaft,brass\n")
    web("edit", names=["samples/plate.step"], set={"cost": 12})
    web("edit", metadata=web.upload(tmp_path / "t.csv"))
    web("move", old="samples/plate.step", new="kept/")
    web("move", old="samples/shaft.step", new="kept")
    assert web("revisions", name="kept/plate.step") == copy("revisions", "kept/plate.step")
    web("remove", folder="samples")
    web("undelete", names=["samples/clamp.step"], status=404)
    assert web("list", removed=True)["parts"] == []
    assert {part["name"]: part["metadata"] for part in copy("list")["parts"]} == {
        "kept/plate.step": COST,
        "kept/shaft.step": {"material": "brass"},
    }
