"""A cluster on Redis under load, with the reference library."""
import itertools
import random
import socket
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import zmq
from report import figure, spread, table
from workload import WORK, harness, patch_of, read_record, records, reference


def load(
    endpoint: str,
    queries: list[dict],
    clients: int,
    seconds: float,
    pause: float = 0,
    no_cache: bool = True,
    stop: threading.Event | None = None,
) -> list[str]:
    """Each client asks again as soon as it has its answer. Gives a row of the table."""
    wires = {wire.socket: wire for wire in (harness.Wire(endpoint) for _ in range(clients))}
    poller, turns, sent, took, faults = zmq.Poller(), itertools.cycle(queries), {}, [], 0

    def ask(wire: harness.Wire) -> None:
        sent[wire] = time.perf_counter()
        wire.send("search", harness.search_body(next(turns), no_cache=no_cache))

    for wire in wires.values():
        poller.register(wire.socket, zmq.POLLIN)
        ask(wire)
    started = time.perf_counter()
    while sent:
        ready = poller.poll(40000)
        assert ready, "a search hangs"
        for connection, _ in ready:
            header, body = map(harness.msgpack.unpackb, connection.recv_multipart())
            if header["type"] == "wait":
                continue
            took.append((time.perf_counter() - sent.pop(wires[connection])) * 1e3)
            faults += not body.get("complete")
            if time.perf_counter() - started < seconds and not (stop and stop.is_set()):
                if pause:
                    time.sleep(pause)
                ask(wires[connection])
    return [figure(len(took) / (time.perf_counter() - started)), *spread(took)[1:], f"{faults}"]


def resident_mib(service: harness.Service) -> int:
    return int(Path(f"/proc/{service.process.pid}/statm").read_text().split()[1]) >> 8


def redis_get_ms(port: int) -> float:
    with socket.create_connection(("127.0.0.1", port)) as connection:
        took = []
        for _ in range(5000):
            started = time.perf_counter()
            connection.sendall(b"GET none\r\n")
            connection.recv(64)
            took.append((time.perf_counter() - started) * 1e3)
    return float(np.median(took))


def scale(cluster: harness.Cluster, broker: harness.Service, queries: list[dict]) -> list[str]:
    stop, result = threading.Event(), []
    searching = threading.Thread(
        target=lambda: result.extend(load(broker.endpoint, queries, 2, 600, stop=stop))
    )
    searching.start()

    def loaded() -> int:
        return sum(worker["loaded"] for worker in broker.akin("status")["workers"])

    before = loaded()
    added = [cluster.worker(broker) for _ in range(2)]
    harness.await_workers(broker.akin, 4)
    out = loaded() - before
    staying = {worker["name"]: worker["loaded"] for worker in broker.akin("status")["workers"]}
    for worker in added:
        worker.process.terminate()
    harness.await_workers(broker.akin, 2)
    back = sum(
        worker["loaded"] - staying[worker["name"]] for worker in broker.akin("status")["workers"]
    )
    stop.set()
    searching.join()
    return [
        f"From 2 workers to 4 and back, which loads {out} and {back} shards (ideal 256)",
        *result,
    ]


def make_queries(count: int, size: int) -> list[dict]:
    chance, library = random.Random(size), records(reference())
    patches = (
        (name, patch_of(read_record(library[name]), chance, size))
        for name in iter(lambda: chance.choice(sorted(library)), None)
    )
    return list(
        itertools.islice(
            ({"part": name, "faces": faces} for name, faces in patches if len(faces) == size), count
        )
    )


def cpu_seconds(service: harness.Service) -> float:
    return sum(map(int, Path(f"/proc/{service.process.pid}/stat").read_text().split()[13:15])) / 100


def crowd(
    services: list[harness.Service], broker: harness.Service, queries: list[dict]
) -> tuple[list[str], str]:
    """The services are Redis and the broker."""
    seconds, sizes = 120, []
    for second in 15, 60, 115:
        threading.Timer(second, lambda: sizes.append(resident_mib(broker))).start()
    before = list(map(cpu_seconds, services))
    row = load(broker.endpoint, queries, 200, seconds)
    each = [
        figure((cpu_seconds(service) - start) * 1e3 / seconds / float(row[0].replace(",", "")))
        for service, start in zip(services, before)
    ]
    return row, (
        f"With 200 clients a search costs Redis {each[0]} ms of CPU and the broker {each[1]} ms. "
        f"The broker holds {sizes[0]}, {sizes[1]} and {sizes[2]} MiB after 15, 60 and 115 s."
    )


def run(cluster: harness.Cluster) -> str:
    usual, heavy = make_queries(500, 8), make_queries(20, 60)
    harness.Akin("--library", reference())("backup", cluster.folder / "backup")
    redis = cluster.redis()
    broker = cluster.broker(redis.url)
    empty = resident_mib(redis)
    broker.akin("restore", cluster.folder / "backup")
    kib_a_part = (resident_mib(redis) - empty) * 1024 / len(records(reference()))
    rows, workers = [], []
    for count in 1, 2:
        workers.append(cluster.worker(broker, flags=["--extractor-nice", 19]))
        harness.await_workers(broker.akin, count)
        rows.append(
            [f"{count} of 2 workers, 60 faces, 6 clients", *load(broker.endpoint, heavy, 6, 10)]
        )
    row, costs = crowd([redis, broker], broker, usual)
    rows += [
        ["200 clients", *row],
        [
            f"Cached, beside {figure(redis_get_ms(redis.port))} ms for a bare Redis GET",
            *load(broker.endpoint, usual[:1], 1, 2, no_cache=False),
        ],
        scale(cluster, broker, usual),
    ]

    broker.kill()
    started = time.perf_counter()
    broker.start()
    assert broker.akin.search(usual[0]["part"], "--faces", usual[0]["faces"][0])["complete"]
    restart = time.perf_counter() - started
    harness.await_workers(broker.akin, 2)

    rows.append(["One client, with pauses", *load(broker.endpoint, usual, 1, 8, pause=0.01)])
    (bulk := cluster.folder / "bulk").mkdir()
    for path in sorted((harness.CORPUS / "mfcad").glob("*.step")):
        (bulk / path.name).write_bytes(path.read_bytes() + b"\n")
    adding = broker.akin.start("add", bulk)
    rows.append(
        ["The same during a bulk check-in", *load(broker.endpoint, usual, 1, 8, pause=0.01)]
    )
    adding.terminate()
    adding.wait()
    return "\n".join(
        [
            table(
                ["Feature searches", "A second", "Median, ms", "99th", "Failed or incomplete"], rows
            ),
            f"{costs} A broker that is killed and started again gives a complete answer after "
            f"{figure(restart)} s. Redis holds {kib_a_part:.1f} KiB for each part.\n",
        ]
    )


def measure() -> str:
    with tempfile.TemporaryDirectory(dir=WORK) as folder, harness.Cluster(Path(folder)) as running:
        return run(running)
