"""Named users: how they are added and lose their access, what a searcher gets, and their quotas."""
import os
import re
import shutil
import sqlite3
import tarfile
import time
from contextlib import closing

import msgpack
import pytest
from company import Company, Member, digest, source_of, whole_chunk
from harness import ROOT, Akin, Cluster, Web, free_port, in_parallel, is_open, wait_until

MIB = 1 << 20


@pytest.fixture(scope="module")
def plate(samples):
    return (samples / "plate.step").read_bytes()


@pytest.fixture(scope="module")
def company(tmp_path_factory, plate):
    folder = tmp_path_factory.mktemp("users")
    (folder / "tokens").write_text("")
    with Cluster(folder) as cluster:
        company = Company(cluster, folder, "--tokens", folder / "tokens", "--upload-quota", "3M")
        company.start_worker()
        for name in "pumps", "valves":
            company.admin.check_in(f"{name}/plate.step", {"plate.step": plate + name.encode()})
        yield company


def names(member):
    return [file["name"] for file in member.call("list").get("files", [])]


def test_adduser_prints_a_token_and_keeps_only_its_hash(cluster, akin, tmp_path):
    users = tmp_path / "users.ini"

    def adduser(name, *flags, **options):
        return Akin()("adduser", name, "--users", users, *flags, **options)

    added = adduser("planning", "--role", "searcher", "--folders", "pumps, Job #A")
    assert added["token"] not in users.read_text() and users.stat().st_mode & 0o027 == 0
    server = cluster.server(akin, "--users", users)
    caller = Web(server.port, Authorization=f"Bearer {added['token']}")("whoami")
    assert (caller["user"], caller["role"]) == ("planning", "searcher")
    assert caller["folders"] == added["folders"] == ["Job #A", "pumps"]
    token_hash = re.search(r"token_hash = (\w+)", users.read_text())[1]
    Web(server.port, Authorization=f"Bearer {token_hash}")("whoami", status=401)

    before = users.read_text()
    assert adduser("planning", "--role", "admin", status=1)["error"]["code"] == "conflict"
    for name, *flags in [
        ["x]\nrole = admin\n[y", "--role", "reader"],
        ["x", "--role", "reader\n[y]\nrole = admin"],
        ["x", "--role", "worker"],
        ["x", "--role", "reader", "--folders", ""],
        ["x", "--role", "reader", "--folders", "../up"],
        ["x", "--role", "reader", "--expires", "2001-01-01"],
        ["x"],
    ]:
        adduser(name, *flags, status=2)
    assert users.read_text() == before


def test_a_change_reaches_a_connection_that_is_open(company, plate):
    member = company.hire("changing", "reader", ["pumps"])
    blob = {"blob": digest(plate + b"pumps")}
    assert names(member) == ["pumps/plate.step"] and member.call("get_blob", blob)

    company.set_section(member, member.section("searcher", ["valves"]))
    assert names(member) == ["valves/plate.step"]
    assert member.refusal("get_blob", blob) == "not_found"

    expires = time.time() + 1
    company.set_section(member, member.section("reader", more=f"expires = {expires}\n"))
    wait_until(lambda: member.send("list")[0] == "error")
    assert time.time() >= expires and member.post("list")[0] == 401

    company.set_section(member, member.section("reader"))
    assert len(names(member)) == 2
    company.set_section(member, "")
    assert member.refusal("status") == "denied" and member.post("status")[0] == 401
    assert member.akin("list", status=1)["error"]["code"] == "denied"


def test_a_mistake_is_named_and_does_not_fall_back_on_the_older_files(company):
    member = Member(company, "listed twice")
    (company.folder / "tokens").write_text(f"writer {member.token}\n")
    with open(company.allow, "a") as allow:
        allow.write(f"writer {member.public.decode()}\n")
    caller = member.call("whoami")
    assert caller["role"] == "writer" and caller["user"].startswith("key ")
    assert member.web("whoami")["user"].startswith("token ")
    assert member.post("audit")[0] == 403

    section = member.section("reader", ["pumps"])
    company.set_section(member, section)
    assert names(member) == ["pumps/plate.step"] and member.web("whoami")["role"] == "reader"

    for wrong in "folders", "token", "key":
        company.set_section(member, section.replace(f"{wrong} =", f"{wrong}x ="))
        assert member.refusal("list") == "denied" and member.post("list")[0] == 401
        (warning,) = company.admin.web("status")["warnings"]
        line = int(re.match(r"in the --users file, line (\d+):", warning)[1])
        assert company.users.read_text().splitlines()[line - 1].startswith(f"{wrong}x")
    wait_until(lambda: warning in company.broker.log.read_text())
    assert member.token not in company.broker.log.read_text()

    company.users.rename(company.folder / "away")
    assert member.refusal("list") == company.admin.refusal("list") == "denied"
    company.set_section(member, "")
    assert company.admin.call("list")


