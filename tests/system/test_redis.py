"""A broker reports what Redis has done, however that is set up and whatever it is busy with."""
import re
import signal
import subprocess

import pytest
from harness import BUILD, ENVIRONMENT, Akin, await_workers, free_port, redis_command, wait_until
from redis_servers import Relay


def set_up_library(cluster, url, samples, *flags):
    broker = cluster.broker(url, *flags)
    cluster.worker(broker)
    broker.akin("add", samples / "plate.step", samples / "clamp.step")
    return broker


def run_broker(url, tmp_path, *flags):
    """For a broker that is expected to exit."""
    listen = f"tcp://127.0.0.1:{free_port()}"
    command = [BUILD / "bin/akin-broker", "--listen", listen, "--store", url, "--blobs", tmp_path]
    return subprocess.run(
        [*command, *flags], capture_output=True, text=True, env=ENVIRONMENT, timeout=30
    )


def replication(server):
    return redis_command(server.port, "info", "replication")


def test_writes_succeed_while_a_copy_is_taken_and_while_a_replica_stalls(
    cluster, samples, tmp_path
):
    redis = cluster.redis("--repl-diskless-sync-delay", 600)
    broker = set_up_library(cluster, redis.url, samples, "--lease", 2)
    akin = Akin("--broker", broker.endpoint)

    copier = cluster.launch(["redis-cli", "-p", redis.port, "--rdb", tmp_path / "copy.rdb"])
    wait_until(lambda: "connected_slaves:1" in replication(redis))
    akin("remove", "plate.step")
    copier.kill()

    redis_command(redis.port, "config", "set", "repl-diskless-sync-delay", "0")
    replica = cluster.redis("--replicaof", "127.0.0.1", redis.port)
    wait_until(lambda: "state=online" in replication(redis))
    akin("add", samples / "slide.step")
    wait_until(lambda: re.search("state=online,offset=[1-9]", replication(redis)))
    replica.process.send_signal(signal.SIGSTOP)
    akin("remove", "clamp.step")
    assert akin.names() == ["slide.step"]
    wait_until(lambda: "has stalled" in "".join(akin("status")["warnings"]))


def test_an_access_list_may_forbid_the_dangerous_commands(cluster, samples):
    redis = cluster.redis()
    redis_command(redis.port, *"acl setuser akin on >secret ~* +@all -@dangerous".split())
    broker = set_up_library(cluster, f"redis://akin:secret@127.0.0.1:{redis.port}", samples)
    broker.akin("remove", "plate.step")
    assert broker.akin.names() == ["clamp.step"]
    assert "not known whether" in broker.akin("status")["warnings"][0]
    redis_command(redis.port, *"acl setuser akin +config|get +info".split())
    assert broker.akin("status")["warnings"] == []


def test_a_commit_whose_reply_is_lost_is_made_once_and_reported_as_done(cluster, samples):
    to_lose = []

    def lose_reply(request, reply):
        is_commit = b"XADD" in request
        return None if is_commit and to_lose and to_lose[0] in request and to_lose.pop() else reply

    with Relay(cluster.redis().port, lose_reply) as relay:
        broker = set_up_library(cluster, relay.url, samples)
        to_lose.append(b"plate.step")
        broker.akin("remove", "plate.step")
        to_lose.append(b"slide.step")
        (file,) = broker.akin("add", samples / "slide.step")["files"]
        assert not to_lose
        assert (file["status"], broker.akin("status")["jobs"]["submitted"]) == ("added", 3)
        broker.stop()


def test_a_broker_waits_while_redis_loads_its_data(cluster, samples):
    redis = cluster.redis("--appendonly", "no")
    redis_command(redis.port, "eval", "for i = 1, 99999 do redis.call('set', i, i) end", "0")
    redis_command(redis.port, "save")
    redis.stop()
    redis.command += "--key-load-delay 1000 --loading-process-events-interval-bytes 1024".split()
    redis.start()
    assert "LOADING" in redis_command(redis.port, "dbsize")

    first, second = [cluster.broker(redis.url) for _ in range(2)]
    for broker in first, second:
        wait_until(lambda: "LOADING" in broker.log.read_text())
    second.stop()
    assert first.process.poll() is None
    redis_command(redis.port, "config", "set", "key-load-delay", "0")
    cluster.worker(first)
    await_workers(first.akin, 1)


def test_a_broker_gives_up_on_an_address_where_nobody_answers(tmp_path):
    url = f"redis://127.0.0.1:{free_port()}"
    done = run_broker(url, tmp_path, "--connect-timeout", "0.3")
    assert done.returncode == 1 and "Connection refused" in done.stderr.splitlines()[-1]


def test_unsafe_settings_are_noticed_while_the_broker_runs(cluster):
    redis = cluster.redis()
    broker = cluster.broker(redis.url, "--lease", 0.5)
    assert broker.akin("status")["warnings"] == []

    redis_command(redis.port, "config", "set", "appendfsync", "no")
    (warning,) = broker.akin("status")["warnings"]
    assert "appendfsync is no" in warning
    wait_until(lambda: warning in broker.log.read_text())

    redis_command(redis.port, "config", "set", "appendfsync", "always")
    assert broker.akin("status")["warnings"] == []
    wait_until(lambda: "store_is_safe" in broker.log.read_text())
    assert broker.log.read_text().count("store_at_risk") == 1


@pytest.mark.parametrize("version", ["6.0", "5.0"])
def test_a_redis_that_is_too_old_is_refused_untouched(cluster, tmp_path, version):
    def pose_as_older(request, reply):
        if b"HELLO" in request and version == "5.0":
            return b"-ERR unknown command `HELLO`\r\n"
        return re.sub(rb"(version(:|\r\n\$\d+\r\n))\d\.\d", rb"\g<1>" + version.encode(), reply)

    redis = cluster.redis()
    with Relay(redis.port, pose_as_older) as relay:
        done = run_broker(relay.url, tmp_path / "blobs")
    assert done.returncode == 1 and f"Redis {version}, and akin needs 6.2" in done.stderr
    assert redis_command(redis.port, "dbsize") == "0"


def test_a_library_is_recovered_as_the_manual_says_after_redis_has_lost_it(
    cluster, samples, tmp_path
):
    redis = cluster.redis()
    broker = set_up_library(cluster, redis.url, samples)
    broker.akin("backup", tmp_path / "backup")
    before = broker.akin("list")
    redis_command(redis.port, "flushall")
    assert "lost its data" in broker.akin("list", status=1)["error"]["message"]

    broker.stop()
    refusal = run_broker(redis.url, tmp_path / "blobs")
    assert refusal.returncode == 1 and "When Redis has lost its data" in refusal.stderr
    (tmp_path / "blobs").rename(tmp_path / "blobs.lost")
    broker.start()
    broker.akin("restore", tmp_path / "backup")
    assert broker.akin("list") == before
    assert broker.akin.ranked("feature", "plate.step")[0] == "plate.step"
