"""The store grows with the parts that exist, and compacting it misleads no worker."""
import contextlib
import random
import shutil
import sqlite3
import tarfile
import time

import msgpack
import pytest
from harness import ROOT, Akin, Wire, await_workers, redis_command, wait_until
from revisions import Follower, ask, bytes_in_redis, revise_all


def query(library, statement, *values):
    with contextlib.closing(sqlite3.connect(library / "library.db", timeout=60)) as database:
        with database:
            return database.execute(statement, values).fetchall()


def stock(broker, samples):
    """Gives the entries of two small files."""
    broker.akin("add", samples / "plate.step", samples / "clamp.step")
    return ask(Wire(broker.endpoint), "list", {})["files"]


def test_redis_and_a_new_worker_pay_for_the_parts_and_not_for_their_revisions(cluster, samples):
    redis = cluster.redis("--appendfsync", "no")
    # The audit log has every change, for as long as it is kept.
    broker = cluster.broker(redis.url, "--revisions", 1, "--lease", 2, "--keep-audit", 1)
    first = cluster.worker(broker)
    entries = stock(broker, samples)

    revise_all(broker, entries, 256, 0)
    memory, changes = bytes_in_redis(redis), Follower(broker).catch_up().changes
    for revision in range(1, 5):
        revise_all(broker, entries, 256, revision)
    wait_until(lambda: Follower(broker).catch_up().changes <= 1.5 * changes, 30)
    wait_until(lambda: bytes_in_redis(redis) <= 1.5 * memory, 30)

    everything = "plate.step", "--top", 999, "--no-cache"
    expected = broker.akin.search(*everything)
    first.kill()
    cluster.worker(broker)
    found = broker.akin.search(*everything)
    assert (found["searched"], found["hits"]) == (258, expected["hits"])


def change_at_random(wire, entries, chance, names):
    """Removes a file, or gives it some of three products, each with one of two records."""
    name = f"{chance.choice(names)}.step"
    if chance.random() < 0.3:
        wire.call("remove", {"name": name})
        return
    parts = [
        {**chance.choice(entries)["revisions"][0]["findings"]["parts"][0], "product": product}
        for product in chance.sample("abc", chance.randint(1, 3))
    ]
    revision = entries[0]["revisions"][0]
    revision = {**revision, "findings": {**revision["findings"], "parts": parts}}
    ask(wire, "import", {**entries[0], "name": name, "revisions": [revision]})


