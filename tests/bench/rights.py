"""What keys and folders add to a search of 100,000 parts, through a broker and a worker."""
import collections
import os
import random
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from report import at_most, figure, table, targets
from scale import SEARCHES, queries_for
from workload import WORK, harness, synthetic

# Importing workload has put tests/system on the path.
from company import Company, whole_chunk

PARTS, FOLDERS, QUERIES, ROUNDS = 10**5, 100, 40, 3
OPEN = "No users"
SHARES = {"100%": 100, "50%": 50, "10%": 10, "1%": 1}


def start_worker(
    cluster: harness.Cluster, library: Path, broker: harness.Service, *flags: object
) -> None:
    """It starts from the library's snapshot, since most records are not stored."""
    folder = cluster.folder / f"worker-{len(cluster.services)}"
    shutil.copytree(library / "snapshot", folder / "snapshot", copy_function=os.link)
    cluster.worker(broker, flags=["--drain-timeout", 0.01, *flags])


def connect_all(cluster: harness.Cluster, library: Path) -> dict[str, harness.Wire]:
    """One broker has neither keys nor users, and the other has a user for each share."""
    store = cluster.folder / "library"
    shutil.copytree(library, store, ignore=shutil.ignore_patterns("snapshot"))
    plain = cluster.broker(store)
    start_worker(cluster, library, plain)
    guarded = Company(cluster, cluster.folder)
    start_worker(cluster, library, guarded.broker, *guarded.worker_key.key_flags)
    harness.await_workers(plain.akin, 1)
    guarded.await_worker()

    wires = {OPEN: harness.Wire(plain.endpoint)}
    for label, count in SHARES.items():
        folders = [f"synthetic/{n}" for n in random.Random(1).sample(range(FOLDERS), count)]
        wires[label] = guarded.hire(f"user-{count}", "searcher", folders).connect()
        assert wires[label].call("status", {})[1]["parts"] == PARTS * count // FOLDERS
    return wires


def time_query(wires: dict[str, harness.Wire], kind: str, query: tuple) -> dict[str, float]:
    """Milliseconds for each user: the least of some rounds, which go through the users in turns."""
    chunk = whole_chunk(query[0].read_bytes())
    body = {
        "record": chunk["blob"],
        "selection": {"faces": ",".join(map(str, query[1]))} if query[1] else {},
        "query": {"kind": kind, "weights": [1, 0, 0, 0], "top": 10},
        "no_cache": True,
    }
    for wire in wires.values():
        assert wire.call("put_blob", chunk)[0] == "reply"

    took, rankings = collections.defaultdict(list), {}
    for _ in range(ROUNDS):
        for who, wire in wires.items():
            started = time.perf_counter()
            answer, reply = wire.call("search", body)
            took[who].append((time.perf_counter() - started) * 1e3)
            assert answer == "reply" and reply.get("complete"), (who, kind, reply)
            rankings[who] = reply["ranking"]
    assert rankings["100%"] == rankings[OPEN]
    assert all(rankings[who]["searched"] == PARTS * n // FOLDERS for who, n in SHARES.items())
    return {who: min(times) for who, times in took.items()}


def measure() -> str:
    library, mean = synthetic(PARTS, FOLDERS), {}
    with tempfile.TemporaryDirectory(dir=WORK) as folder, harness.Cluster(Path(folder)) as cluster:
        wires = connect_all(cluster, library)
        for name, (kind, size) in SEARCHES.items():
            took = [time_query(wires, kind, query) for query in queries_for(kind, size)[:QUERIES]]
            mean[name] = {who: np.mean([times[who] for times in took]) for who in wires}

    ratios = {name: [row[who] / row[OPEN] for who in SHARES] for name, row in mean.items()}
    return "\n".join(
        [
            table(
                ["Search", f"{OPEN}: mean ms", *(f"Times that, with {share}" for share in SHARES)],
                [[name, figure(mean[name][OPEN]), *map(figure, ratios[name])] for name in mean],
            ),
            targets(
                [["The greatest of those ratios", *at_most(np.max(list(ratios.values())), 1.5)]]
            ),
        ]
    )
