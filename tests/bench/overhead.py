"""What a search costs outside its scan: in a batch, and in a broker that asks many workers."""
import json
import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import peers
from endurance import used_memory
from report import at_least, figure, table, targets
from workload import (
    WORK,
    harness,
    mechanical,
    pick_queries,
    read_record,
    records,
    seconds,
    synthetic,
    worker,
)

BATCH_PARTS, BATCH_QUERIES, PEER_QUERIES, BATCH_ROUNDS = 1000, 1000, 20, 5
WORKER_COUNTS, CLUSTER_QUERIES = (1, 4, 16, 48), 100


def by_name(library: Path, queries: list[tuple[Path, list[int]]]) -> list[dict]:
    names = {path: name for name, path in records(library).items()}
    return [{"part": names[path], "faces": faces} for path, faces in queries]


def time_command(library: Path, lines: str, threads: int) -> tuple[float, float]:
    """The elapsed and the CPU seconds of the whole command, with its start."""
    akin = harness.Akin("--library", library, "--threads", threads)
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(
        [*map(str, akin.command), "search", "feature", "--no-cache", "--batch", "-"],
        input=lines.encode(),
        stdout=subprocess.DEVNULL,
        check=True,
    )
    elapsed, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    return elapsed, sum(after[:2]) - sum(before[:2])


def time_batch(library: Path, queries: list, lines: str, threads: int) -> tuple[float, ...]:
    """Milliseconds a query: of the whole command, of the same scans in a worker, and of CPU."""
    whole, cpu = (1e3 * took / len(queries) for took in time_command(library, lines, threads))
    with worker(library, threads) as search:
        return whole, np.mean([search("feature", query)["took_ms"] for query in queries]), cpu


def batch() -> str:
    library = synthetic(BATCH_PARTS)
    queries = pick_queries(list(records(library).values()), "feature", 8, BATCH_QUERIES)
    lines = "".join(json.dumps(query) + "\n" for query in by_name(library, queries))

    # The first run brings the snapshot up to date.
    time_command(library, lines.partition("\n")[0], 1)
    parts = [peers.columns(read_record(path)) for path in records(library).values()]
    probes = [peers.columns(read_record(path), faces) for path, faces in queries[:PEER_QUERIES]]

    # All take turns, so that a drift in the machine's speed falls on all alike.
    ours, theirs = {1: [], 2: []}, []
    for _ in range(BATCH_ROUNDS):
        for threads, rounds in ours.items():
            rounds.append(time_batch(library, queries, lines, threads))
        theirs.append(np.mean([seconds(lambda: peers.assign_all(one, parts)) for one in probes]))

    peer, rows, elapsed = 1e3 * np.median(theirs), [], {}
    for threads, rounds in ours.items():
        elapsed[threads], scan, cpu = np.median(rounds, axis=0)
        rows.append([threads, *map(figure, (elapsed[threads], scan, elapsed[threads] - scan, cpu))])
    return "\n".join(
        [
            table(["Threads", "Milliseconds a query", "Its scan", "The rest", "CPU time"], rows),
            targets(
                [
                    [
                        f"Times as fast as NumPy and SciPy ({figure(peer)} ms), on two threads",
                        *at_least(peer / elapsed[2], 30),
                    ]
                ]
            ),
        ]
    )


def thread_times_ms(service: harness.Service) -> np.ndarray:
    """The CPU time of the first thread, which runs a broker's loop, and that of all threads."""
    tasks = Path(f"/proc/{service.process.pid}/task")
    times = {
        int(task.name): int((task / "schedstat").read_text().split()[0]) / 1e6
        for task in tasks.iterdir()
    }
    return np.array([times[service.process.pid], sum(times.values())])


def search_costs(
    broker: harness.Service, redis: harness.Service, queries: list[dict]
) -> list[float]:
    """The CPU milliseconds a search of the broker's loop, of the whole broker, and of Redis."""
    wire = harness.Wire(broker.endpoint)
    before = [thread_times_ms(service) for service in (broker, redis)]
    for query in queries:
        assert wire.call("search", harness.search_body(query, no_cache=True))[1]["complete"]
    of_broker, of_redis = (
        (thread_times_ms(service) - start) / len(queries)
        for service, start in zip((broker, redis), before)
    )
    return [*of_broker, of_redis[1]]


def bytes_by_key(redis: harness.Service) -> dict[str, int]:
    keys = harness.redis_command(redis.port, "keys", "akin:*").split()
    return {
        key: int(harness.redis_command(redis.port, "memory", "usage", key, "samples", "0"))
        for key in keys
        if not key.startswith("akin:commit:")
    }


def describe_memory(redis: harness.Service, when_empty: int, part_count: int) -> str:
    sizes = bytes_by_key(redis)
    shares = {
        "the catalog": ["akin:table:files", "akin:keys:files"],
        "the change log": ["akin:log"],
    }
    shown = {name: sum(sizes.pop(key) for key in keys) for name, keys in shares.items()}
    shown["the indexes and the rest"] = sum(sizes.values())
    listed = ", ".join(f"{figure(size / part_count)} for {name}" for name, size in shown.items())
    grown = (used_memory(redis) - when_empty) / part_count
    return f"Redis grows by {figure(grown)} bytes a part. By its own estimate they are {listed}.\n"


def measure_fan_out(cluster: harness.Cluster) -> str:
    library = mechanical()
    pool = list(records(library).values())
    queries = by_name(library, pick_queries(pool, "feature", 8, CLUSTER_QUERIES))
    harness.Akin("--library", library)("backup", cluster.folder / "backup")
    redis = cluster.redis("--appendfsync", "everysec")
    broker = cluster.broker(redis.url, "--replicas", 1)
    when_empty = used_memory(redis)
    broker.akin("restore", cluster.folder / "backup")
    memory = describe_memory(redis, when_empty, len(pool))

    # Each count is a group of its own, beside the others on the one Redis.
    costs = []
    for count in WORKER_COUNTS:
        broker = cluster.broker(redis.url, "--replicas", 1)
        for _ in range(count):
            cluster.worker(broker, flags=["--drain-timeout", 0.01])
        harness.await_workers(broker.akin, count)
        costs.append(search_costs(broker, redis, queries))

    loop, whole, _ = np.polyfit(WORKER_COUNTS, costs, 1)[0]
    return "\n".join(
        [
            table(
                ["Workers asked", "CPU ms a search: the broker's loop", "All the broker", "Redis"],
                [[count, *map(figure, row)] for count, row in zip(WORKER_COUNTS, costs)],
            ),
            f"Each further worker costs the loop {figure(loop)} ms, and the broker "
            f"{figure(whole)} ms in all. {memory}",
        ]
    )


def fan_out() -> str:
    with tempfile.TemporaryDirectory(dir=WORK) as folder, harness.Cluster(Path(folder)) as running:
        return measure_fan_out(running)