def test_a_claim_gives_no_rights_and_no_other_name(company, plate):
    member = company.hire("claiming", "reader", ["pumps"])
    claim = {"user": "admin", "role": "admin", "is_named_user": True}
    caller = member.call("whoami", claim=claim)
    assert (caller["user"], caller["role"], caller["folders"]) == ("claiming", "reader", ["pumps"])
    assert member.refusal("list", claim={**claim, "folders": ["valves/"]}) == "denied"
    assert member.refusal("fetch", claim={"role": "worker"}) == "denied"

    member.call("get_blob", {"blob": digest(plate + b"pumps")}, claim=claim)
    event = company.events()[-1]
    assert (event["user"], event["on_behalf_of"]) == ("claiming", "admin")


def test_a_server_in_front_of_the_broker_speaks_for_its_users(company, samples):
    member = company.hire("served", "writer", ["pumps"])
    behind = Akin("--broker", company.broker.endpoint, *company.admin.key_flags)
    web = Web(company.cluster.server(behind, "--users", company.users).port, **member.web.headers)
    web("add", files=[web.upload(samples / "clamp.step")], into="pumps")
    assert web("revisions", name="pumps/clamp.step")["revisions"][0]["user"] == "served"
    web("remove", names=["pumps/clamp.step"])
    assert [part["name"] for part in web("list")["parts"]] == ["pumps/plate.step"]


def test_a_searcher_of_all_folders_gets_no_source_in_any_way(company, plate, tmp_path):
    member, content = company.hire("searching", "searcher"), plate + b"valves"
    source = source_of({"plate.step": content})
    assert member.call("analyse", {"source": source, "task": {"output": "mesh", "whole": True}})
    assert member.refusal("analyse", {"source": source, "task": {"output": "step"}}) == "denied"
    for offset in 0, 1:
        assert member.refusal("get_blob", {"blob": digest(content), "offset": offset}) == "denied"
    guess = f"upload:{digest(content).hex()}/plate.step"
    assert member.post("export", part=guess, **{"as": "source"})[0] == 403
    assert member.akin("backup", tmp_path, status=1)["error"]["code"] == "denied"

    made = company.admin.call("analyse", {"source": source, "task": {"output": "step"}})
    assert member.refusal("get_blob", {"blob": made["parts"][0]["output"]}) == "not_found"


def test_the_released_command_keeps_to_its_users_folders(company, released, tmp_path):
    member = company.hire("released", "reader", ["valves"])
    akin = Akin("--broker", company.broker.endpoint, *member.key_flags)
    akin.command[0] = str(released / "bin/akin")
    assert akin.names() == akin.ranked("shape", "valves/plate.step") == ["valves/plate.step"]
    akin("export", "valves/plate.step", "--as", "source", "-o", tmp_path)
    assert company.events(user="released")[-1]["subject"] == "valves/plate.step"


def test_a_released_broker_refuses_a_confined_user(cluster, released, tmp_path):
    (tmp_path / "users").write_text(f"[a]\nrole = reader\nfolders = a\ntoken = {'t' * 20}\n")
    broker = cluster.broker(tmp_path / "store", build=released)
    server = cluster.server(broker.akin, "--users", tmp_path / "users")
    web = Web(server.port, Authorization=f"Bearer {'t' * 20}")
    assert web("list", status=422)["error"]["code"] == "unsupported"


def version_of(name, header):
    return int(re.search(rf"{name}_VERSION = (\d+)", (ROOT / header).read_text())[1])


