"""Each search on 100,000 and 1,000,000 synthetic parts, inside a worker."""
import collections
import re
from pathlib import Path

import numpy as np
import peers
from report import IMAGES, at_least, at_most, figure, plot, spread, table, targets
from workload import (
    pick_queries,
    probe,
    read_record,
    real_records,
    records,
    seconds,
    synthetic,
    worker,
)

SEARCHES = {
    "Feature, 3 faces": ("feature", 3),
    "Feature, 8 faces": ("feature", 8),
    "Feature, 25 faces": ("feature", 25),
    "Shape": ("shape", 0),
    "Sub-part": ("subpart", 0),
    "Machining": ("machining", 0),
}
QUERIES, PEER_SAMPLE, CHECKED = 100, 5000, 4


def queries_for(kind: str, size: int) -> list[tuple]:
    """In turns of a part of the library, and of a real part that no synthetic one comes from."""
    inside = pick_queries(list(records(synthetic(1000)).values()), kind, size, QUERIES // 2)
    return list(
        sum(zip(inside, pick_queries(real_records(kept_out=True), kind, size, QUERIES // 2)), ())
    )


def resident_gib(pid: int) -> float:
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 2**20


def time_searches() -> tuple[dict, float]:
    took: dict[tuple, list[float]] = collections.defaultdict(list)
    sample = [peers.columns(read_record(path)) for path in records(synthetic(PEER_SAMPLE)).values()]
    with (
        worker(synthetic(10**5), 1) as small,
        worker(synthetic(10**6), 1) as large,
        worker(synthetic(10**6), 2) as threaded,
    ):
        for name, (kind, size) in SEARCHES.items():
            queries = queries_for(kind, size)
            # This also touches every page once, which a running worker has long done.
            for search in small, large, threaded:
                whole = search(kind, queries[0], "exhaustive")
                assert search(kind, queries[0])["hits"] == whole["hits"]
            # In turns, so that a drift in the machine's speed falls on all alike.
            for number, query in enumerate(queries):
                replies = {
                    "small": small(kind, query),
                    "large": large(kind, query),
                    "threaded": threaded(kind, query),
                }
                assert replies["large"]["hits"] == replies["threaded"]["hits"]
                assert (
                    number >= CHECKED
                    or replies["small"]["hits"] == small(kind, query, "exhaustive")["hits"]
                )
                for who, reply in replies.items():
                    took[name, who].append(reply["took_ms"])
            for query in queries[::5] if size == 8 else []:
                ours = peers.columns(read_record(query[0]), query[1])
                took[name, "loop"].append(small("loop", query)["took_ms"])
                took[name, "numpy"].append(
                    1e8 / PEER_SAMPLE * seconds(lambda: peers.assign_all(ours, sample))
                )
        return took, resident_gib(large.pid)


def measure() -> str:
    took, gib = time_searches()
    mean = {key: np.mean(times) for key, times in took.items()}
    memory, eight = probe("memory", synthetic(10**6) / "snapshot"), "Feature, 8 faces"
    plot(
        IMAGES / "scale.png",
        {
            "1,000,000 parts, one thread": {
                name: (np.sort(took[name, "large"]), np.linspace(1, 100, QUERIES))
                for name in SEARCHES
            }
        },
        xscale="log",
        xlabel="Milliseconds",
        ylabel="Percent of queries answered",
    )
    return "\n".join(
        [
            table(
                [
                    "Milliseconds, one thread",
                    "100,000: mean",
                    "Median",
                    "99th",
                    "1,000,000: mean",
                    "Median",
                    "99th",
                    "Scan, GB/s",
                ],
                [
                    [
                        name,
                        *spread(took[name, "small"]),
                        *spread(took[name, "large"]),
                        figure(memory[kind] / np.median(took[name, "large"]) / 1e6),
                    ]
                    for name, (kind, _) in SEARCHES.items()
                ],
            ),
            f"One thread reads {figure(memory['bandwidth'] / 1e9)} GB/s in a plain sum.\n",
            targets(
                [
                    *(
                        [
                            f"8 faces, 100,000 parts: times as fast as {peer} "
                            f"({figure(mean[eight, who])} ms)",
                            *at_least(mean[eight, who] / mean[eight, "small"], target),
                        ]
                        for who, peer, target in [
                            ("numpy", "NumPy and SciPy", 100),
                            ("loop", "a plain C loop", 20),
                        ]
                    ),
                    *(
                        [
                            f"{name}: time on 1,000,000 over time on 100,000",
                            *at_most(mean[name, "large"] / mean[name, "small"], 10),
                        ]
                        for name in SEARCHES
                    ),
                    *(
                        [
                            f"{name}: two threads against one, on 1,000,000",
                            *at_least(mean[name, "large"] / mean[name, "threaded"], 1.8),
                        ]
                        for name in SEARCHES
                    ),
                    ["Peak memory for 1,000,000 parts, GiB", *at_most(gib, 12)],
                ]
            ),
        ]
    )
