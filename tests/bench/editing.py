"""How `edit --metadata` grows with its table, on both stores."""
import contextlib
import os
import resource
import sqlite3
import subprocess
import tempfile
from pathlib import Path

import msgpack
from report import figure, table
from workload import harness

ROW_COUNTS = 10_000, 100_000


def name_of(number: int) -> str:
    return f"vault/{number % 100:02}/part-{number:06}.step"


def copies_of(entry: bytes, count: int) -> dict[str, bytes]:
    """Catalog entries like a real one. Checking so many files in would take hours."""
    model = msgpack.unpackb(entry)
    return {name: msgpack.packb({**model, "name": name}) for name in map(name_of, range(count))}


def fill_embedded(folder: Path, count: int) -> dict[str, bytes]:
    harness.Akin("--library", folder)("add", harness.modelled("samples") / "bracket.step")
    with contextlib.closing(sqlite3.connect(folder / "library.db")) as store, store:
        (entry,) = store.execute("SELECT value FROM cells WHERE tab = 'files'").fetchone()
        entries = copies_of(entry, count)
        store.executemany("INSERT INTO cells VALUES ('files', ?, ?)", entries.items())
    return entries


def fill_redis(port: int, entries: dict[str, bytes]) -> None:
    def command(*words: bytes) -> bytes:
        return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%b\r\n" % (len(w), w) for w in words)

    commands = b"".join(
        command(b"HSET", b"akin:table:files", name.encode(), entry)
        + command(b"ZADD", b"akin:keys:files", b"0", name.encode())
        for name, entry in entries.items()
    )
    subprocess.run(
        ["redis-cli", "-p", str(port), "--pipe"], input=commands, check=True, capture_output=True
    )


def cpu_seconds(services: list[harness.Service]) -> float:
    """Of the commands that have ended, and of the servers so far."""
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    ticks = 0
    for service in services:
        fields = Path(f"/proc/{service.process.pid}/stat").read_text().rpartition(") ")[2].split()
        ticks += int(fields[11]) + int(fields[12])
    return ended.ru_utime + ended.ru_stime + ticks / os.sysconf("SC_CLK_TCK")


def time_edit(akin: harness.Akin, sheet: Path, count: int, services: list) -> float:
    before = cpu_seconds(services)
    result = akin("edit", "--metadata", sheet)
    seconds = cpu_seconds(services) - before
    assert [file["status"] for file in result["files"]] == ["updated"] * count
    return seconds


def time_both_stores(count: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as scratch, harness.Cluster(Path(scratch)) as cluster:
        folder = Path(scratch)
        rows = (f"part-{n:06}.step,{n:08},1.4301,{n % 997}.50\n" for n in range(count))
        sheet = folder / "sheet.csv"
        sheet.write_text("file,number,material,cost\n" + "".join(rows))

        entries = fill_embedded(folder / "library", count)
        embedded = time_edit(harness.Akin("--library", folder / "library"), sheet, count, [])

        redis = cluster.redis()
        broker = cluster.broker(redis.url)
        harness.wait_until(lambda: not broker.akin("status")["jobs"]["reindexing"])
        fill_redis(redis.port, entries)
        return embedded, time_edit(broker.akin, sheet, count, cluster.services)


def measure() -> str:
    small, large = map(time_both_stores, ROW_COUNTS)
    return table(
        ["CPU seconds", *(f"{count:,} rows" for count in ROW_COUNTS), "Ratio"],
        [
            [store, *map(figure, (few, many, many / few))]
            for store, few, many in zip(("Embedded", "Command, broker and Redis"), small, large)
        ],
    )
