"""Revises many files quickly, for the tests and the benchmark of compaction."""
from harness import Wire, redis_command, wait_until

ALL_SHARDS = [b"\xff" * 32]


def ask(wire, kind, body):
    answer, reply = wire.call(kind, body)
    assert answer == "reply", reply
    return reply


def revise_all(broker, entries, count, revision):
    """Checks `count` files in, each with the source of another of these entries than last time.
    Those have been analysed, so no extractor is needed, and all revisions have the same mix."""
    wire = Wire(broker.endpoint)
    for number in range(count):
        source = entries[(number + revision) % len(entries)]["revisions"][0]["source"]
        ask(wire, "check_in", {"name": f"parts/{number:06}.step", "source": source})

    def has_ended():
        jobs = ask(wire, "status", {})["jobs"]
        return not jobs.get("waiting") and not jobs.get("running")

    wait_until(has_ended, 600)


def bytes_in_redis(redis):
    """Those of all its keys, without what the server needs for itself."""
    script = """local sum = 0
        for _, key in ipairs(redis.call('keys', '*')) do
            sum = sum + redis.call('memory', 'usage', key, 'samples', 0)
        end
        return sum"""
    return int(redis_command(redis.port, "eval", script, "0"))


class Follower:
    """A worker's view of the change log, written from docs/protocol.md."""

    def __init__(self, broker, can_skip=True):
        self.wire, self.can_skip = Wire(broker.endpoint), can_skip
        self.changes = self.restarts = 0
        self.start_again()

    def start_again(self):
        self.sequence, self.mark, self.parts = 0, 0, {}

    def step(self, until=0):
        """Fetches once, and gives the feed."""
        after = {"sequence": self.sequence, "mark": self.mark}
        fetch = {"shards": ALL_SHARDS, "after": after, "until": until, "can_skip": self.can_skip}
        feed = ask(self.wire, "fetch", fetch)
        if feed.get("rewound"):
            self.start_again()
            self.restarts += 1
        for change in feed.get("changes", []):
            self.changes += 1
            self.parts.pop(change["name"], None)
            if change.get("record"):
                self.parts[change["name"]] = change["sequence"]
        self.sequence += feed.get("skipped", 0) if self.can_skip else 0
        for self.mark in feed.get("marks", []):
            self.sequence += 1
        return feed

    def catch_up(self):
        while self.step().get("head", 0) > self.sequence:
            pass
        return self
