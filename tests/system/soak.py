"""A cluster under Sentinel takes check-ins, moves, removals and searches, while one process at a
time is killed, frozen or restarted. Every reply is checked against a model.

Each writer owns a folder, and makes one change at a time in it, so the folder goes through a known
list of states. A change is asked for again until it is acknowledged, and may take effect at any
time in between. A complete reply has to show, for each folder, a state that held while it was open.

The seed fixes each thread's choices and the order of the faults, but not how they interleave.
"""
import collections
import dataclasses
import itertools
import json
import math
import os
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import Akin, Web, free_port, is_open, wait_until
from redis_servers import SentinelGroup
from revisions import bytes_in_redis

CONTENTS = ["plate.step", "clamp.step", "slide.step", "shaft.step", "bracket.step"]
QUERIES = [("shape", "plate.step"), ("shape", "shaft.step"), ("feature", "clamp.step")]
NAMES_PER_FOLDER = 12

# The other check-ins have a content that has been analysed before, and need no extractor.
SHARE_OF_NEW_CONTENTS = 0.05

# The codes of the errors that a fault may cause. Any other is a defect.
PASSING_ERRORS = {"unavailable", "timeout", "busy"}

VICTIMS = ["broker", "worker", "primary", "replica", "sentinel"]
FAULTS = list(itertools.product(["kill", "freeze", "restart"], VICTIMS))


@dataclasses.dataclass
class State:
    """A folder's files, each with its content and version, and when they may have been seen so."""

    files: dict
    earliest: float
    latest: float = math.inf


@dataclasses.dataclass
class Usage:
    """The bytes and descriptors of a broker and a worker that are never restarted, and Redis's."""

    broker_bytes: int
    broker_descriptors: int
    worker_bytes: int
    worker_descriptors: int
    redis_bytes: int


def usage_of(service):
    """Mapped files are left out of the bytes, since the kernel takes them back as it likes."""
    folder = Path(f"/proc/{service.process.pid}")
    status = dict(line.split(":", 1) for line in (folder / "status").read_text().splitlines())
    return 1024 * int(status["RssAnon"].split()[0]), len(os.listdir(folder / "fd"))


def call(web, operation, body):
    """Gives the JSON of a reply from the HTTP API, whatever its status."""
    body = body if isinstance(body, bytes) else json.dumps(body)
    return json.loads(web.exchange(f"/api/v1/{operation}", body, {}).body)


