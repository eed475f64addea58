"""`find` and `list` on a million parts, through a broker and a worker, beside SQLite's FTS5."""
import contextlib
import itertools
import random
import re
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import msgpack
import numpy as np
from report import at_most, figure, spread, table, targets
from workload import WORK, harness, link_or_copy, probe, seconds, synthetic

from step_text import turned  # isort: skip

FEW, MANY = 1000, 10**6
QUERIES, PAGE, FIND_PAGE, CHECK_INS = 40, 50, 20, 15

LISTS = {
    "`holes(diameter = 6.6) >= 4`": {"where": "holes(diameter = 6.6) >= 4"},
    "`holes(through) >= 2 and length < 100`": {"where": "holes(through) >= 2 and length < 100"},
    "`name ~ 123`": {"where": "name ~ 123"},
    "`name ~ synth`, which all pass": {"where": "name ~ synth"},
    "`description ~ nut and mass > 0.01 kg`": {"where": "description ~ nut and mass > 0.01 kg"},
    "`--sort -volume`": {"sort": "-volume"},
    "`--sort mass`": {"sort": "mass"},
    "`--count-by` folder and material": {"count_by": ["folder", "material"]},
}


@contextlib.contextmanager
def served(library: Path) -> Iterator[harness.Service]:
    """A broker with a copy of the store, and its worker with one thread."""
    with tempfile.TemporaryDirectory(dir=WORK) as folder, harness.Cluster(Path(folder)) as cluster:
        store = cluster.folder / "library"
        shutil.copytree(
            library, store, ignore=shutil.ignore_patterns("snapshot"), copy_function=link_or_copy
        )
        broker = cluster.broker(store)
        snapshot = cluster.folder / f"worker-{len(cluster.services)}/snapshot"
        shutil.copytree(library / "snapshot", snapshot, copy_function=link_or_copy)
        cluster.worker(broker, flags=["--drain-timeout", 0.01])
        harness.wait_until(lambda: broker.akin("status")["shards"]["available"] == 256, 1800, 0.5)
        yield broker


def call(wire: harness.Wire, kind: str, body: dict) -> dict:
    answer, reply = wire.call(kind, body)
    assert answer == "reply" and reply.get("complete"), (body, reply)
    return reply


def milliseconds(work: Callable[[], object]) -> float:
    """The least of three tries, since the first may be what brings a page of memory in."""
    return 1e3 * min(seconds(work) for _ in range(3))


def time_listing(wire: harness.Wire, body: dict) -> float:
    return milliseconds(lambda: call(wire, "list_parts", body))


