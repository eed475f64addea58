"""A cluster of an earlier release is upgraded as docs/deployment.md says, while it is in use."""
import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import BUILD, EXTRACTOR, Akin, Wire, await_workers, redis_command, wait_until
from revisions import ask, revise_all


def upgrade(service):
    service.stop()
    service.command[0] = str(BUILD / "bin" / Path(service.command[0]).name)
    if "--extractor" in service.command:
        service.command[service.command.index("--extractor") + 1] = str(EXTRACTOR)
    service.start()


def test_searches_and_check_ins_go_on_through_an_upgrade(released, cluster, samples, tmp_path):
    redis = cluster.redis()
    brokers = [cluster.broker(redis.url, "--lease", 3, build=released) for _ in range(2)]
    extractor = ["--extractor", released / "libexec/akin/akin-extract"]
    workers = [cluster.worker(*brokers, flags=extractor, build=released) for _ in range(4)]
    endpoints = [broker.endpoint for broker in brokers]
    clients = [Akin("--broker", ",".join(order)) for order in (endpoints, endpoints[::-1])]
    for client in clients:
        client.command[0] = str(released / "bin/akin")

    # There is enough to compact, as soon as that is allowed.
    clients[0]("add", samples)
    entries = ask(Wire(endpoints[0]), "list", {})["files"]
    for revision in range(20):
        revise_all(brokers[0], entries, 10, revision)
    await_workers(clients[0], 4)
    added, ended = [], threading.Event()

    def use(client, prefix):
        for number, sample in enumerate(itertools.cycle(sorted(samples.glob("*.step")))):
            if ended.wait(0.2):
                return
            path = tmp_path / f"{prefix}-{number}.step"
            path.write_text(sample.read_text().replace("FILE_NAME('", f"FILE_NAME('{path.name}"))
            client("add", path)
            added.append(path.name)
            for kind in "feature", "shape", "machining":
                at_least = len(added) + len(entries) + 10
                reply = client("search", kind, "samples/plate.step", "--no-cache")
                assert reply["complete"] and reply["searched"] >= at_least and reply["hits"]

    def await_use():
        before = len(added)
        wait_until(lambda: len(added) >= before + 6 or any(user.done() for user in users))

    def stored_format():
        return redis_command(redis.port, "hget", "akin:head", "format")

    with ThreadPoolExecutor() as pool:
        users = [pool.submit(use, client, prefix) for client, prefix in zip(clients, "ab")]
        try:
            for service in workers[0], workers[1], brokers[0]:
                upgrade(service)
                await_use()
            wait_until(lambda: brokers[0].akin("status")["shards"]["available"] == 256)
            brokers[0].akin("collect")
            await_use()
            assert stored_format() == "1"

            for service in brokers[1], workers[2], workers[3]:
                upgrade(service)
                await_use()
            wait_until(lambda: "compacted" in "".join(one.log.read_text() for one in brokers))
            await_use()
        finally:
            ended.set()
        for user in users:
            user.result()
    assert stored_format() != "1"
    assert set(added) <= set(clients[0].names())


def test_duplicates_between_releases_are_right_or_refused(released, cluster, kin, tmp_path):
    """The released command works the groups out by itself, and so is an oracle too."""

    def found(akin):
        reply = akin("duplicates")
        items = reply["groups"] + reply["related"]
        return [(item.get("relation"), [part["name"] for part in item["parts"]]) for item in items]

    old_broker = cluster.broker(tmp_path / "old", build=released)
    for words in ["duplicates"], ["families"]:
        assert "of this release" in old_broker.akin(*words, status=1)["error"]["message"]

    broker = cluster.broker(tmp_path / "new")
    cluster.worker(broker)
    broker.akin("add", kin)
    old_command = Akin("--broker", broker.endpoint)
    old_command.command[0] = str(released / "bin/akin")
    assert found(old_command) == found(broker.akin) != []
