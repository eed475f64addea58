import subprocess

import pytest
from harness import (
    BUILD,
    ENVIRONMENT,
    ROOT,
    Akin,
    Web,
    await_workers,
    free_port,
    is_open,
    wait_until,
)

TOKEN = "0123456789abcdef0123"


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


def test_a_mistyped_line_of_the_allow_list_costs_only_its_own_key(cluster, tmp_path):
    keys = {name: Akin()("keygen", tmp_path / name)["public_key"] for name in ("broker", "a", "b")}
    allow = tmp_path / "allow"
    allow.write_text(f"reader {keys['a']}\n", encoding="utf-16")
    (tmp_path / "a.key").write_text((tmp_path / "a.key").read_text(), encoding="utf-16")
    broker = cluster.broker(tmp_path / "store", "--key", tmp_path / "broker.key", "--allow", allow)

    def status(name, **options):
        key = ["--key", tmp_path / f"{name}.key", "--broker-key", tmp_path / "broker.pub"]
        return broker.akin("status", *key, **options)

    assert status("a")["warnings"] == []
    allow.write_text(f"# who may connect\nraeder {keys['b']}\nreader {keys['a']}\n")
    for times in 1, 2:
        (warning,) = status("a")["warnings"]
        assert "--allow file, line 2 is skipped" in warning
        wait_until(lambda: broker.log.read_text().count(warning) == times)
        assert status("b", status=1)["error"]["code"] == "denied"
        broker.stop()
        broker.start()

    allow.unlink()
    status("a", status=1)
    wait_until(lambda: "the --allow file can't be read" in broker.log.read_text())


@pytest.mark.parametrize("server", ["embedded", "broker", "before a broker"])
def test_a_mistyped_line_of_the_tokens_costs_only_its_own_token(cluster, akin, tmp_path, server):
    tokens = tmp_path / "tokens"
    tokens.write_text(f"reader {TOKEN}\n")
    if server == "broker":
        port = free_port()
        service = cluster.broker(tmp_path / "store", "--http", port, "--tokens", tokens)
        wait_until(lambda: is_open(port))
    else:
        library = akin if server == "embedded" else cluster.broker(tmp_path / "store").akin
        service = cluster.server(library, "--tokens", tokens)
        port = service.port

    tokens.write_text(f"reader {TOKEN}\n\n{'s' * 20}\nwriter too-short\n")
    warnings = Web(port, Authorization=f"Bearer {TOKEN}")("status")["warnings"]
    assert [warning.split(":")[0] for warning in warnings] == [
        f"in the --tokens file, line {number} is skipped" for number in (3, 4)
    ]
    for token in "s" * 20, "too-short":
        Web(port, Authorization=f"Bearer {token}")("list", status=401)
    wait_until(lambda: warnings[1] in service.log.read_text())
    assert "s" * 20 not in service.log.read_text() + str(warnings)


def test_tokens_are_read_however_they_were_saved(cluster, akin, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text("")
    web = Web(cluster.server(akin, "--tokens", tokens).port, Authorization=f"Bearer {TOKEN}")
    web("status", status=401)
    text = f"# Büro\r\nreader {TOKEN}\r\n"
    for content in [
        *(text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        b"# first\n" + text.encode("utf-16-le"),
        b"# first\n" + f"reader {TOKEN}".encode("utf-8-sig"),
        f'"Reader {TOKEN}" \r\n'.encode(),
        f"; a comment\r\treader\t'{TOKEN}' # hers".encode(),
    ]:
        tokens.write_bytes(content)
        assert web("status")["warnings"] == [], content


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
