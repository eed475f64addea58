"""A cluster on Redis under load: cluster.py LIBRARY, whose parts it restores into the cluster."""
import itertools
import socket
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import zmq
from workload import harness, inspect_parts, make_queries


def load(endpoint: str, queries: list[dict], clients: int, seconds: float, pause: float = 0,
         no_cache: bool = True, stop: threading.Event | None = None) -> dict[str, float]:
    """Each client asks again as soon as it has its answer."""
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
    return {"per second": round(len(took) / (time.perf_counter() - started)),
            "median ms": round(np.median(took), 3), "99th ms": round(np.percentile(took, 99), 3),
            "searches": len(took), "failed or incomplete": faults}


def resident_mib(services: list[harness.Service]) -> list[int]:
    return [int(Path(f"/proc/{service.process.pid}/statm").read_text().split()[1]) >> 8
            for service in services]


def redis_get_ms(port: int) -> float:
    with socket.create_connection(("127.0.0.1", port)) as connection:
        took = []
        for _ in range(5000):
            started = time.perf_counter()
            connection.sendall(b"GET none\r\n")
            connection.recv(64)
            took.append((time.perf_counter() - started) * 1e3)
    return round(np.median(took), 3)


def scale(cluster: harness.Cluster, broker: harness.Service, queries: list[dict]) -> None:
    stop, result = threading.Event(), {}
    searching = threading.Thread(
        target=lambda: result.update(load(broker.endpoint, queries, 2, 600, stop=stop)))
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
    back = sum(worker["loaded"] - staying[worker["name"]]
               for worker in broker.akin("status")["workers"])
    stop.set()
    searching.join()
    print(f"2 to 4 workers and back: {out} and {back} shards loaded (ideal 256)", result)


def main(cluster: harness.Cluster) -> None:
    library = harness.Akin("--library", sys.argv[1])
    parts = inspect_parts(library, library.names()[::16])
    usual, heavy = make_queries(parts, 500, 8), make_queries(parts, 20, 60)
    library("backup", cluster.folder / "backup")
    redis = cluster.redis()
    broker = cluster.broker(redis.url)
    broker.akin("restore", cluster.folder / "backup")
    print(broker.akin("status")["parts"], "parts")

    workers = []
    for count in 1, 2:
        workers.append(cluster.worker(broker, flags=["--extractor-nice", 19]))
        harness.await_workers(broker.akin, count)
        print(f"{count} workers, 60 faces, 6 clients:", load(broker.endpoint, heavy, 6, 12))

    sizes: list[list[int]] = []
    for second in range(15, 120, 15):
        threading.Timer(second, lambda: sizes.append(resident_mib([broker, *workers]))).start()
    print("200 clients for two minutes:", load(broker.endpoint, usual, 200, 120),
          "MiB of broker and workers, each 15 s:", sizes)
    print("cached:", load(broker.endpoint, usual[:1], 1, 2, no_cache=False),
          "bare GET, median ms:", redis_get_ms(redis.port))
    scale(cluster, broker, usual)

    broker.kill()
    started = time.perf_counter()
    broker.start()
    whole = broker.akin.search(usual[0]["part"], "--faces", usual[0]["faces"][0])["complete"]
    print(f"after a broker's restart: complete {whole} in {time.perf_counter() - started:.2f} s")
    harness.await_workers(broker.akin, 2)

    print("quiet:", load(broker.endpoint, usual, 1, 10, pause=0.01))
    bulk = cluster.folder / "bulk"
    bulk.mkdir()
    for path in sorted((harness.CORPUS / "mfcad").glob("*.step")):
        (bulk / path.name).write_bytes(path.read_bytes() + b"\n")
    adding = broker.akin.start("add", bulk)
    print("during a bulk check-in:", load(broker.endpoint, usual, 1, 10, pause=0.01),
          broker.akin("status")["jobs"])
    adding.terminate()
    adding.wait()


if __name__ == "__main__":
    if not harness.CORPUS.is_dir():
        sys.exit("skipped: the corpus is absent")
    with tempfile.TemporaryDirectory() as folder, harness.Cluster(Path(folder)) as running:
        main(running)
