"""Feature search beside NumPy and SciPy: feature_search.py LIBRARY.

An empty library is first filled with the corpus's solids.
"""
import collections
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import msgpack
import numpy as np
from scipy.optimize import linear_sum_assignment
from workload import harness, inspect_parts, make_queries


def columns(faces: list[dict], types: dict[str, int]) -> tuple[np.ndarray, np.ndarray]:
    values = [[face["area"], face["perimeter"], len(face["neighbours"])] for face in faces]
    return (np.array([types.setdefault(face["type"], len(types)) for face in faces]),
            np.maximum(np.array(values).T, 1e-12))


def peer_ms(parts: list[dict], queries: list[dict]) -> list[float]:
    """The weights and one assignment for each part, with no repair."""
    types: dict[str, int] = {}
    library = [columns(part["faces"], types) for part in parts]
    faces_of = {part["name"]: part["faces"] for part in parts}
    probes = [columns([face for face in faces_of[query["part"]] if face["id"] in query["faces"]],
                      types) for query in queries]
    took = []
    for our_types, our_values in probes:
        started = time.perf_counter()
        our_types, ours, scores = our_types[:, None], our_values[:, :, None], []
        for their_types, their_values in library:
            theirs = their_values[:, None, :]
            weights = (np.minimum(ours, theirs) / np.maximum(ours, theirs)).prod(0)
            weights *= our_types == their_types
            scores.append(weights[linear_sum_assignment(weights, maximize=True)].sum())
        np.argsort(scores)
        took.append((time.perf_counter() - started) * 1e3)
    return took


def scan_ms(library: Path, queries: list[dict], threads: int, kernel: str) -> list[float]:
    """Like the peer: in one process, with the parts in memory."""
    log = sqlite3.connect(library / "library.db").execute("SELECT entry FROM log")
    records = {part["name"]: part.get("record", b"").hex()
               for (entry,) in log for part in msgpack.unpackb(entry).get("parts", [])}
    lines = "".join(f"{','.join(map(str, query['faces']))} {library}/blobs/{blob[:2]}/{blob}\n"
                    for query in queries for blob in [records[query["part"]]])
    timer = [harness.BUILD / "bench/time-scans", library / "snapshot", str(threads), kernel]
    return list(map(float, subprocess.check_output(timer, input=lines, text=True).split()))


def main() -> None:
    akin = harness.Akin("--library", sys.argv[1])
    if not akin.names():
        akin("add", *harness.SOLID_SETS, status=None)
    parts = inspect_parts(akin, akin.names())
    queries = make_queries(parts, 300, 8)
    (worker,) = akin("status")["workers"]
    library, widest = Path(sys.argv[1]), worker["kernel"]
    took: dict[str, list[float]] = collections.defaultdict(list)
    # In turns, so that a drift in the machine's speed falls on all alike.
    for first in range(0, len(queries), 50):
        some = queries[first:first + 50]
        took["NumPy and SciPy"] += peer_ms(parts, some)
        for threads, kernel in dict.fromkeys([(1, widest), (2, widest), (1, "portable")]):
            took[f"in a worker, {threads} thread, {kernel}"] += scan_ms(library, some, threads,
                                                                        kernel)
        for flags in ("--threads 1", "--threads 2", "--threads 1 --exhaustive",
                      "--threads 1 --method paper"):
            # The first query also waits for the worker to start.
            replies = akin.batch(some[:1] + some, "--no-cache", *flags.split())[1:]
            took[f"took_ms, {flags}"] += [reply["took_ms"] for reply in replies]
    for label, times in took.items():
        print(f"{label:38} mean {np.mean(times):6.3f} ms, median {np.median(times):6.3f}, "
              f"99th {np.percentile(times, 99):7.3f}: "
              f"{np.mean(took['NumPy and SciPy']) / np.mean(times):5.1f} times the peer")
    print(f"{worker['bytes'] / worker['faces']:.1f} bytes a face, for {worker['faces']} faces "
          f"in {worker['parts']} parts")


if __name__ == "__main__":
    if not harness.CORPUS.is_dir():
        sys.exit("skipped: the corpus is absent")
    main()