class Soak:
    def __init__(self, cluster, samples, seed, pause):
        """Each thread waits `pause` seconds between its requests."""
        self.samples, self.seed, self.pause = samples, seed, pause
        self.redis = SentinelGroup(cluster)
        self.brokers = [self.start_broker(cluster) for _ in range(2)]
        self.workers = [cluster.worker(*self.brokers) for _ in range(3)]

        # The clients are `akin serve`, which costs less than starting a command for each request.
        # One prefers the first broker, and the other the second.
        endpoints = [broker.endpoint for broker in self.brokers]
        self.clients = [
            cluster.server(Akin("--broker", ",".join(order))).web
            for order in (endpoints, endpoints[::-1])
        ]
        self.states = {f"folder-{number}": [State({}, 0)] for number in range(2)}
        self.counts, self.lock = collections.Counter(), threading.Lock()
        self.recoveries, self.usages = [], []
        self.ended = threading.Event()

        # An embedded library gives the right score of each content.
        reference = Akin("--library", cluster.folder / "reference")
        for akin in reference, self.brokers[0].akin:
            akin("add", *[samples / content for content in CONTENTS])
        self.scores = {
            query: {hit["name"]: hit["score"] for hit in reference("search", *query)["hits"]}
            for query in QUERIES
        }
        wait_until(self.is_healthy)

    def start_broker(self, cluster):
        port = free_port()
        flags = "--lease", 3, "--revisions", 3, "--http", f"127.0.0.1:{port}"
        broker = cluster.broker(self.redis.url, "--keep-audit", 1, *flags)
        broker.web = Web(port)
        return broker

    def count(self, what):
        with self.lock:
            self.counts[what] += 1

    def insist(self, web, operation, body, signs_of_being_done=()):
        """Gives the result of a change, or None if an earlier try turns out to have made it."""
        for tries in itertools.count():
            result = call(web, operation, body)
            errors = result.get("errors") or [result[key] for key in ["error"] if key in result]
            if not errors:
                return result
            if tries and errors[0]["code"] in signs_of_being_done:
                return None
            assert errors[0]["code"] in PASSING_ERRORS and tries < 100, (operation, result)
            self.count("changes asked for again")
            time.sleep(0.2)

    def check_in(self, web, name, content, version, is_new):
        folder, _, base = name.partition("/")
        text = (self.samples / content).read_text()
        if is_new:
            text = text.replace("FILE_NAME('", f"FILE_NAME('{folder} {version}")
        upload = self.insist(web, f"uploads?name={base}", text.encode())["upload"]
        body = {"files": [upload], "into": folder, "set": {"version": version}}
        result = self.insist(web, "add", body)
        assert [file["name"] for file in result["files"]] == [name], result

    def write(self, web, folder):
        chance, states = random.Random(f"{self.seed} {folder}"), self.states[folder]
        names = [f"{folder}/{number}.step" for number in range(NAMES_PER_FOLDER)]
        for version in map(str, itertools.count()):
            if self.ended.wait(self.pause):
                return
            files, name = dict(states[-1].files), chance.choice(names)
            free = [other for other in names if other not in files]
            kinds = ["check-ins"] * 2 + ["removals"] * (name in files)
            kind = chance.choice(kinds + ["moves"] * (name in files and len(free) > 0))

            if kind == "check-ins":
                files[name] = chance.choice(CONTENTS), version
            elif kind == "moves":
                files[target := chance.choice(free)] = files.pop(name)
            else:
                del files[name]
            states.append(State(files, time.monotonic()))

            if kind == "check-ins":
                self.check_in(web, name, *files[name], chance.random() < SHARE_OF_NEW_CONTENTS)
            elif kind == "moves":
                self.insist(web, "move", {"old": name, "new": target}, {"not_found"})
            else:
                self.insist(web, "remove", {"names": [name]}, {"not_found"})
            states[-2].latest = time.monotonic()
            self.count(kind)

    def check(self, shown, total, scores, started, ended):
        """`shown` has a score and a version for each name, and `scores` one for each content."""
        fixed = {name: found for name, found in shown.items() if "/" not in name}
        assert fixed == {name: (score, None) for name, score in scores.items()}

        sizes = [[len(CONTENTS)]]
        for folder, states in self.states.items():
            inside = {name: found for name, found in shown.items() if name.startswith(folder)}
            possible = [one for one in states if one.earliest <= ended and one.latest >= started]
            fitting = [one for one in possible if inside == hits_of(one, scores)]
            assert fitting, f"{inside} is none of {[hits_of(one, scores) for one in possible]}"
            sizes.append([len(one.files) for one in fitting])
        assert total in map(sum, itertools.product(*sizes))

    def search(self, web, query, no_cache=True):
        """Gives whether the reply was complete."""
        started = time.monotonic()
        kind, part = query
        reply = call(web, "search", {"kind": kind, "part": part, "top": 999, "no-cache": no_cache})
        if "error" in reply:
            assert reply["error"]["code"] in PASSING_ERRORS, reply
            self.count("failed searches")
        elif not reply["complete"]:
            self.count("incomplete searches")
        else:
            shown = {
                hit["name"]: (hit["score"], hit["metadata"].get("version")) for hit in reply["hits"]
            }
            assert len(shown) == len(reply["hits"])
            self.check(shown, reply["searched"], self.scores[query], started, time.monotonic())
            self.count("complete searches")
        return reply.get("complete", False)

    def check_catalog(self, web):
        started = time.monotonic()
        parts = self.insist(web, "list", {})["parts"]
        shown = {part["name"]: (1, part["metadata"].get("version")) for part in parts}
        self.check(shown, len(parts), dict.fromkeys(CONTENTS, 1), started, time.monotonic())

    def read(self, web, number):
        chance = random.Random(f"{self.seed} reader {number}")
        while not self.ended.wait(self.pause):
            self.search(web, chance.choice(QUERIES), no_cache=chance.random() < 0.5)

    def is_healthy(self):
        def has_all_workers(broker):
            workers = call(broker.web, "status", {}).get("workers", [])
            return [worker["state"] for worker in workers] == ["ready"] * len(self.workers)

        time.sleep(0.2)
        return self.redis.is_whole() and all(map(has_all_workers, self.brokers))

    def pick_victim(self, chance, action, kind):
        """The first broker and worker are only ever frozen, so that a leak in them would add up."""
        primary = wait_until(self.redis.primary)
        spared = int(action != "freeze")
        candidates = {
            "broker": self.brokers[spared:],
            "worker": self.workers[spared:],
            "primary": [primary],
            "replica": [server for server in self.redis.servers if server is not primary],
            "sentinel": self.redis.sentinels,
        }
        return chance.choice(candidates[kind])

    def cause_fault(self, chance, action, kind):
        victim = self.pick_victim(chance, action, kind)
        if action == "freeze":
            victim.process.send_signal(signal.SIGSTOP)
        elif action == "kill":
            victim.kill()
        else:
            victim.stop()

        # That is both less and more than a lease, and than Sentinel takes to fail over.
        time.sleep(chance.uniform(1, 6))
        if action == "freeze":
            victim.process.send_signal(signal.SIGCONT)
        else:
            victim.start()

    def recover(self):
        ended = time.monotonic()
        for broker in self.brokers:
            wait_until(lambda: is_open(broker.web.port) and self.search(broker.web, QUERIES[0]))
        self.recoveries.append(time.monotonic() - ended)

        wait_until(self.is_healthy, 180)
        self.check_catalog(self.clients[0])
        in_redis = bytes_in_redis(wait_until(self.redis.primary))
        self.usages.append(Usage(*usage_of(self.brokers[0]), *usage_of(self.workers[0]), in_redis))

    def run(self, faults):
        """Goes through the faults, each an action and a kind of victim."""
        chance = random.Random(self.seed)
        with ThreadPoolExecutor(2 * len(self.clients)) as pool:
            load = [pool.submit(self.write, *pair) for pair in zip(self.clients, self.states)]
            load += [pool.submit(self.read, web, at) for at, web in enumerate(self.clients)]
            try:
                for action, kind in faults:
                    print(time.strftime("%T"), action, kind, json.dumps(self.counts), flush=True)
                    self.cause_fault(chance, action, kind)
                    self.recover()
                    self.count("faults")
                    if any(thread.done() for thread in load):
                        break
            finally:
                self.ended.set()
            for thread in load:
                thread.result()

        for broker in self.brokers:
            self.check_catalog(broker.web)
            assert all(self.search(broker.web, query) for query in QUERIES)
        assert self.brokers[0].akin("status")["jobs"]["failed"] == 0


def hits_of(state, scores):
    return {
        name: (scores[content], version)
        for name, (content, version) in state.files.items()
        if content in scores
    }


def faults_for(seconds, seed):
    """Each of the faults in turn, in a new order each time round, until the time is up."""
    chance, end = random.Random(seed), time.monotonic() + seconds
    while True:
        for fault in chance.sample(FAULTS, len(FAULTS)):
            if time.monotonic() >= end:
                return
            yield fault
