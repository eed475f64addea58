"""A broker with keys, named users and HTTP, and the ways in which each user reaches it."""
import hashlib
import json
import os

import zmq
from harness import Akin, Web, Wire, free_port, is_open, wait_until


def digest(content):
    return hashlib.blake2b(content, digest_size=32).digest()


def source_of(files):
    """`files` has each one's content by its path, the main file first."""
    return {
        "files": [
            {"path": path, "content": digest(content), "size": len(content)}
            for path, content in files.items()
        ]
    }


def whole_chunk(content):
    return {
        "blob": digest(content),
        "upload": os.urandom(32),
        "size": len(content),
        "data": content,
    }


class Member:
    """One who has a key and a token, and may or may not be in the users' file."""

    def __init__(self, company, name):
        self.company, self.name = company, name
        self.public, self.secret = zmq.curve_keypair()
        self.token = os.urandom(16).hex()
        self.web = Web(company.port, Authorization=f"Bearer {self.token}")
        key_file = company.folder / f"{self.token[:8]}.key"
        key_file.write_bytes(self.secret)
        self.key_flags = ["--key", key_file, "--broker-key", company.folder / "broker.pub"]
        self.wire = None

    def section(self, role, folders=(), more=""):
        lines = (
            f"[{self.name}]\nrole = {role}\ntoken = {self.token}\nkey = {self.public.decode()}\n"
        )
        return lines + (f"folders = {', '.join(folders)}\n" if folders else "") + more

    def connect(self):
        return Wire(self.company.broker.endpoint, self.secret, self.company.public)

    def send(self, kind, body=None, **header):
        """Sends a message over a connection that stays open. Gives the answer's type and body."""
        self.wire = self.wire or self.connect()
        return self.wire.call(kind, body or {}, **header)

    def call(self, kind, body=None, **header):
        answer, reply = self.send(kind, body, **header)
        assert answer == "reply", reply
        return reply

    def refusal(self, kind, body=None, **header):
        answer, reply = self.send(kind, body, **header)
        assert answer == "error", reply
        return reply["code"]

    def post(self, operation, **words):
        """Gives the status, and the JSON or else the file."""
        response = self.web.exchange(f"/api/v1/{operation}", json.dumps(words), self.web.headers)
        is_json = not response.getheader("Content-Disposition")
        return response.status, json.loads(response.body) if is_json else response.body

    def akin(self, *words, **options):
        command = Akin("--broker", self.company.broker.endpoint, "--connect-timeout", 40)
        return command(*words, *self.key_flags, **options)

    def queue(self, name, files, **metadata):
        for content in files.values():
            self.call("put_blob", whole_chunk(content))
        return self.call(
            "check_in", {"name": name, "source": source_of(files), "metadata": metadata}
        )

    def check_in(self, name, files, **metadata):
        outcome = self.queue(name, files, **metadata)
        if "job" not in outcome:
            return outcome
        asked = {"tickets": [outcome["job"]]}
        return wait_until(lambda: self.call("outcomes", asked).get("outcomes"), pause=0.005)[0]

    def amend(self, kind, **amendment):
        return self.call(kind, {"amendments": [amendment]})["outcomes"][0]


class Company:
    """Its member `admin` has all rights."""

    def __init__(self, cluster, folder, *flags, store=None):
        folder.mkdir(exist_ok=True)
        self.cluster, self.folder, self.port = cluster, folder, free_port()
        self.public, secret = zmq.curve_keypair()
        (folder / "broker.key").write_bytes(secret)
        (folder / "broker.pub").write_bytes(self.public)
        self.users, self.allow = folder / "users.ini", folder / "allow.txt"

        self.sections, self.worker_key = {}, Member(self, "worker")
        self.allow.write_text(f"worker {self.worker_key.public.decode()}\n")
        self.admin = self.hire("admin", "admin")
        self.flags = ["--key", folder / "broker.key", "--allow", self.allow, "--users", self.users]
        self.store = store or folder / "library"
        self.broker = cluster.broker(self.store, *self.flags, "--http", self.port, *flags)
        wait_until(lambda: is_open(self.port))

    def start_worker(self, *flags):
        flags = [*self.worker_key.key_flags, "--drain-timeout", 0.01, *flags]
        self.worker = self.cluster.worker(self.broker, flags=flags)

    def await_worker(self):
        wait_until(lambda: self.admin.call("status")["shards"].get("available") == 256)

    def hire(self, name, role, folders=()):
        member = Member(self, name)
        self.set_section(member, member.section(role, folders))
        return member

    def set_section(self, member, text):
        self.sections[member.name] = text
        self.users.write_text("".join(self.sections.values()))

    def events(self, **words):
        return self.admin.web("audit", **words)["events"]
