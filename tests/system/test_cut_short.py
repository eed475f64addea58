"""A command that is cut short says what it has done, and what it has not."""
import json
import signal
import subprocess

import pytest
from harness import await_workers, wait_until

FILE_COUNT = 120


@pytest.fixture
def folder(tmp_path, samples):
    """Files of one content, so that only the first takes time to analyse."""
    (tmp_path / "lot").mkdir()
    for number in range(FILE_COUNT):
        (tmp_path / f"lot/{number:03}.step").write_bytes((samples / "plate.step").read_bytes())
    return tmp_path / "lot"


def test_an_add_that_loses_redis_accounts_for_every_file(cluster, folder):
    redis = cluster.redis()
    broker = cluster.broker(redis.url, "--lease", 1)
    cluster.worker(broker)
    await_workers(broker.akin, 1)
    adding = broker.akin.start(
        "add", folder, "--json", "--connect-timeout", 2, stdout=subprocess.PIPE
    )

    # Redis goes once it has some jobs. The append-only file shows that without a slow command.
    (log,) = cluster.folder.glob("redis-*/appendonlydir/*.incr.aof")
    wait_until(lambda: b"lot/004.step" in log.read_bytes(), pause=0.001)
    redis.kill()
    result = json.loads(adding.communicate()[0])

    assert adding.returncode == 3 and "error" not in result
    assert [error["code"] for error in result["errors"]] == ["unavailable"]
    taken = [file["name"] for file in result["files"]]
    assert sorted(taken + result["not_sent"]) == [f"lot/{n:03}.step" for n in range(FILE_COUNT)]
    assert len(taken) >= 4

    redis.start()
    wait_until(lambda: "parts" in broker.akin("list", status=None))
    wait_until(lambda: set(taken) <= set(broker.akin.names()))


def test_files_that_wait_for_a_worker_are_reported_as_queued(cluster, samples, tmp_path):
    broker = cluster.broker(tmp_path / "store")
    done = broker.akin.run("add", samples / "plate.step", "--timeout", 0.2, status=3)
    assert "1 queued" in done.stdout and "refused" not in done.stdout
    assert "no worker is running" in done.stderr

    adding = broker.akin.start("add", samples / "shaft.step", "--json", stdout=subprocess.PIPE)
    wait_until(lambda: broker.akin("status")["jobs"]["waiting"] == 2)
    broker.akin("list")  # by now the reply with the ticket has left the broker too
    adding.send_signal(signal.SIGINT)
    (file,) = json.loads(adding.communicate()[0])["files"]
    assert (adding.returncode, file["name"], file["status"]) == (3, "shaft.step", "queued")
