"""Workers and clients outlast a broker that is away, hangs or refuses them."""
import configparser
import os
import signal
import socket
import subprocess
import time

from harness import ENVIRONMENT, ROOT, Akin, Wire, await_workers, wait_until

# Makes ZeroMQ reconnect after 1 ms in place of 100, unless akin says otherwise.
HASTY_RECONNECTION = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <zmq.h>

void *zmq_socket(void *context, int type)
{
    void *(*original)(void *, int) = dlsym(RTLD_NEXT, "zmq_socket");
    void *socket = original(context, type);
    int milliseconds = 1;
    zmq_setsockopt(socket, ZMQ_RECONNECT_IVL, &milliseconds, sizeof milliseconds);
    return socket;
}
"""


def hasty_reconnection(tmp_path):
    """The words to put before a command."""
    library = tmp_path / "hasty.so"
    compiler = ["cc", "-shared", "-fPIC", "-o", library, "-x", "c", "-", "-lzmq"]
    subprocess.run(compiler, input=HASTY_RECONNECTION, text=True, check=True)
    options = ENVIRONMENT["ASAN_OPTIONS"] + " verify_asan_link_order=0"
    return ["env", f"LD_PRELOAD={library}", f"ASAN_OPTIONS={options}"]


def test_a_broker_that_stays_down_does_not_freeze_its_workers(cluster, samples, tmp_path):
    first, second = [cluster.broker(tmp_path / "library") for _ in range(2)]
    worker = cluster.worker(first, second, before=hasty_reconnection(tmp_path))
    first.akin("add", samples / "plate.step")
    first.kill()

    # The extraction's link to the first broker is now idle. A monitor's queue holds 2,000 events,
    # and each connection that is closed here makes at least two, for one of the three sockets.
    with socket.create_server(("127.0.0.1", first.port)) as listener:
        listener.settimeout(20)
        for _ in range(3000):
            listener.accept()[0].close()

    assert second.akin.search("plate.step", "--no-cache")["complete"]
    second.akin("add", samples / "clamp.step")
    first.start()
    await_workers(first.akin, 1)
    worker.stop()
    log = worker.log.read_text()
    assert log.count("broker_unreachable") == 1 and log.count("event=joined") == 3


def test_a_refused_worker_says_why_and_joins_once_it_is_allowed(cluster, tmp_path):
    keys = {
        name: Akin()("keygen", tmp_path / name)["public_key"]
        for name in ("broker", "reader", "worker")
    }

    def allow(line):
        (tmp_path / "allow").write_text(f"reader {keys['reader']}\n{line}\n")

    def key(name):
        return ["--key", tmp_path / f"{name}.key", "--broker-key", tmp_path / "broker.pub"]

    allow("")
    broker = cluster.broker(
        tmp_path / "store", "--key", tmp_path / "broker.key", "--allow", tmp_path / "allow"
    )
    worker = cluster.worker(broker, flags=key("worker"))
    wait_until(lambda: "add it to the broker's --allow file" in worker.log.read_text(), 30)
    allow(f"reader {keys['worker']}")
    wait_until(lambda: "may not send 'heartbeat'" in worker.log.read_text())
    allow(f"worker {keys['worker']}")
    await_workers(Akin("--broker", broker.endpoint, *key("reader")), 1)
    assert worker.log.read_text().count("broker_refused") == 2


def test_systemd_never_gives_up_and_spares_a_worker_whose_extractor_is_killed():
    broker, worker = [configparser.ConfigParser(interpolation=None) for _ in range(2)]
    broker.read(ROOT / "configs/akin-broker.service")
    worker.read(ROOT / "configs/akin-worker@.service")
    for unit in broker, worker:
        assert unit["Unit"]["StartLimitIntervalSec"] == "0"
        assert unit["Service"]["Restart"] == "on-failure"
    assert worker["Service"]["OOMPolicy"] == "continue"


def test_a_broker_that_wakes_does_not_carry_out_what_another_has_done_since(
    cluster, samples, tmp_path
):
    first, second = [cluster.broker(tmp_path / "library") for _ in range(2)]
    cluster.worker(first, second)
    second.akin("add", samples / "plate.step")

    # This is what a client does whose broker hangs. The removal stays behind in the first's socket.
    stale = Wire(first.endpoint)
    stale.call("status", {})
    first.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, first.process.pid, os.WSTOPPED)
    stale.send("remove", {"name": "plate.step"})
    time.sleep(2)
    stale.socket.close()
    second.akin("remove", "plate.step")
    second.akin("add", samples / "plate.step")

    first.process.send_signal(signal.SIGCONT)
    first.akin("add", samples / "clamp.step")
    assert first.akin.names() == ["clamp.step", "plate.step"]
