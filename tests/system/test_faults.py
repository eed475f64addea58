"""Under each fault no acknowledged check-in is lost, and no complete reply is wrong."""
import contextlib
import os
import shutil
import signal
import sqlite3
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import msgpack
import pytest
from harness import BUILD, ROOT, Akin, Wire, await_workers, redis_command, wait_until


@contextlib.contextmanager
def under_load(akin, stocked, samples, queries, tmp_path, also):
    """Searches and check-ins go on around a body that makes `also` changes of its own."""
    akin("add", samples)
    seen, acknowledged, ended = [], [], threading.Event()
    text = (samples / "plate.step").read_text()

    def search():
        while not ended.wait(0.1):
            seen.extend(zip(queries, akin.batch(queries, "--top", 9999, status=None)))

    def check_in():
        while not ended.wait(0.2):
            path = tmp_path / f"new-{os.urandom(4).hex()}.step"
            path.write_text(text.replace("FILE_NAME('", f"FILE_NAME('{path.name}"))
            acknowledged.extend(
                file["name"]
                for file in akin("add", path, "--no-wait", status=None).get("files", [])
            )

    with ThreadPoolExecutor() as pool:
        load = [pool.submit(search), pool.submit(check_in)]
        try:
            wait_until(lambda: seen and acknowledged)
            yield seen
            before = len(seen), len(acknowledged)
            wait_until(
                lambda: len(seen) > before[0] + len(queries) and len(acknowledged) > before[1] + 1
            )
        finally:
            ended.set()
        for running in load:
            running.result()
    wait_until(lambda: set(acknowledged) <= set(akin.names()))

    # Each sequence after the samples' adds one plate, which scores as the embedded library's does.
    truth = dict(zip((query["part"] for query in queries), stocked.hits(queries, "--top", 9999)))
    for query, reply in seen:
        if reply.get("complete"):
            expected = truth[query["part"]]
            assert [hit for hit in reply["hits"] if hit["name"].startswith("samples/")] == expected
            plate = [hit["score"] for hit in expected if hit["name"] == "samples/plate.step"]
            added = reply["searched"] - len(queries)
            assert 0 <= reply["sequence"] - reply["searched"] <= also
            assert [
                hit["score"] for hit in reply["hits"] if hit["name"].startswith("new-")
            ] == plate * added


@pytest.fixture
def load(stocked, samples, queries, tmp_path):
    return lambda akin, also=0: under_load(akin, stocked, samples, queries, tmp_path, also)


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
    safe = ["--min-replicas-to-write", 1, "--repl-diskless-sync-delay", 0]
    primary = cluster.redis(*safe)
    for _ in range(2):
        cluster.redis(*safe, "--replicaof", "127.0.0.1", primary.port)
    wait_until(lambda: redis_command(primary.port, "info").count("state=online") == 2)
    sentinels = [
        cluster.redis(
            "--sentinel",
            "--bind",
            "127.0.0.1",
            config="sentinel.conf",
            replace=("6379 2", f"{primary.port} 2"),
        ).port
        for _ in range(3)
    ]
    for port in sentinels:
        wait_until(lambda: "slaves=2,sentinels=3" in redis_command(port, "info"))
    hosts = ",".join(f"127.0.0.1:{port}" for port in sentinels)
    broker = cluster.broker(f"redis+sentinel://{hosts}/akin", "--lease", 2)
    cluster.worker(broker)
    with load(broker.akin):
        primary.kill()


@pytest.fixture
def hosts():
    """Two network namespaces with a cable between them, as prefixes for commands."""
    names = [f"akin-{os.getpid()}-{side}" for side in (1, 2)]
    steps = [f"netns add {name}" for name in names] + [
        f"-n {names[0]} link add cable type veth peer name cable netns {names[1]}"
    ]
    for number, name in enumerate(names, 1):
        steps += [
            f"-n {name} address add 192.0.2.{number}/24 dev cable",
            f"-n {name} link set cable up",
            f"-n {name} link set lo up",
        ]
    try:
        if any(subprocess.run(["ip", *step.split()]).returncode for step in steps):
            pytest.skip("network namespaces are not available here")
        yield [["ip", "netns", "exec", name] for name in names]
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name])


def test_a_worker_is_cut_off_by_a_partition_and_rejoins(hosts, cluster, load, tmp_path):
    near, far = hosts
    cluster.launch([*near, "redis-server", ROOT / "configs/redis-store.conf", "--dir", tmp_path])
    wait_until(
        lambda: b"PONG" in subprocess.run([*near, "redis-cli", "ping"], capture_output=True).stdout
    )
    broker = cluster.launch(
        [
            *near,
            BUILD / "bin/akin-broker",
            "--insecure",
            "--lease",
            3,
            "--blobs",
            tmp_path / "blobs",
            "--store",
            "redis://127.0.0.1",
            "--listen",
            "tcp://192.0.2.1:7470",
            f"ipc://{tmp_path}/s",
        ]
    )
    broker.endpoint = "tcp://192.0.2.1:7470"
    for host in hosts:
        cluster.worker(broker, before=host)
    akin = Akin("--broker", f"ipc://{tmp_path}/s", "--connect-timeout", 40)
    await_workers(akin, 2)
    with load(akin) as seen:
        for state, workers in ("down", 1), ("up", 2):
            subprocess.run([*far, "ip", "link", "set", "cable", state], check=True)
            await_workers(akin, workers)
    assert all(reply.get("complete") for _, reply in seen)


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
    with load(broker.akin, also=1):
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


def test_a_full_disk_refuses_check_ins_and_loses_none(cluster, load, samples, tmp_path):
    disk = tmp_path / "blobs"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk]).returncode:
        pytest.skip("a small file system can't be mounted here")
    try:
        broker = cluster.broker(cluster.redis().url, "--lease", 3)
        cluster.worker(broker)
        (tmp_path / "late.step").write_text((samples / "shaft.step").read_text() + "\n" * 2**20)
        with load(broker.akin) as seen:
            with contextlib.suppress(OSError):
                (disk / "filler").write_bytes(bytes(17 << 20))
            error = broker.akin("add", tmp_path / "late.step", status=1)["error"]
            assert "No space" in error["message"]
            (disk / "filler").unlink()
        assert all(reply.get("complete") for _, reply in seen)
    finally:
        subprocess.run(["umount", "--lazy", disk])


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
