"""Redis's primary is replaced at the worst moment."""
import json
import signal
import subprocess

from harness import EXTRACTOR, Akin, await_workers, redis_command, wait_until
from redis_servers import SentinelGroup


def gated_extractor(tmp_path):
    """The real extractor, which waits until the file `gate` exists."""
    path = tmp_path / "extractor"
    path.write_text(
        f"#!/bin/sh\nuntil [ -e '{tmp_path}/gate' ]; do sleep 0.05; done\nexec '{EXTRACTOR}'\n"
    )
    path.chmod(0o755)
    return ["--extractor", path, "--extractors", 1]


def stall_replication(primary, replicas):
    """The replicas stop, and more is written than their sockets hold. What follows is lost."""
    redis_command(primary.port, "config", "set", "min-replicas-max-lag", "600")
    for replica in replicas:
        replica.process.send_signal(signal.SIGSTOP)
    publish_a_megabyte = "redis.call('publish', 'x', string.rep('x', 2^20))"
    redis_command(primary.port, "-r", "12", "eval", publish_a_megabyte, "0")


def test_a_job_that_a_failover_loses_does_not_end_the_next_with_its_ticket(
    cluster, samples, tmp_path
):
    redis = SentinelGroup(cluster)
    broker = cluster.broker(redis.url)
    cluster.worker(broker, flags=gated_extractor(tmp_path))
    await_workers(broker.akin, 1)
    wait_until(redis.is_whole)
    primary = redis.primary()
    replicas = [server for server in redis.servers if server is not primary]

    # These two jobs are never acknowledged. They take up all the room that the worker has.
    stall_replication(primary, replicas)
    hasty = Akin("--broker", broker.endpoint, "--connect-timeout", 1)
    adds = [hasty.start("add", samples / name) for name in ("bracket.step", "shaft.step")]
    assert [add.wait() for add in adds] == [1, 1]
    wait_until(lambda: broker.akin("status")["jobs"]["running"] == 2)
    primary.kill()
    for replica in replicas:
        replica.process.send_signal(signal.SIGCONT)

    # A broker that has not seen the lost tickets takes the next check-in.
    successor = redis.await_successor(primary)
    assert redis_command(successor.port, "xlen", "akin:jobs") == "0"
    other = cluster.broker(redis.url)

    # Until the Sentinels have settled, a write is made but not acknowledged, and is sent again.
    # This one takes no ticket, and shows when that time is over.
    other.akin("aliases", "solidedge", "Extrude", "Protrusion")
    with other.akin.start("add", samples / "clamp.step", "--json", stdout=subprocess.PIPE) as add:
        wait_until(lambda: redis_command(successor.port, "xlen", "akin:jobs") != "0")
        (tmp_path / "gate").touch()
        result = json.load(add.stdout)
    assert [(file["name"], file["status"]) for file in result["files"]] == [("clamp.step", "added")]
    assert broker.akin.names() == ["clamp.step"]


def test_a_primary_that_wakes_after_it_was_replaced_is_not_believed(cluster, samples):
    redis = SentinelGroup(cluster)
    wait_until(redis.is_whole)
    idle, busy = [cluster.broker(redis.url) for _ in range(2)]
    cluster.worker(idle, busy)
    idle.akin("add", samples / "plate.step")
    assert idle.akin.search("plate.step")["searched"] == 1

    primary = redis.primary()
    primary.process.send_signal(signal.SIGSTOP)
    redis.await_successor(primary)
    busy.akin("add", samples / "clamp.step")
    primary.process.send_signal(signal.SIGCONT)
    assert idle.akin.search("plate.step")["searched"] == 2
    assert idle.akin.names() == ["clamp.step", "plate.step"]

    # Finding the primary takes none of the commands that an access list calls dangerous.
    for server in redis.servers:
        redis_command(server.port, *"acl setuser akin on >secret ~* +@all -@dangerous".split())
    limited = cluster.broker(redis.url.replace("//", "//akin:secret@"))
    limited.akin("remove", "clamp.step")


def test_a_client_whose_job_is_lost_does_not_report_the_one_that_got_its_ticket(cluster, samples):
    redis = cluster.redis("--appendonly", "no")
    broker = cluster.broker(redis.url, "--log-level", "debug")
    redis_command(redis.port, "save")
    with broker.akin.start("add", samples / "clamp.step", "--json", stdout=subprocess.PIPE) as add:
        # The client has its ticket once it asks for the outcome.
        wait_until(lambda: "event=outcomes" in broker.log.read_text())
        add.send_signal(signal.SIGSTOP)
        for service in broker, redis:
            service.kill()
        for service in redis, broker:
            service.start()
        cluster.worker(broker)
        broker.akin("add", samples / "plate.step")
        add.send_signal(signal.SIGCONT)
        error = json.load(add.stdout)["error"]
    assert (add.returncode, error["subject"]) == (1, "clamp.step") and "lost" in error["message"]


def test_no_change_is_acknowledged_while_the_sentinels_hold_the_primary_to_be_down(
    cluster, samples
):
    redis = SentinelGroup(cluster)
    broker = cluster.broker(redis.url)
    wait_until(redis.is_whole)
    primary = redis.primary()

    # The primary serves, and its replicas confirm. They may not be promoted, so that this lasts.
    for server in redis.servers:
        redis_command(server.port, "config", "set", "replica-priority", "0")
    redis_command(primary.port, *"acl setuser default -ping".split())
    for sentinel in redis.sentinels:
        wait_until(lambda: "status=odown" in redis_command(sentinel.port, "info", "sentinel"))

    add = "add", samples / "plate.step", "--no-wait"
    hasty = Akin("--broker", broker.endpoint, "--connect-timeout", 1)
    assert hasty(*add, status=1)["error"]["code"] == "unavailable"
    redis_command(primary.port, *"acl setuser default +ping".split())
    broker.akin(*add)
