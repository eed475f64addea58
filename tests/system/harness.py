"""Runs akin's real programs and real Redis servers, for the tests and the benchmarks."""
import contextlib
import csv
import fcntl
import functools
import http.client
import json
import os
import shutil
import signal
import socket
import subprocess
import time
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import msgpack
import zmq
from openapi import ApiDocument

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("AKIN_BUILD", ROOT / "build/dev"))
CORPUS = Path(os.environ.get("AKIN_CORPUS", ROOT.parent / "shared/corpus"))
SOLID_SETS = [CORPUS / name for name in ("mfcad", "families", "nist", "exporters/so-arm100")]


def built(program):
    """A build under a sanitizer lacks some programs, and takes those of the `dev` build."""
    return BUILD / program if (BUILD / program).exists() else BUILD.parent / "dev" / program


EXTRACTOR = built("libexec/akin/akin-extract")
SAMPLES = built("bin/akin-samples")

os.environ["LSAN_OPTIONS"] = f"print_suppressions=0 suppressions={ROOT}/tests/support/lsan.supp"
ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith("AKIN_")}
ENVIRONMENT.update(
    AKIN_EXTRACTOR=str(EXTRACTOR),
    AKIN_EXTRACTOR_NICE="0",
    ASAN_OPTIONS="exitcode=99",
    UBSAN_OPTIONS="exitcode=99",
    # ZeroMQ's lock-free queues are not instrumented, so its own accesses would look like races.
    TSAN_OPTIONS="exitcode=99 suppressions=" + str(ROOT / "tests/support/tsan.supp"),
)


def modelled(name):
    """The folder of a set of sample parts, made once for each build. Tests only read it."""
    folder = SAMPLES.parents[1] / "modelled" / name
    folder.parent.mkdir(exist_ok=True)
    with open(folder.with_suffix(".made"), "a+") as made:
        fcntl.flock(made, fcntl.LOCK_EX)
        made.seek(0)
        if made.read() != str(SAMPLES.stat().st_mtime_ns):
            shutil.rmtree(folder, ignore_errors=True)
            subprocess.run([SAMPLES, *[f"--{name}"] * (name != "samples"), folder], check=True)
            made.truncate(0)
            made.write(str(SAMPLES.stat().st_mtime_ns))
    return folder


def read_table(path):
    with open(path) as table:
        return list(csv.DictReader(table, delimiter="\t"))


def in_parallel(work, items):
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


class Akin:
    """The command, with the flags that say which library."""

    def __init__(self, *flags):
        self.command = [str(word) for word in (BUILD / "bin/akin", *flags)]

    def run(self, *words, status=0, env=(), **options):
        done = subprocess.run(
            [*self.command, *map(str, words)],
            capture_output=True,
            text=True,
            env={**ENVIRONMENT, **dict(env)},
            timeout=3000,
            **options,
        )
        assert done.returncode in ((0, 1, 3) if status is None else (status,)), done.stderr
        return done

    def __call__(self, *words, **options):
        return json.loads(self.run(*words, "--json", **options).stdout)

    def start(self, *words, **options):
        return subprocess.Popen([*self.command, *map(str, words)], env=ENVIRONMENT, **options)

    def names(self):
        return [part["name"] for part in self("list")["parts"]]

    def part(self, name, *flags):
        (part,) = self("inspect", name, *flags)["parts"]
        return part

    def ranked(self, kind, part, *flags):
        return [hit["name"] for hit in self("search", kind, part, *flags)["hits"]]

    def search(self, part, *flags, **options):
        return self("search", "feature", part, *flags, **options)

    def batch(self, queries, *flags, kind="feature", **options):
        lines = "".join(json.dumps(query) + "\n" for query in queries)
        done = self.run("search", kind, "--batch", "-", *flags, input=lines, **options)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def hits(self, queries, *flags, kind="feature"):
        replies = self.batch(queries, *flags, kind=kind)
        assert len(replies) == len(queries) > 0
        assert all(reply["complete"] for reply in replies)
        return [reply["hits"] for reply in replies]


class Wire:
    """A client written from docs/protocol.md alone."""

    def __init__(self, endpoint, key=None, broker_key=None):
        """The keys are as Z85: the client's secret one, and the broker's public one."""
        self.socket = zmq.Context.instance().socket(zmq.DEALER)
        if key:
            self.socket.curve_secretkey, self.socket.curve_serverkey = key, broker_key
            self.socket.curve_publickey = zmq.curve_public(key)
        self.socket.setsockopt(zmq.LINGER, 0)
        self.socket.setsockopt(zmq.RCVTIMEO, 60000)
        self.socket.connect(endpoint)

    def send(self, kind, body, version=1, **more):
        header = {"version": version, "type": kind, "id": 1, **more}
        self.socket.send_multipart([msgpack.packb(header), msgpack.packb(body)])

    def receive(self):
        while True:
            header, body = map(msgpack.unpackb, self.socket.recv_multipart())
            if header["type"] != "wait":
                return header["type"], body

    def call(self, kind, body, **options):
        self.send(kind, body, **options)
        return self.receive()