def later_page(wire: harness.Wire, body: dict) -> dict:
    """The request for a page that lies up to half way down the list, or 20,000 parts down."""
    left = min(call(wire, "list_parts", body).get("total", 0) // 2, 20000)
    while left > 0:
        step = min(left, 2000)
        body = {**body, "from": call(wire, "list_parts", {**body, "limit": step})["next"]}
        left -= step
    return body


def texts_of(library: Path) -> Iterator[tuple[str, dict]]:
    with contextlib.closing(sqlite3.connect(library / "library.db")) as database:
        for name, value in database.execute("SELECT key, value FROM cells WHERE tab = 'files'"):
            yield name, msgpack.unpackb(value)["metadata"]


def words_of(text: str) -> list[str]:
    return re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", text)


def typed_queries(library: Path) -> dict[str, list[str]]:
    """Part numbers, and words of the real parts' names as they are typed, whole or begun."""
    chance = random.Random(1)
    parts = chance.sample(
        [metadata for _, metadata in itertools.islice(texts_of(library), FEW)], 400
    )
    phrases = [
        words
        for part in parts
        if len(words := re.findall(r"[^\W_]{2,}", part["description"].rpartition(".")[0])) > 1
    ]
    phrases = [chance.sample(words, 2) for words in phrases]
    long_words = [word for word, _ in phrases if word.isalpha() and len(word) > 5]
    return {
        "A part number": [part["number"] for part in parts[:QUERIES]],
        "Two words": [" ".join(words) for words in phrases[:QUERIES]],
        "The first letters of a word": [
            words[0][: chance.randint(1, 4)] for words in phrases[-QUERIES:]
        ],
        "A word with a slip": [w[:2] + w[3] + w[2] + w[4:] for w in long_words[:QUERIES]],
    }


def fts5_of(library: Path) -> Callable[[str], list]:
    """In this process and in memory, with the same words, and indexes of their first letters."""
    database = sqlite3.connect(":memory:")
    database.execute("CREATE VIRTUAL TABLE parts USING fts5(name UNINDEXED, words, prefix='1 2 3')")
    database.executemany(
        "INSERT INTO parts VALUES (?, ?)",
        (
            (name, " ".join(words_of(" ".join([name, *metadata.values()]))))
            for name, metadata in texts_of(library)
        ),
    )
    database.execute("INSERT INTO parts(parts) VALUES ('optimize')")

    def find(typed: str) -> list:
        phrases = [" ".join(words_of(chunk)) for chunk in re.split(r"[\s-]", typed)]
        return database.execute(
            f"SELECT name FROM parts WHERE parts MATCH ? ORDER BY rank LIMIT {FIND_PAGE}",
            [" ".join(f'"{phrase}"*' for phrase in phrases)],
        ).fetchall()

    return find


def time_finding(wire: harness.Wire, library: Path) -> tuple[dict, dict]:
    """The times of each kind of query, and of FTS5 for all but the slips, which it can't find."""
    fts5, ours, theirs = fts5_of(library), {}, {}
    for kind, queries in typed_queries(library).items():
        bodies = [{"words": typed, "limit": FIND_PAGE} for typed in queries]
        assert all(call(wire, "list_parts", body).get("parts") for body in bodies), kind
        ours[kind] = [time_listing(wire, body) for body in bodies]
        if kind == "Two words":
            later = [time_listing(wire, later_page(wire, body)) for body in bodies[::4]]
            ours["Two words, a later page"] = later
        if kind != "A word with a slip":
            assert all(map(fts5, queries)), kind
            theirs[kind] = [milliseconds(lambda: fts5(typed)) for typed in queries]
    return ours, theirs


def time_shape_searches(wire: harness.Wire) -> list[float]:
    query = {"kind": "shape", "weights": [1, 0, 0, 0], "top": 10}
    bodies = [
        {"name": f"synthetic/{number:07}", "query": query, "no_cache": True}
        for number in range(QUERIES)
    ]
    return [milliseconds(lambda: call(wire, "search", body)) for body in bodies]


def time_check_in(broker: harness.Service) -> float:
    """From the start of `akin add` until `find` has given the part. It is the median."""
    wire, took = harness.Wire(broker.endpoint), []
    text = (harness.modelled("samples") / "bracket.step").read_text()
    with tempfile.TemporaryDirectory() as folder:
        for number in range(CHECK_INS):
            (path := Path(folder) / f"Newcomer {number}.step").write_text(turned(text, number))
            started = time.perf_counter()
            broker.akin("add", path)
            found = call(wire, "list_parts", {"words": path.stem, "limit": 1})
            took.append(1e3 * (time.perf_counter() - started))
            assert found["parts"][0]["name"] == path.name
    return float(np.median(took))


def time_command(library: Path) -> float:
    akin = harness.Akin("--library", library)
    return 1e3 * seconds(lambda: akin("find", "hex", "nut"), 9)


def measure(count: int = MANY) -> str:
    library = synthetic(count)
    with served(synthetic(FEW)) as broker:
        small_check_in = time_check_in(broker)
    with served(library) as broker:
        wire = harness.Wire(broker.endpoint)
        shape = time_shape_searches(wire)
        plain = [time_listing(wire, {"limit": PAGE}) for _ in range(QUERIES)]
        finds, fts5 = time_finding(wire, library)
        rows = {f"`find`: {kind.lower()}": times for kind, times in finds.items()}
        for label, body in LISTS.items():
            pages = {**body, "limit": PAGE}, later_page(wire, {**body, "limit": PAGE})
            rows[f"`list`: {label}"] = [time_listing(wire, page) for page in pages * 10]
        check_in = time_check_in(broker)

    allowed = 3 * np.mean(shape) + np.mean(plain)
    ours, theirs = (np.mean([times[kind] for kind in fts5]) for times in (finds, fts5))
    slowest = max(rows, key=lambda label: np.mean(rows[label]))
    index_bytes = probe("memory", library / "snapshot")["listing"]
    rows = {"Shape search": shape, "`list --limit 50`": plain, **rows}
    rows.update({f"FTS5: {kind.lower()}": times for kind, times in fts5.items()})
    return "\n".join(
        [
            table(
                [f"Milliseconds on {count:,} parts", "Mean", "Median", "99th"],
                [[label, *spread(times)] for label, times in rows.items()],
            ),
            targets(
                [
                    [
                        f"The highest mean ({slowest}), against 3 shape searches and a plain list",
                        *at_most(np.mean(rows[slowest]), allowed),
                    ],
                    [
                        f"`find` ({figure(ours)} ms) over FTS5 ({figure(theirs)} ms), as means",
                        *at_most(ours / theirs, 1),
                    ],
                    [
                        f"A check-in until it is found ({figure(check_in)} ms), over that on "
                        f"{FEW:,} parts ({figure(small_check_in)} ms)",
                        *at_most(check_in / small_check_in, 2),
                    ],
                    ["Bytes of the index for each part", *at_most(index_bytes / count, 1000)],
                ]
            ),
            f"The whole command `akin find hex nut` takes {figure(time_command(library))} ms on an "
            f"embedded library of that size, and {figure(time_command(synthetic(FEW)))} ms on "
            f"{FEW:,} parts.\n",
        ]
    )
