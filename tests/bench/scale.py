"""Each search on 100,000 and 1,000,000 synthetic parts, inside a worker. The table with the latest
release beside akin is printed, and not kept."""
import collections
import contextlib
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import peers
from report import IMAGES, at_least, at_most, figure, plot, spread, table, targets
from workload import (
    pick_queries,
    picks_of,
    probe,
    read_record,
    real_records,
    records,
    release,
    released_synthetic,
    seconds,
    synthetic,
    worker,
)

SMALL, LARGE = 10**5, 10**6
QUERIES, PEER_SAMPLE, CHECKED = 100, 5000, 4

# Each has its kind, and a number of connected faces or the recognised things that are picked.
SEARCHES: dict[str, tuple[str, int | str]] = {
    "Feature, 3 faces": ("feature", 3),
    "Feature, 8 faces": ("feature", 8),
    "Feature, 25 faces": ("feature", 25),
    "A recognised feature": ("feature", "features"),
    "A pattern of holes": ("feature", "patterns"),
    "Shape": ("shape", 0),
    "Sub-part": ("subpart", 0),
    "Machining": ("machining", 0),
}
BESIDE_RELEASE = "Feature, 3 faces", "Feature, 8 faces", "Feature, 25 faces", "Machining"
BESIDE_SCIPY = "Feature, 8 faces"

# Each has its text for akin-probe, and how many times the plain search's time it may take.
OPTIONS = {
    "Filter on metadata": ('where=material = "PA6"', 1.5),
    "Filter on holes": ("where=holes(diameter = 6.6) >= 4", 1.5),
    "Filter on faces": ("where=faces > 20", 1.5),
    "`--any-size`": ("any-size", 4),
    "`--mating`": ("mating", None),
}

# The options and the peers take much longer, and get only one pair of queries in so many.
SAMPLED_EVERY = 4

# Milliseconds, by the search and by who ran it.
Times = dict[tuple[str, str], list[float]]