def test_the_hits_of_a_worker_that_ignores_folders_are_not_shown(cluster, copy, tmp_path):
    alone = Company(cluster, tmp_path)
    alone.admin.amend("move", name="samples/plate.step", to="pumps/plate.step")
    worker, asker = alone.worker_key.connect(), alone.hire("asking", "reader", ["pumps"]).connect()
    everything = [[255] * 32]
    heartbeat = {
        "name": "careless",
        "analysis_version": version_of("ANALYSIS", "common/model/part.h"),
        "method_version": version_of("METHOD", "common/model/query.h"),
        "ready": everything,
        "sequence": 1000,
        "threads": 1,
    }
    query = {"kind": "shape", "weights": [1, 0, 0, 0], "top": 3}
    worker.send("heartbeat", heartbeat)
    asker.send("search", {"name": "pumps/plate.step", "query": query})
    while (header := msgpack.unpackb(worker.socket.recv_multipart()[0]))["type"] != "scan":
        assert header["type"] == "assign"
    hits = [{"name": "samples/clamp.step", "score": 1.0}]
    worker.send("scanned", {"shards": everything, "ranking": {"hits": hits}}, id=header["id"])
    answer, reply = asker.receive()
    assert answer == "error" and "can't keep a search to your folders" in reply["message"]


def test_folders_hold_in_a_released_library_before_and_after_its_upgrade(cluster, tmp_path):
    with tarfile.open(ROOT / "tests/fixtures/format-1/library.tar.xz") as archive:
        archive.extractall(tmp_path)
    old = Company(cluster, tmp_path)
    old.admin.amend("move", name="plate.step", to="a/plate.step")
    member = old.hire("a", "reader", ["a"])
    sources = {
        file["name"]: file["revisions"][0]["source"]["files"][0]["content"]
        for file in old.admin.call("list")["files"]
        if file.get("revisions")
    }

    def rows(table):
        with closing(sqlite3.connect(tmp_path / "library/library.db")) as store:
            return store.execute("SELECT count(*) FROM cells WHERE tab = ?", [table]).fetchone()[0]

    def check():
        status = member.call("status")
        assert (status["parts"], status["metadata_keys"]) == (1, ["material"])
        for name, blob in sources.items():
            assert (member.send("get_blob", {"blob": blob})[0] == "reply") == (name[:2] == "a/")

    # A released broker may still be at work, and would not keep an index up.
    check()
    assert rows("holders") == rows("folders") == 0
    old.start_worker()
    wait_until(lambda: rows("holders"))
    check()
    assert rows("folders") == 1


def test_a_folder_is_counted_rightly_while_it_changes(company):
    entry = company.admin.call("list", {"prefix": "pumps/plate"})["files"][0]
    member = company.hire("counting", "reader", ["many"])

    def put(number):
        name = f"many/{number * 7919 % 10000:04}"
        company.admin.call("import", {**entry, "name": name, "metadata": {"n": str(number)}})

    def change():
        for number in range(1100, 1130):
            put(number)
            company.admin.amend("remove_files", name=f"many/{(number - 1100) * 7919 % 10000:04}")

    # That is more than one page, and the first count runs beside the changes.
    for number in range(1100):
        put(number)
    in_parallel(lambda work: work(), [change, lambda: member.call("status")])
    assert member.call("status")["parts"] == 1100
    (key,) = member.call("filter", {"where": "n > 1"})["context"]["keys"]
    assert sum(form["count"] for form in key["forms"]) == 1100
    company.admin.web("remove", folder="many")
    assert not member.call("status").get("parts")


def test_uploads_count_until_they_are_checked_in(company, plate, tmp_path):
    member, other = company.hire("uploading", "writer"), company.hire("other", "searcher")
    first, second = (plate + bytes([10, number]) * (MIB - 1000) for number in (10, 32))
    member.call("put_blob", whole_chunk(first))
    member.call("put_blob", whole_chunk(first))
    assert member.refusal("put_blob", whole_chunk(second)) == "limit"
    response = member.web.send("/api/v1/uploads?name=second.step", second)
    assert response.status == 413 and b"upload-quota" in response.body
    assert company.events(user="uploading")[-1]["outcome"] == "limit"
    other.call("put_blob", whole_chunk(second))

    member.call("check_in", {"name": "large/first.step", "source": source_of({"a.step": first})})
    (tmp_path / "second.step").write_bytes(second)
    assert member.akin("add", tmp_path / "second.step", "--into", "large")["files"]
    member.akin("remove", "--folder", "large")

    # Uploads that are never finished count too.
    begun = [{**whole_chunk(os.urandom(MIB)), "size": MIB + 1} for _ in range(3)]
    assert [member.send("put_blob", chunk)[0] for chunk in begun] == ["reply", "reply", "error"]


def test_a_quota_is_free_again_after_a_collection(cluster, tmp_path):
    small = Company(cluster, tmp_path, "--upload-quota", "1M", "--blob-grace", 0.01)
    member, chunks = small.hire("a", "reader"), [whole_chunk(os.urandom(MIB)) for _ in range(2)]
    small.admin.call("collect")
    assert [member.send("put_blob", chunk)[0] for chunk in chunks] == ["reply", "error"]
    wait_until(
        lambda: small.admin.call("collect") and member.send("put_blob", chunks[1])[0] == "reply"
    )