class Web:
    """A client of the HTTP API on this machine.

    It checks each exchange against the server's OpenAPI document, so a test of any route is also a
    test of that route's description.
    """

    def __init__(self, port, **headers):
        self.port, self.headers = port, headers

    def connection(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, 90)

    def exchange(self, path, body, headers):
        with contextlib.closing(self.connection()) as link:
            link.request("GET" if body is None else "POST", path, body, headers)
            response = link.getresponse()
            response.body = response.read()
            return response

    @functools.cached_property
    def document(self):
        return ApiDocument(json.loads(self.exchange("/api/v1/openapi.json", None, {}).body))

    def send(self, path, body=None, **headers):
        response = self.exchange(path, body, self.headers | headers)
        self.document.check_exchange(path, body, response)
        return response

    def __call__(self, operation, status=200, **words):
        response = self.send(f"/api/v1/{operation}", json.dumps(words))
        assert response.status == status, response.body
        return json.loads(response.body)

    def upload(self, path, name=None):
        response = self.send(
            f"/api/v1/uploads?name={urllib.parse.quote(name or path.name)}", path.read_bytes()
        )
        assert response.status == 201, response.body
        return json.loads(response.body)["upload"]


def search_body(query, **more):
    return {
        "name": query["part"],
        "selection": {"faces": ",".join(map(str, query["faces"]))},
        "query": {"weights": [1, 0, 0, 0], "top": 10},
        **more,
    }


def wait_until(condition, seconds=90, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(pause)
    return result


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def free_port(count=1, given=set()):
    """From below the kernel's own range, so that no connection takes it while a server restarts."""
    while True:
        port = 10000 + 4 * (int.from_bytes(os.urandom(2), "big") % 5000)
        if port not in given and not any(map(is_open, range(port, port + count))):
            given.add(port)
            return port


def redis_command(port, *words):
    done = subprocess.run(["redis-cli", "-p", str(port), *words], capture_output=True, text=True)
    return done.stdout.strip()


class Service:
    def __init__(self, command, log, port=None):
        self.command, self.log, self.port = [str(word) for word in command], log, port
        self.endpoint = f"tcp://127.0.0.1:{port}"
        self.start()

    def start(self):
        with open(self.log, "a") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, env=ENVIRONMENT)
        if self.port:
            wait_until(lambda: self.process.poll() is not None or is_open(self.port))
            assert self.process.poll() is None, self.log.read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        assert self.process.wait(90) == 0, self.log.read_text()


class Cluster:
    def __init__(self, folder):
        self.folder, self.services = folder, []

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        """Stops all in good order, so that a sanitizer's finding shows in an exit status."""
        try:
            for service in reversed(self.services):
                if service.process.poll() != -signal.SIGKILL and not failure[0]:
                    service.stop()
        finally:
            for service in self.services:
                service.kill()

    def launch(self, command, port=None):
        self.services.append(Service(command, self.folder / f"{len(self.services)}.log", port))
        return self.services[-1]

    def redis(self, *flags, config="redis-store.conf", replace=("", "")):
        port = free_port()
        folder = self.folder / f"redis-{port}"
        folder.mkdir()
        (folder / "conf").write_text((ROOT / "configs" / config).read_text().replace(*replace))
        server = self.launch(
            ["redis-server", folder / "conf", "--port", port, "--dir", folder, *flags], port
        )
        wait_until(lambda: redis_command(port, "ping") == "PONG")
        server.url = f"redis://127.0.0.1:{port}"
        return server

    def broker(self, store, *flags, build=BUILD, before=()):
        port = free_port()
        blobs = ["--blobs", self.folder / "blobs"] if str(store).startswith("redis") else []
        broker = self.launch(
            [
                *before,
                build / "bin/akin-broker",
                "--listen",
                f"tcp://127.0.0.1:{port}",
                "--store",
                store,
                *blobs,
                *flags,
            ],
            port,
        )
        broker.akin = Akin("--broker", broker.endpoint, "--connect-timeout", 40)
        return broker

    def server(self, akin, *flags):
        port = free_port()
        server = self.launch([*akin.command, "serve", "--http", f"127.0.0.1:{port}", *flags], port)
        server.web = Web(port)
        return server

    def worker(self, *brokers, flags=(), before=(), build=BUILD):
        folder = self.folder / f"worker-{len(self.services)}"
        worker = self.launch(
            [
                *before,
                build / "bin/akin-worker",
                "--dir",
                folder,
                "--threads",
                1,
                "--broker",
                *[broker.endpoint for broker in brokers],
                *flags,
            ]
        )
        worker.folder = folder
        return worker


def await_workers(akin, count):
    return wait_until(
        lambda: [worker["state"] for worker in akin("status")["workers"]] == ["ready"] * count
    )


def pick_patch(part, random, size=8):
    """A connected group of up to that many faces, from `inspect`'s JSON."""
    neighbours = {face["id"]: [n["face"] for n in face["neighbours"]] for face in part["faces"]}
    patch = [random.choice(list(neighbours))]
    while len(patch) < size:
        border = sorted({n for face in patch for n in neighbours[face]} - set(patch))
        if not border:
            break
        patch.append(random.choice(border))
    return sorted(patch)