def queries_for(kind: str, size: int | str) -> list[tuple]:
    """In turns of a part of the library, and of a real part that no synthetic one comes from."""

    def pick(pool: list[Path]) -> list[tuple]:
        if isinstance(size, str):
            return picks_of(pool, size, QUERIES // 2)
        return pick_queries(pool, kind, size, QUERIES // 2)

    inside = pick(list(records(synthetic(1000)).values()))
    return list(sum(zip(inside, pick(real_records(kept_out=True))), ()))


def options_for(name: str) -> list[str]:
    if SEARCHES[name][0] not in ("feature", "machining"):
        return []
    return [label for label in OPTIONS if label != "`--mating`" or SEARCHES[name][1] == "patterns"]


def resident_gib(pid: int) -> float:
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 2**20


def time_options(name: str, search: Callable, query: tuple, is_checked: bool, took: Times) -> None:
    kind = SEARCHES[name][0]
    plain = search(kind, query)["took_ms"]
    for label in options_for(name):
        reply = search(kind, query, text := OPTIONS[label][0])
        if "--mating needs holes" in reply.get("error", ""):
            continue  # A hole that is half cut away takes no screw.
        took[name, label].append(reply["took_ms"])
        took[name, f"without {label}"].append(plain)
        if is_checked:
            assert reply.get("hits") == search(kind, query, "exhaustive+" + text).get("hits")


def time_search(name: str, workers: dict[str, Callable], sample: list, took: Times) -> None:
    """Each query goes to all in turn, so that a drift in the machine's speed falls on all alike."""
    kind, small = SEARCHES[name][0], workers["small"]
    for number, query in enumerate(queries_for(*SEARCHES[name])):
        replies = {
            who: search(kind, query)
            for who, search in workers.items()
            if who != "release" or name in BESIDE_RELEASE
        }
        for who, reply in replies.items():
            took[name, who].append(reply["took_ms"])
        assert replies["large"]["hits"] == replies["threaded"]["hits"]
        if number < (1 if kind == "machining" else CHECKED):
            assert replies["small"]["hits"] == small(kind, query, "exhaustive")["hits"]

        if number // 2 % SAMPLED_EVERY == 0:
            time_options(name, small, query, number == 1 and kind == "feature", took)
            if name == BESIDE_SCIPY:
                ours = peers.columns(read_record(query[0]), query[1])
                each = seconds(lambda: peers.assign_all(ours, sample)) / PEER_SAMPLE
                took[name, "scipy"].append(1e3 * SMALL * each)


def time_searches() -> tuple[Times, float]:
    took: Times = collections.defaultdict(list)
    sample = [peers.columns(read_record(path)) for path in records(synthetic(PEER_SAMPLE)).values()]
    released = release.build(optimised=True) / "bench/akin-probe"
    with contextlib.ExitStack() as stack:
        workers = {
            "release": stack.enter_context(worker(released_synthetic(SMALL), 1, program=released)),
            "small": stack.enter_context(worker(synthetic(SMALL), 1)),
            "large": stack.enter_context(worker(synthetic(LARGE), 1)),
            "threaded": stack.enter_context(worker(synthetic(LARGE), 2)),
        }
        for name in SEARCHES:
            time_search(name, workers, sample, took)
        return took, resident_gib(workers["large"].pid)


def ratio(took: Times, name: str, who: str, over: str, average: Callable = np.mean) -> float:
    return average(took[name, who]) / average(took[name, over])


def marked(value: float, target: float | None, holds: Callable = at_most) -> str:
    """A figure that misses its target is bold."""
    is_missed = target is not None and "missed" in holds(value, target)[1]
    return f"**{figure(value)}**" if is_missed else figure(value)


def time_table(took: Times) -> str:
    return table(
        ["Milliseconds, one thread", f"{SMALL:,}: mean", "Median", "99th"]
        + [f"{LARGE:,}: mean", "Median", "99th"],
        [[name, *spread(took[name, "small"]), *spread(took[name, "large"])] for name in SEARCHES],
    )


def growth_table(took: Times) -> str:
    return table(
        ["Ratios", "Ten times the parts: mean, 4 or less", "Median", "Two threads: 1.8 or more"],
        [
            [
                name,
                marked(ratio(took, name, "large", "small"), 4),
                figure(ratio(took, name, "large", "small", np.median)),
                marked(ratio(took, name, "large", "threaded"), 1.8, at_least),
            ]
            for name in SEARCHES
        ],
    )


def option_table(took: Times) -> str:
    def cell(name: str, label: str) -> str:
        if label not in options_for(name):
            return ""
        return marked(ratio(took, name, label, f"without {label}"), OPTIONS[label][1])

    return table(
        ["Times the plain search's mean"]
        + [f"{label}: {most:g} or less" if most else label for label, (_, most) in OPTIONS.items()],
        [
            [name, *(cell(name, label) for label in OPTIONS)]
            for name in SEARCHES
            if options_for(name)
        ],
    )


def release_table(took: Times) -> str:
    return table(
        [f"Milliseconds, {SMALL:,} parts", "The release's mean", "Median", "99th"]
        + ["Times as fast: median", "Mean", "Target"],
        [
            [
                name,
                *spread(took[name, "release"]),
                figure(ratio(took, name, "release", "small", np.median)),
                *at_least(ratio(took, name, "release", "small"), 5),
            ]
            for name in BESIDE_RELEASE
        ],
    )


def plot_times(took: Times) -> None:
    shares = np.linspace(1, 100, QUERIES)
    curves = {name: (np.sort(took[name, "large"]), shares) for name in SEARCHES}
    plot(
        IMAGES / "scale.png",
        {f"{LARGE:,} parts, one thread": curves},
        xscale="log",
        xlabel="Milliseconds",
        ylabel="Percent of queries answered",
    )


def measure() -> str:
    took, gib = time_searches()
    print(release_table(took))
    plot_times(took)
    sizes = probe("memory", synthetic(LARGE) / "snapshot")
    scipy = np.mean(took[BESIDE_SCIPY, "scipy"])
    rows = [
        [
            f"8 faces, {SMALL:,} parts: times as fast as NumPy and SciPy ({figure(scipy)} ms)",
            *at_least(scipy / np.mean(took[BESIDE_SCIPY, "small"]), 1000),
        ],
        [f"Peak memory for {LARGE:,} parts, GiB", *at_most(gib, 12)],
    ]
    return "\n".join(
        [
            time_table(took),
            growth_table(took),
            option_table(took),
            targets(rows),
            table(
                ["Kept for", *sizes],
                [["Bytes for each part", *(figure(size / LARGE) for size in sizes.values())]],
            ),
        ]
    )
