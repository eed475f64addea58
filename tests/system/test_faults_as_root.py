"""Faults that only root can set up. They are apart so that the other faults need not skip."""
import contextlib
import os
import subprocess

import pytest
from harness import BUILD, ROOT, Akin, await_workers, wait_until


@pytest.fixture
def hosts():
    """Two network namespaces with a cable between them, as prefixes for commands."""
    names = [f"akin-{os.getpid()}-{side}" for side in (1, 2)]
    steps = [f"netns add {name}" for name in names] + [
        f"-n {names[0]} link add cable type veth peer name cable netns {names[1]}"
    ]
    for number, name in enumerate(names, 1):
        steps += [
            f"-n {name} address add 192.0.2.{number}/24 dev cable",
            f"-n {name} link set cable up",
            f"-n {name} link set lo up",
        ]
    try:
        if any(subprocess.run(["ip", *step.split()]).returncode for step in steps):
            pytest.skip("network namespaces are not available here")
        yield [["ip", "netns", "exec", name] for name in names]
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name])


def test_a_worker_is_cut_off_by_a_partition_and_rejoins(hosts, cluster, load, tmp_path):
    near, far = hosts
    cluster.launch([*near, "redis-server", ROOT / "configs/redis-store.conf", "--dir", tmp_path])
    wait_until(
        lambda: b"PONG" in subprocess.run([*near, "redis-cli", "ping"], capture_output=True).stdout
    )
    broker = cluster.launch(
        [
            *near,
            BUILD / "bin/akin-broker",
            "--insecure",
            "--lease",
            3,
            "--blobs",
            tmp_path / "blobs",
            "--store",
            "redis://127.0.0.1",
            "--listen",
            "tcp://192.0.2.1:7470",
            f"ipc://{tmp_path}/s",
        ]
    )
    broker.endpoint = "tcp://192.0.2.1:7470"
    for host in hosts:
        cluster.worker(broker, before=host)
    akin = Akin("--broker", f"ipc://{tmp_path}/s", "--connect-timeout", 40)
    await_workers(akin, 2)
    with load(akin) as seen:
        for state, workers in ("down", 1), ("up", 2):
            subprocess.run([*far, "ip", "link", "set", "cable", state], check=True)
            await_workers(akin, workers)
    assert all(reply.get("complete") for _, reply in seen)


def test_a_full_disk_refuses_check_ins_and_loses_none(cluster, load, samples, tmp_path):
    disk = tmp_path / "blobs"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk]).returncode:
        pytest.skip("a small file system can't be mounted here")
    try:
        broker = cluster.broker(cluster.redis().url, "--lease", 3)
        cluster.worker(broker)
        (tmp_path / "late.step").write_text((samples / "shaft.step").read_text() + "\n" * 2**20)
        with load(broker.akin) as seen:
            with contextlib.suppress(OSError):
                (disk / "filler").write_bytes(bytes(17 << 20))
            error = broker.akin("add", tmp_path / "late.step", status=1)["error"]
            assert "No space" in error["message"]
            (disk / "filler").unlink()
        assert all(reply.get("complete") for _, reply in seen)
    finally:
        subprocess.run(["umount", "--lazy", disk])


def test_a_library_on_a_read_only_file_system_is_searched(copy, stocked, samples, tmp_path):
    library = tmp_path / "library"
    if subprocess.run(["mount", "--bind", "-o", "ro", library, library]).returncode:
        pytest.skip("a folder can't be mounted here")
    try:
        assert copy.names() == stocked.names()
        assert copy.ranked("shape", samples / "plate.step")[0] == "samples/plate.step"
        assert copy("add", samples / "plate.step", status=1)["error"]["code"] == "denied"
    finally:
        subprocess.run(["umount", "--lazy", library])
