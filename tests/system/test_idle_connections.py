"""Connections that say nothing keep nobody out."""
import contextlib
import http.client
import resource
import socket

import pytest
import zmq
from harness import Web, Wire, await_workers, free_port, is_open, wait_until

FEW_FILES = ["prlimit", "--nofile=1024:1024"]


@pytest.fixture
def held():
    """Keeps connections open until the test ends, and lets this process have enough of them."""
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if most < 4096:
        pytest.skip("a process may not open enough files here")
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 65536), most))
    with contextlib.ExitStack() as stack:
        yield stack.enter_context


@pytest.mark.parametrize(
    "said",
    [
        b"",
        b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n",
        b"GET /healthz HTTP/1.1\r\nHo",
        b"POST /api/v1/list HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{",
    ],
    ids=["nothing", "a request", "half a header", "half a body"],
)
def test_idle_http_connections_make_room(held, cluster, copy, said):
    web = cluster.server(copy).web
    wait_until(lambda: web.send("/healthz").status == 200)
    regular = held(contextlib.closing(http.client.HTTPConnection("127.0.0.1", web.port, 90)))
    for number in range(700):
        held(socket.create_connection(("127.0.0.1", web.port))).sendall(said)
        # A connection that is in use is kept, and does not notice the crowd.
        if number % 50 == 0:
            regular.request("GET", "/healthz")
            assert regular.getresponse().read().startswith(b"256 of 256")
    assert web.send("/healthz").status == 200
    assert web("search", kind="shape", part="samples/plate.step")["complete"]


@pytest.mark.parametrize("kind", ["tcp", "zeromq"])
def test_idle_connections_leave_a_broker_its_files(held, cluster, copy, samples, tmp_path, kind):
    port = free_port()
    broker = cluster.broker(tmp_path / "library", "--http", port, before=FEW_FILES)
    cluster.worker(broker)
    await_workers(broker.akin, 1)
    wait_until(lambda: is_open(port))
    regular = Wire(broker.endpoint)
    regular.call("status", {})

    context = held(zmq.Context())
    context.set(zmq.MAX_SOCKETS, 2000)
    context.setsockopt(zmq.LINGER, 0)
    context.setsockopt(zmq.RECONNECT_IVL, 1000)
    for _ in range(1020):
        if kind == "tcp":
            held(socket.create_connection(("127.0.0.1", broker.port)))
        else:
            held(context.socket(zmq.DEALER)).connect(broker.endpoint)
    for _ in range(300):
        held(socket.create_connection(("127.0.0.1", port)))

    # The regular client has the same connection as before, and a new client gets one.
    assert regular.call("lookup", {"name": "samples/plate.step"})[0] == "reply"
    assert broker.akin.search("samples/plate.step", "--connect-timeout", 10)["complete"]
    broker.akin("add", samples / "plate.step")
    assert Web(port).send("/healthz").status == 200
    assert "too_many_connections" in broker.log.read_text()
    assert "worker_left" not in broker.log.read_text()


def test_a_broker_raises_its_limit_as_far_as_it_may(held, cluster, tmp_path):
    broker = cluster.broker(tmp_path / "store", before=["prlimit", "--nofile=1024:4096"])
    assert resource.prlimit(broker.process.pid, resource.RLIMIT_NOFILE) == (4096, 4096)