@pytest.mark.parametrize("store", ["sqlite", "redis"])
def test_whoever_follows_a_compacted_log_has_the_right_parts_wherever_its_mark_is_true(
    store, cluster, samples, tmp_path
):
    place = cluster.redis("--appendfsync", "no").url if store == "redis" else tmp_path / "library"
    broker = cluster.broker(place)
    worker = cluster.worker(broker)
    entries, wire, chance = stock(broker, samples), Wire(broker.endpoint), random.Random(17)
    away = cluster.worker(broker)
    await_workers(broker.akin, 2)
    away.stop()

    # The first follower is never behind, and so sees the whole log.
    witness, truth = Follower(broker), {}
    followers = [Follower(broker, can_skip=number % 2 == 0) for number in range(12)]
    checked = passing = resumed = 0
    for turn in range(400):
        # Names go out of use, so that some removals are final.
        change_at_random(wire, entries, chance, range(turn // 12, turn // 12 + 8))
        witness.catch_up()
        truth[witness.sequence] = witness.mark, dict(witness.parts)
        if turn % 40 == 0:
            ask(wire, "collect", {})

        # Some take their steps seldom. Most stop early, as those do that load beside held shards.
        (follower,) = chance.choices(followers, [1, 1, 1, 1, 2, 2, 3, 3, 5, 5, 9, 9])
        was_passing = follower.mark != truth.get(follower.sequence, [follower.mark])[0]
        stops = sorted(at for at in set(witness.parts.values()) if at > follower.sequence)
        feed = follower.step(chance.choice(stops[:8]) if stops and chance.random() < 0.7 else 0)
        if follower.sequence not in truth:
            continue
        mark, parts = truth[follower.sequence]
        if follower.mark == mark:
            assert follower.parts == parts
            checked += 1
            resumed += was_passing
            if chance.random() < 0.5:
                follower.start_again()
        else:
            assert follower.sequence < feed["horizon"]
            passing += 1

    assert min(checked, passing, resumed, sum(one.restarts for one in followers)) >= 5
    assert witness.restarts == 0
    assert all(follower.catch_up().parts == witness.parts for follower in followers)
    assert Follower(broker).catch_up().changes < witness.changes / 2

    # So it is for a real worker that has been away all this time.
    worker.kill()
    away.start()
    hits = broker.akin.search("plate.step", "--top", 999, "--min-score", 0)
    assert hits["searched"] == len(witness.parts) == len(broker.akin.names())


@pytest.fixture
def format_1(tmp_path):
    with tarfile.open(ROOT / "tests/fixtures/format-1/library.tar.xz") as archive:
        archive.extractall(tmp_path)
    return tmp_path / "library"


def test_a_library_of_format_1_is_migrated_by_its_first_change_and_compacted_whole(
    format_1, tmp_path
):
    akin = Akin("--library", format_1)
    before = akin("list")["parts"]
    assert akin.search("plate.step")["searched"] == len(before)
    assert query(format_1, "PRAGMA user_version") == [(1,)]

    # The log is as long as if a file had been given new metadata a thousand times.
    ((last, entry),) = query(format_1, "SELECT max(sequence), entry FROM log")
    query(
        format_1,
        "WITH RECURSIVE s(n) AS (SELECT ? UNION ALL SELECT n + 1 FROM s LIMIT 1000)"
        " INSERT INTO log SELECT n, n, ? FROM s",
        last + 1,
        entry,
    )
    query(format_1, "UPDATE head SET sequence = sequence + 1000, mark = sequence + 1000")

    akin("collect")
    assert query(format_1, "PRAGMA user_version") == [(2,)]
    assert query(format_1, "SELECT count(*) FROM log")[0][0] <= last + 65
    for _ in "with the old snapshot", "without":
        assert [part["name"] for part in akin("list")["parts"]] == [p["name"] for p in before]
        assert akin.search("plate.step", "--no-cache")["searched"] == len(before)
        shutil.rmtree(format_1 / "snapshot")


def test_the_format_rises_only_once_no_older_program_is_heard(cluster):
    redis = cluster.redis()
    broker = cluster.broker(redis.url)
    broker.stop()
    redis_command(redis.port, "hset", "akin:head", "format", "1")
    broker.start()
    cluster.worker(broker)

    older_worker, until = Wire(broker.endpoint), time.monotonic() + 4
    while time.monotonic() < until:
        older_worker.send("heartbeat", {"name": "older", "leaving": True})
        ask(Wire(broker.endpoint), "collect", {})
        time.sleep(0.1)
    assert redis_command(redis.port, "hget", "akin:head", "format") == "1"
    wait_until(lambda: redis_command(redis.port, "hget", "akin:head", "format") == "2")


def test_a_damaged_outcome_does_not_keep_later_ones_from_expiring(copy, tmp_path):
    library = tmp_path / "library"
    rows = query(library, "SELECT key, value FROM cells WHERE tab = 'outcomes' ORDER BY key")
    damaged = [b"\xc1"]
    old = [msgpack.packb({**msgpack.unpackb(value), "time": 1.0}) for _, value in rows[1:-1]]
    for (key, _), value in zip(rows, damaged + old):
        query(library, "UPDATE cells SET value = ? WHERE tab = 'outcomes' AND key = ?", value, key)

    copy("collect")
    assert query(library, "SELECT key, value FROM cells WHERE tab = 'outcomes'") == rows[-1:]
