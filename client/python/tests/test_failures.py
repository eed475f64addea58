import contextlib
import pickle
import shutil
import signal
import socket
import threading

import pytest
from conftest import READER
from harness import Akin, await_workers, free_port

import akin


def test_a_failure_carries_its_code_and_its_subject(library, tmp_path):
    with pytest.raises(akin.NotFound) as caught:
        library.search("shape", "lib/none.step")
    assert (caught.value.code, caught.value.subject) == ("not_found", "lib/none.step")
    assert str(pickle.loads(pickle.dumps(caught.value))) == caught.value.message

    with pytest.raises(akin.NotFound, match="absent.step"):
        library.inspect(tmp_path / "absent.step")
    with pytest.raises(akin.Invalid, match="colour"):
        library.search("shape", "lib/none.step", colour="red")
    (tmp_path / "huge.step").write_bytes(bytes(30 << 20))
    with pytest.raises(akin.Invalid, match="max-file-size"):
        library.add(tmp_path / "huge.step")


def test_tokens(url, samples):
    for token in None, "x" * 24:
        with pytest.raises(akin.Denied):
            akin.Client(url, token).add(samples / "plate.step")
    with pytest.raises(akin.Denied):
        akin.Client(url, "two\r\nlines")
    reader = akin.Client(url, READER)
    assert reader.search("shape", samples / "plate.step").hits == []
    with pytest.raises(akin.Denied):
        reader.add(samples / "plate.step")


def test_refused_files_are_all_named_and_the_others_go_in(library, samples, tmp_path):
    for folder in "a", "b":
        (tmp_path / folder).mkdir()
        shutil.copy(samples / "plate.step", tmp_path / folder)
        (tmp_path / f"bad-{folder}.step").write_text("no STEP")
    bad = sorted(tmp_path.glob("bad-*"))
    with pytest.raises(akin.Incomplete) as caught:
        library.add([*bad, tmp_path / "a/plate.step", tmp_path / "b/plate.step", "absent.step"])
    assert [file.name for file in caught.value.result.files] == ["plate.step"]
    assert len(caught.value.errors) == 4 and "conflict" in [e.code for e in caught.value.errors]

    with pytest.raises(akin.Incomplete) as caught:
        library.add(bad)
    assert caught.value.result.files == [] and len(caught.value.errors) == 2


def test_a_search_that_lacks_shards_raises(cluster, samples, tmp_path):
    broker = cluster.broker(tmp_path / "library", "--replicas", 1, "--lease", 600)
    workers = cluster.worker(broker), cluster.worker(broker)
    await_workers(broker.akin, 2)
    broker.akin("add", samples)
    port = cluster.server(Akin("--broker", broker.endpoint, "--timeout", 2)).port
    library = akin.Client(f"http://127.0.0.1:{port}")

    workers[0].process.send_signal(signal.SIGSTOP)
    with pytest.raises(akin.Incomplete) as caught:
        library.search("shape", "samples/plate.step")
    assert caught.value.code == "unavailable" and not caught.value.result.complete
    for worker in workers:
        worker.kill()


def test_no_server_and_a_silent_one(cluster, url):
    with pytest.raises(akin.Unavailable, match="can't reach"):
        akin.Client(f"http://127.0.0.1:{free_port()}").status()
    for address in "127.0.0.1:7471", "http://", "http://127.0.0.1:port":
        with pytest.raises(akin.Invalid):
            akin.Client(address)

    cluster.services[0].process.send_signal(signal.SIGSTOP)
    with pytest.raises(akin.Timeout):
        akin.Client(url, timeout=0.2).status()


@contextlib.contextmanager
def server_that_says(reply):
    """Stands for a proxy, or for a connection that breaks."""

    def answer():
        connection, _ = listener.accept()
        with connection:
            request = b""
            while not request.endswith(b"}"):
                request += connection.recv(4096)
            connection.sendall(reply)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=answer)
        thread.start()
        yield akin.Client(f"http://127.0.0.1:{listener.getsockname()[1]}")
        thread.join()


def test_a_download_that_is_cut_off_leaves_the_old_file(tmp_path):
    (tmp_path / "part.step").write_text("old")
    head = b"HTTP/1.1 200 OK\r\nContent-Disposition: attachment\r\nContent-Length: 100\r\n\r\n"
    with server_that_says(head + b"ISO-10303") as library:
        with pytest.raises(akin.Unavailable, match="cut off"):
            library.export("part.step", "step", tmp_path / "part.step")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("status", [b"502 Bad Gateway", b"302 Found", b"200 OK"])
def test_another_servers_page_is_no_result(status):
    with server_that_says(b"HTTP/1.1 %b\r\nContent-Length: 6\r\n\r\n<html>" % status) as library:
        with pytest.raises(akin.Unavailable, match="not as akin does"):
            library.status()