def test_near_a_full_disk_uploads_are_refused_and_searches_go_on(cluster, copy, samples, tmp_path):
    port = free_port()
    broker = cluster.broker(tmp_path / "library", "--min-free-space", "1000T", "--http", port)
    cluster.worker(broker)
    wait_until(lambda: is_open(port))
    web = Web(port)
    (tmp_path / "new.step").write_bytes((samples / "plate.step").read_bytes() + b"\n")
    assert (
        "min-free-space" in broker.akin("add", tmp_path / "new.step", status=1)["error"]["message"]
    )
    assert b"min-free-space" in web.send("/api/v1/uploads?name=a.step", b"x").body

    assert "min-free-space" in str(web("export", 500, part="samples/plate.step", **{"as": "step"}))

    # What the workers make is still taken.
    assert web("search", kind="shape", part="samples/plate.step")["complete"]
    assert web("inspect", part="samples/plate.step", taag=True)["parts"]
    metrics = dict(re.findall(r"^akin_disk_(\w+) (.*)", web.send("/metrics").body.decode(), re.M))
    assert (
        0 < int(metrics["free_bytes"]) <= int(metrics["bytes"]) == shutil.disk_usage(tmp_path).total
    )


def test_one_users_flood_does_not_starve_the_others(cluster, samples, fickle_extractor, tmp_path):
    flooded = Company(cluster, tmp_path, "--max-user-requests", 6)
    flooded.start_worker(*fickle_extractor)
    flooded.await_worker()
    flooder, other = flooded.hire("flooder", "reader"), flooded.hire("other", "reader")

    # Each of these files keeps an extractor busy for a minute.
    contents, wire = [b"%d" % number for number in range(9)], flooder.connect()
    for content in contents:
        flooder.call("put_blob", whole_chunk(content))
    for content in contents:
        wire.send("analyse", {"source": source_of({"hang.step": content})})
    assert [wire.receive()[1]["code"] for _ in range(3)] == ["busy"] * 3
    assert other.akin("inspect", samples / "plate.step")["parts"]
    assert flooder.refusal("whoami") == "busy"

    # A request over HTTP is in hand from its headers on.
    slow = []

    def is_busy_after_one_more():
        slow.append(other.web.connection())
        slow[-1].request("POST", "/api/v1/whoami", None, {**other.web.headers, "Content-Length": 2})
        return other.post("whoami")[0] == 503

    wait_until(is_busy_after_one_more, seconds=5)
    assert flooded.admin.web("whoami")
    for connection in slow:
        connection.close()
    wait_until(lambda: other.post("whoami")[0] == 200)


def test_one_users_import_leaves_room_in_the_queue_for_the_others(cluster, plate, tmp_path):
    queued = Company(cluster, tmp_path, "--max-user-jobs", 2)
    importer, other = queued.hire("importer", "writer"), queued.hire("other", "writer")
    for member, name in (importer, "1.step"), (importer, "2.step"), (other, "3.step"):
        member.queue(name, {"plate.step": plate})
    job = {"name": "4.step", "source": source_of({"plate.step": plate})}
    assert importer.refusal("check_in", job) == "busy"

    queued.start_worker()
    queued.await_worker()
    (tmp_path / "vault").mkdir()
    for number in range(6):
        (tmp_path / f"vault/{number}.step").write_bytes(plate + b"\n" * number)
    assert len(importer.akin("add", tmp_path / "vault", "--connect-timeout", 1)["files"]) == 6


def test_a_confined_writer_can_watch_a_folder(company, plate, tmp_path):
    member, folder = company.hire("watching", "writer", ["released"]), tmp_path / "released"
    folder.mkdir()
    (folder / "a.step").write_bytes(plate)
    akin = Akin("--broker", company.broker.endpoint, *member.key_flags)
    company.cluster.launch([*akin.command, "watch", folder, "--interval", 0.1])
    wait_until(lambda: member.send("lookup", {"name": "released/a.step"})[0] == "reply")
    (folder / "a.step").rename(folder / "b.step")
    wait_until(lambda: member.send("lookup", {"name": "released/b.step"})[0] == "reply")
    assert [event["operation"] for event in company.events(user="watching")] == ["add", "move"]
    company.cluster.services.pop().kill()
