"""Under each fault no acknowledged check-in is lost, and no complete reply is wrong."""
import contextlib
import shutil
import signal
import sqlite3

import msgpack
from harness import Akin, Wire, await_workers, redis_command, wait_until
from redis_servers import SentinelGroup


def test_workers_die_freeze_drain_and_return_unnoticed(cluster, load):
    broker = cluster.broker(cluster.redis().url, "--lease", 3)
    first, second, third = [cluster.worker(broker) for _ in range(3)]
    await_workers(broker.akin, 3)
    with load(broker.akin) as seen:
        first.kill()
        await_workers(broker.akin, 2)
        assert broker.akin("status")["shards"]["replicated"] == 256
        second.process.send_signal(signal.SIGSTOP)
        await_workers(broker.akin, 1)
        assert broker.akin("status")["counters"]["hedged"]
        second.process.send_signal(signal.SIGCONT)
        await_workers(broker.akin, 2)
        third.stop()
        third.start()
        await_workers(broker.akin, 2)
    assert all(reply.get("complete") for _, reply in seen)
    assert third.log.read_text().count('at sequence 0"') == 1


def test_clients_and_workers_fail_over_between_brokers(cluster, load):
    store = cluster.redis().url
    first, second = [cluster.broker(store, "--lease", 2) for _ in range(2)]
    for _ in range(2):
        cluster.worker(first, second)
    with load(Akin("--broker", first.endpoint, "--broker", second.endpoint)) as seen:
        first.kill()
        first.start()
        await_workers(first.akin, 2)
        second.kill()
    assert all(reply.get("complete") for _, reply in seen)


def test_redis_is_killed_and_comes_back(cluster, load):
    redis = cluster.redis()
    broker = cluster.broker(redis.url, "--lease", 2)
    cluster.worker(broker)
    with load(broker.akin):
        redis.kill()
        wait_until(lambda: "refused" in broker.log.read_text())
        redis.start()


def test_sentinel_replaces_a_killed_primary(cluster, load):
    redis = SentinelGroup(cluster)
    broker = cluster.broker(redis.url, "--lease", 2)
    cluster.worker(broker)
    wait_until(redis.is_whole)
    primary = redis.primary()
    with load(broker.akin):
        primary.kill()
    assert redis.await_successor(primary)


def test_a_rewound_log_fools_neither_worker_nor_cache(cluster, samples):
    redis = cluster.redis("--appendonly", "no")
    broker = cluster.broker(redis.url)
    cluster.worker(broker)
    assert "appendonly is no" in broker.akin("status")["warnings"][0]
    broker.akin("add", samples / "plate.step")
    redis_command(redis.port, "save")
    for name in "clamp.step", "slide.step":
        broker.akin("add", samples / name)
        reply = broker.akin.search("plate.step")
        assert (reply["sequence"], [hit["name"] for hit in reply["hits"]]) == (
            2,
            ["plate.step", name],
        )
        redis.kill()
        redis.start()
    wait_until(lambda: redis_command(redis.port, "flushall") == "OK")
    assert "lost its data" in broker.akin("list", status=1)["error"]["message"]


def test_a_worker_reloads_its_shards_after_a_rewind_though_no_change_follows(cluster, samples):
    redis = cluster.redis("--appendonly", "no")
    broker = cluster.broker(redis.url)
    worker = cluster.worker(broker)
    broker.akin("add", samples / "plate.step", samples / "clamp.step")
    redis_command(redis.port, "save")
    broker.akin("add", samples / "slide.step")
    assert broker.akin.search("plate.step")["searched"] == 3

    # The worker is away until the new history is as long as the one that it knows.
    worker.stop()
    redis.kill()
    redis.start()
    broker.akin("remove", "clamp.step")
    worker.start()
    wait_until(lambda: broker.akin("status")["workers"])
    reply = broker.akin.search("plate.step")
    assert (reply["sequence"], [hit["name"] for hit in reply["hits"]]) == (3, ["plate.step"])


def test_an_older_database_under_a_newer_snapshot_is_searched_as_it_is(copy, samples, tmp_path):
    database = tmp_path / "library/library.db"
    shutil.copy(database, tmp_path / "older.db")
    copy("add", samples / "plate.step")
    shutil.copy(tmp_path / "older.db", database)
    assert copy.ranked("feature", "samples/plate.step", "--min-score", 1) == ["samples/plate.step"]


def test_of_two_check_ins_of_one_name_the_later_stands(cluster, samples, tmp_path):
    broker = cluster.broker(cluster.redis().url)
    for sample in "flange-120.step", "plate.step":
        shutil.copy(samples / sample, tmp_path / "a.step")
        broker.akin("add", tmp_path / "a.step", "--no-wait")
    assert broker.akin("status")["jobs"]["waiting"] == 2
    for _ in range(2):
        cluster.worker(broker)
    wait_until(
        lambda: len(
            Wire(broker.endpoint).call("outcomes", {"tickets": [1, 2]})[1].get("outcomes", [])
        )
        == 2
    )
    assert [part["faces"] for part in broker.akin("list")["parts"]] == [7]


def test_a_damaged_snapshot_and_record_are_made_again(copy, stocked, queries, cluster, tmp_path):
    library = tmp_path / "library"
    for path in (library / "snapshot").iterdir():
        path.write_bytes(path.read_bytes()[:-1])
    with contextlib.closing(sqlite3.connect(library / "library.db")) as database:
        (entry,) = database.execute("SELECT entry FROM log").fetchone()
    (part,) = msgpack.unpackb(entry)["parts"]
    next(library.rglob(part["record"].hex())).write_bytes(b"rot")
    sound = [query for query in queries if query["part"] != part["name"]]
    assert not copy.batch(sound[:1], status=3)[0]["complete"]
    broker = cluster.broker(library)
    cluster.worker(broker)
    await_workers(broker.akin, 1)
    assert broker.akin.hits(queries) == stocked.hits(queries)


def test_a_cluster_mends_damage_and_outlives_a_deadly_file(
    cluster, load, samples, tmp_path, fickle_extractor
):
    broker = cluster.broker(cluster.redis().url)
    first, _ = [cluster.worker(broker, flags=fickle_extractor) for _ in range(2)]
    await_workers(broker.akin, 2)
    with load(broker.akin, other_changes=1):
        (tmp_path / "crash.step").write_text((samples / "shaft.step").read_text() + "\n")
        assert broker.akin("add", tmp_path / "crash.step", status=1)["error"]["code"] == "crashed"
        first.stop()
        found = Wire(broker.endpoint).call("lookup", {"name": "samples/clamp.step"})[1]
        record = found["revision"]["findings"]["parts"][0]["record"]
        for path in [*(first.folder / "snapshot").iterdir(), *tmp_path.rglob(record.hex())]:
            path.write_bytes(b"rot")
        first.start()
        await_workers(broker.akin, 2)
    assert "snapshot_not_used" in first.log.read_text()
    assert "record_damaged" in broker.log.read_text()


def test_a_backup_moves_an_embedded_library_into_a_cluster(cluster, stocked, queries, tmp_path):
    assert stocked("backup", tmp_path / "backup")["files"] == 12
    broker = cluster.broker(cluster.redis().url)
    cluster.worker(broker)
    broker.akin("restore", tmp_path / "backup")
    assert broker.akin("list") == stocked("list")
    assert broker.akin("restore", tmp_path / "backup", status=1)["error"]["code"] == "conflict"
    broker.akin("reindex")
    assert broker.akin("status")["sequence"] == 24
    assert broker.akin.hits(queries) == stocked.hits(queries)
