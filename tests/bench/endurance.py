"""What a cluster is like after many changes, and after many faults."""
import contextlib
import os
import re
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from report import at_most, figure, table
from workload import harness

from revisions import Follower, ask, revise_all  # isort: skip
from soak import Soak, faults_for  # isort: skip

FILES, REVISIONS, STARTS = 2000, 10, 7
SOAK_SECONDS = 20 * 60

# The seconds after which the broker has tidied up: an outcome is kept for at least one lease.
TIME_TO_TIDY = 13


def used_memory(redis: harness.Service) -> int:
    """The buffers of the connections and of the append-only file come and go, and are left out."""
    info = dict(re.findall(r"(\w+):(\d+)\s", harness.redis_command(redis.port, "info", "memory")))
    return int(info["used_memory"]) - int(info["mem_clients_normal"]) - int(info["mem_aof_buffer"])


def cpu_seconds(service: harness.Service) -> float:
    fields = Path(f"/proc/{service.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class RevisedLibrary:
    """A cluster of its own, in which each file has been checked in so many times."""

    def __init__(self, cluster: harness.Cluster, times: int) -> None:
        self.cluster = cluster
        self.redis = cluster.redis("--appendfsync", "everysec")
        self.broker = cluster.broker(self.redis.url, "--revisions", 1, "--keep-audit", 1)
        self.memory_when_empty = used_memory(self.redis)
        self.worker = cluster.worker(self.broker)
        self.wire = harness.Wire(self.broker.endpoint)
        self.starts: list[tuple[float, float]] = []

        self.broker.akin("add", harness.modelled("samples"))
        entries = ask(self.wire, "list", {})["files"]
        for revision in range(times):
            revise_all(self.broker, entries, FILES, revision)

    def replace_worker(self) -> None:
        """Notes the seconds until a new worker holds all shards, and the seconds of CPU that it and
        the broker have used by then."""
        self.worker.kill()
        harness.wait_until(lambda: not ask(self.wire, "status", {}).get("workers"))

        started, cpu_before = time.monotonic(), cpu_seconds(self.broker)
        self.worker = self.cluster.worker(self.broker)
        harness.wait_until(lambda: ask(self.wire, "status", {})["shards"].get("available") == 256)
        cpu = cpu_seconds(self.worker) + cpu_seconds(self.broker) - cpu_before
        self.starts.append((time.monotonic() - started, cpu))

    def costs(self) -> dict[str, float]:
        seconds, cpu = zip(*self.starts)
        return {
            "Redis's memory, MiB": (used_memory(self.redis) - self.memory_when_empty) / 2**20,
            "A new worker's start, s": statistics.median(seconds),
            "The CPU time of that start, with the broker's, s": statistics.median(cpu),
            "Changes that it replays": Follower(self.broker).catch_up().changes,
        }


def revisions() -> str:
    with contextlib.ExitStack() as stack:
        libraries = []
        for times in 1, REVISIONS:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            libraries.append(RevisedLibrary(stack.enter_context(harness.Cluster(folder)), times))
        time.sleep(TIME_TO_TIDY)

        # They take turns, so that both meet the same load on the machine.
        for library in libraries * STARTS:
            library.replace_worker()
        first, last = [library.costs() for library in libraries]

    return table(
        ["Measure", "After the first", "After the tenth", "Ratio", "Target"],
        [
            [name, figure(first[name]), figure(last[name]), *at_most(last[name] / first[name], 1.5)]
            for name in first
        ],
    )


def usage_table(run: Soak) -> str:
    measures = {
        "The broker's memory, MiB": lambda usage: usage.broker_bytes / 2**20,
        "The broker's descriptors": lambda usage: usage.broker_descriptors,
        "The worker's memory, MiB": lambda usage: usage.worker_bytes / 2**20,
        "The worker's descriptors": lambda usage: usage.worker_descriptors,
        "Redis's keys, KiB": lambda usage: usage.redis_bytes / 2**10,
    }
    count = len(run.usages)
    quarters = [run.usages[count * at // 4 : count * (at + 1) // 4] for at in range(4)]
    return table(
        ["In each quarter of the run", "First", "Second", "Third", "Last"],
        [
            [name, *(figure(statistics.median(map(measure, quarter))) for quarter in quarters)]
            for name, measure in measures.items()
        ],
    )


def soak() -> str:
    """AKIN_SEED picks another run."""
    seed = int(os.environ.get("AKIN_SEED", 1))
    folder = Path(tempfile.mkdtemp(prefix="akin-soak-"))
    print(f"If the soak fails, its logs stay in {folder}", flush=True)
    with harness.Cluster(folder) as cluster:
        run = Soak(cluster, harness.modelled("samples"), seed, pause=0.25)
        run.run(faults_for(SOAK_SECONDS, seed))
    shutil.rmtree(folder)

    counts = run.counts
    return usage_table(run) + (
        f"\nWith seed {seed} there were {counts['faults']} faults,"
        f" {counts['check-ins']:,} check-ins, {counts['moves']:,} moves and"
        f" {counts['removals']:,} removals. A change failed and was asked for again"
        f" {counts['changes asked for again']} times, and none was lost."
        f" {counts['complete searches']:,} searches were complete and right,"
        f" {counts['incomplete searches']} were incomplete, and {counts['failed searches']} failed."
        f" After a fault both brokers had given a complete answer within"
        f" {figure(statistics.median(run.recoveries))} s in the median, and"
        f" {figure(max(run.recoveries))} s at most.\n"
    )
