import subprocess

from harness import BUILD, ENVIRONMENT, ROOT, Akin, await_workers, free_port


def test_keys_admit_by_role(cluster, samples, tmp_path):
    keys = {
        name: Akin()("keygen", tmp_path / name)["public_key"]
        for name in ("broker", "reader", "writer", "worker", "stranger")
    }
    (tmp_path / "allow").write_text(
        "# who may connect\n"
        + "".join(f"{role} {keys[role]} remark\n" for role in ("reader", "writer", "worker"))
    )
    broker = cluster.broker(
        tmp_path / "store", "--key", tmp_path / "broker.key", "--allow", tmp_path / "allow"
    )

    def key(name):
        return ["--key", tmp_path / f"{name}.key", "--broker-key", tmp_path / "broker.pub"]

    cluster.worker(broker, flags=key("worker"))
    plate = samples / "plate.step"
    broker.akin("add", plate, *key("writer"))
    assert broker.akin.search(plate, *key("reader"))["hits"][0]["score"] == 1
    for name, words in [
        ("reader", ["add", plate]),
        ("reader", ["remove", "plate.step"]),
        ("worker", ["list"]),
        ("stranger", ["list"]),
    ]:
        assert broker.akin(*words, *key(name), status=1)["error"]["code"] == "denied"
    assert "--key" in broker.akin("list", "--connect-timeout", 1, status=1)["error"]["message"]
    assert (tmp_path / "reader.key").stat().st_mode & 0o077 == 0
    Akin()("keygen", tmp_path / "reader", status=1)


def test_nothing_listens_beyond_loopback_without_keys(tmp_path):
    done = subprocess.run(
        [
            BUILD / "bin/akin-broker",
            "--store",
            tmp_path,
            "--listen",
            f"tcp://0.0.0.0:{free_port()}",
        ],
        capture_output=True,
        timeout=60,
    )
    assert done.returncode == 2 and b"--insecure" in done.stderr


def test_the_cluster_script_starts_and_stops(tmp_path):
    port = free_port(3)
    with subprocess.Popen(
        [ROOT / "scripts/cluster", "2"],
        stdout=subprocess.PIPE,
        env={
            **ENVIRONMENT,
            "AKIN_BUILD": str(BUILD),
            "CLUSTER_DIR": str(tmp_path),
            "CLUSTER_PORT": str(port),
        },
    ) as script:
        try:
            assert script.stdout.readline().startswith(b"Ready")
            akin = Akin("--broker", f"tcp://127.0.0.1:{port}")
            await_workers(akin, 2)
            assert akin("status")["warnings"] == []
        finally:
            script.terminate()
    akin("status", "--connect-timeout", 0.2, status=1)
