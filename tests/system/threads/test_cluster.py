import random
import shutil
import signal
import urllib.request

from harness import Wire, await_workers, free_port, redis_command, search_body, wait_until


def serve(cluster, stocked, *flags, workers=1):
    shutil.copytree(stocked.command[-1], cluster.folder / "store")
    broker = cluster.broker(cluster.folder / "store", *flags)
    started = [cluster.worker(broker) for _ in range(workers)]
    await_workers(broker.akin, workers)
    return broker, started


def test_every_way_to_search_gives_the_same_hits(cluster, stocked, queries):
    broker, _ = serve(cluster, stocked, "--replicas", 1)
    for workers in 1, 3:
        await_workers(broker.akin, workers)
        for method in ["--method", "akin"], ["--method", "paper"]:
            expected = stocked.hits(queries, *method, "--exhaustive", "--kernel", "portable")
            assert broker.akin.hits(queries, *method, "--no-cache") == expected
            assert stocked.hits(queries, *method, "--threads", workers) == expected
        for _ in range(3 - workers):
            cluster.worker(broker)
    assert sum(worker["parts"] for worker in broker.akin("status")["workers"]) == 12


def test_a_shard_that_does_not_answer_is_reported_and_not_cached(cluster, stocked, queries):
    broker, (frozen, _) = serve(cluster, stocked, "--replicas", 1, "--lease", 60, workers=2)
    frozen.process.send_signal(signal.SIGSTOP)
    reply = broker.akin.search("samples/plate.step", "--timeout", 1, status=3)
    assert not reply["complete"] and "shards did not answer" in reply["errors"][0]["message"]

    leaver = Wire(broker.endpoint)
    leaver.send("search", search_body(queries[0]))
    leaver.socket.recv_multipart()
    leaver.socket.close()
    wait_until(lambda: broker.akin("status")["counters"]["cancelled"] == 1)

    frozen.process.send_signal(signal.SIGCONT)
    reply = broker.akin.search("samples/plate.step")
    assert reply["complete"] and not reply["cached"]


def test_the_redis_cache_shows_each_change_at_once_and_may_die(cluster, stocked, samples):
    cache = cluster.redis(config="redis-cache.conf")
    broker, _ = serve(cluster, stocked, "--cache", cache.url)

    def search():
        reply = broker.akin.search("samples/plate.step", "--top", 2)
        assert (
            reply["hits"]
            == broker.akin.search("samples/plate.step", "--top", 2, "--exhaustive")["hits"]
        )
        return reply["cached"], reply["hits"][0]["name"]

    assert [search(), search()] == [(False, "samples/plate.step"), (True, "samples/plate.step")]
    assert redis_command(cache.port, "dbsize") == "1"
    broker.akin("add", samples / "plate.step")
    assert search() == (False, "plate.step")
    broker.akin("remove", "plate.step")
    assert search() == (False, "samples/plate.step")
    assert broker.akin("status")["counters"]["refreshed"] == 1
    cache.process.send_signal(signal.SIGSTOP)
    assert search() == (False, "samples/plate.step")
    cache.kill()
    assert search() == (False, "samples/plate.step")


def test_a_malformed_message_gets_an_error_and_harms_nothing(cluster, stocked, queries):
    broker, _ = serve(cluster, stocked)
    wire, chance = Wire(broker.endpoint), random.Random(1)
    for frames in [[b""], [b"\xdd\x7f\xff\xff\xff", b""], [b"\x80"] * 5] + [
        [chance.randbytes(20), chance.randbytes(20)] for _ in range(200)
    ]:
        wire.socket.send_multipart(frames)
        assert wire.receive()[0] == "error"
    for kind in (
        "search lookup analyse put_blob get_blob check_in remove import heartbeat "
        "scan reply nonsense"
    ).split():
        assert wire.call(kind, {"size": 1, "offset": 2})[0] == "error"
        assert wire.call(kind, [1])[0] == "error"
    assert "version 2" in wire.call("status", {}, version=2)[1]["message"]
    escape = {"name": "a", "source": {"files": [{"path": "../a"}]}}
    assert "leads out" in wire.call("check_in", escape)[1]["message"]
    assert wire.call("search", search_body(queries[0]))[1]["ranking"]["hits"][0]["score"] == 1


def test_a_full_queue_says_busy_and_the_monitor_counts_it(cluster, stocked, queries):
    port = free_port()
    broker, (worker,) = serve(
        cluster, stocked, "--max-queue", 4, "--lease", 60, "--http", f"127.0.0.1:{port}"
    )
    worker.process.send_signal(signal.SIGSTOP)
    wire = Wire(broker.endpoint)
    for _ in range(6):
        wire.send("search", search_body(queries[0]))
    assert [wire.receive()[1]["code"] for _ in range(2)] == ["busy"] * 2
    worker.process.send_signal(signal.SIGCONT)
    assert all(wire.receive()[1]["complete"] for _ in range(4))
    get = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    assert get(f"http://127.0.0.1:{port}/healthz").status == 200
    assert b"\nakin_busy_total 2\n" in get(f"http://127.0.0.1:{port}/metrics").read()
