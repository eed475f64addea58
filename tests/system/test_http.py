import json
import socket
import urllib.parse

import pytest
from harness import ENVIRONMENT, Web, free_port, is_open, wait_until

READER, WRITER = "r" * 16, "w" * 16


@pytest.fixture
def web(cluster, copy):
    return cluster.server(copy).web


def test_the_api_gives_the_commands_json(web, copy):
    part = "samples/clamp.step"
    for operation, arguments in [
        ("list", {}),
        ("inspect", {"part": part}),
        ("families", {}),
        ("duplicates", {}),
        ("compare", {"a": part, "b": part}),
    ]:
        expected = copy(operation, *arguments.values())
        assert web(operation, **arguments) == expected
        got = web.send(f"/api/v1/{operation}?{urllib.parse.urlencode(arguments)}")
        assert json.loads(got.body) == expected
    assert (
        web("search", kind="feature", part=part, faces=[1, 2], top=3)["hits"]
        == copy.search(part, "--faces", "1,2", "--top", 3)["hits"]
    )


def test_openapi_describes_every_route_and_each_answers(web):
    paths = json.loads(web.send("/api/v1/openapi.json").body)["paths"]
    routes = {path.rsplit("/", 1)[1] for path in paths}
    assert {
        "add",
        "remove",
        "list",
        "inspect",
        "search",
        "compare",
        "duplicates",
        "families",
        "map",
        "aliases",
        "export",
        "status",
        "reindex",
        "uploads",
    } <= routes
    for path, methods in paths.items():
        assert web.send(path, b"" if "post" in methods else None).status in (200, 400), path


def test_a_list_comes_in_pages(web, copy):
    names, words = [], {}
    while True:
        page = web("list", limit=5, **words)
        names.append([part["name"] for part in page["parts"]])
        if "next" not in page:
            break
        words = {"from": page["next"]}
    assert list(map(len, names)) == [5, 5, 2] and sum(names, []) == copy.names()


def test_an_upload_is_searched_with_and_checked_in(web, samples, tmp_path):
    name = 'a"; b\r\nSet-Cookie: ü.step'
    (tmp_path / "sidecar").write_text(json.dumps({"faces": [{"id": 1, "fit": "H7"}]}))
    part = web.upload(samples / "shaft.step", "new.step")
    assert web("search", kind="shape", part=part)["hits"][0]["name"] == "samples/shaft.step"
    web(
        "add",
        files=[part],
        set={"cost": 3},
        **{"with": [web.upload(tmp_path / "sidecar", "new.pmi.json")]},
    )
    assert web("inspect", part="new.step")["parts"][0]["faces"][0]["fit"] == "H7"
    web("add", files=[web.upload(samples / "plate.step", name)])
    got = web.send("/api/v1/export", json.dumps({"part": name, "as": "source"}))
    assert got.body == (samples / "plate.step").read_bytes() and not got.getheader("Set-Cookie")
    assert urllib.parse.unquote(got.getheader("Content-Disposition").split("''")[1]) == name


def test_a_server_opens_and_writes_no_path_that_a_client_names(web, samples, tmp_path):
    path = str(samples / "plate.step")
    for operation, words in [
        ("inspect", {"part": path}),
        ("add", {"files": [path]}),
        ("search", {"kind": "shape", "part": path}),
        ("map", {"part": path, "to": "freecad"}),
        ("backup", {"dir": path}),
    ]:
        got = web.send(f"/api/v1/{operation}", json.dumps(words))
        assert got.status in (400, 404) and json.loads(got.body)["error"]["message"]
    web.send(
        "/api/v1/export",
        json.dumps({"part": "samples/plate.step", "as": "glb", "output": str(tmp_path / "out")}),
    )
    assert not (tmp_path / "out").exists() and web.send("/../library.db").status == 404


def test_without_tokens_other_sites_and_host_names_are_refused(web):
    assert web.send("/api/v1/list", Origin=f"http://127.0.0.1:{web.port}").status == 200
    for headers in (
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Host": "other.test"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert web.send("/api/v1/list", **headers).status == 403
    assert web.send("/api/v1/remove?names=samples/plate.step").status == 400


def test_a_brokers_tokens_have_roles(cluster, samples, tmp_path):
    (tmp_path / "tokens").write_text(f"# who may do what\nreader {READER}\nwriter {WRITER}\n")
    port = free_port()
    cluster.worker(
        cluster.broker(
            tmp_path / "store", "--http", f"127.0.0.1:{port}", "--tokens", tmp_path / "tokens"
        )
    )
    wait_until(lambda: is_open(port))
    reader, writer, stranger = (
        Web(port, Authorization=f"Bearer {token}") for token in (READER, WRITER, "x" * 16)
    )
    Web(port)("list", status=401), stranger("list", status=401)
    reader("add", status=403, files=[reader.upload(samples / "plate.step")])
    writer("add", files=[writer.upload(samples / "plate.step")])
    reader("remove", status=403, names=["plate.step"])
    assert not reader("map", part="plate.step", to="solidedge")["learnt"]
    assert reader("search", kind="shape", part="plate.step")["hits"][0]["score"] == 1


def test_an_upload_that_is_too_large_or_cut_off_leaves_nothing(
    cluster, copy, tmp_path, monkeypatch
):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setitem(ENVIRONMENT, "TMPDIR", str(scratch))
    web = cluster.server(copy, "--max-file-size", 1000).web
    blobs = set((tmp_path / "library/blobs").rglob("*"))
    for body in b"x" * 1001, iter([b"x" * 600] * 2):
        got = web.send("/api/v1/uploads?name=a.step", body)
        assert got.status == 413 and "max-file-size" in json.loads(got.body)["error"]["message"]
    with socket.create_connection(("127.0.0.1", web.port)) as link:
        link.sendall(
            b"POST /api/v1/uploads?name=a.step HTTP/1.1\r\nHost: localhost\r\n"
            b"Content-Length: 900\r\n\r\nISO"
        )
        wait_until(lambda: [path for path in scratch.rglob("upload") if path.stat().st_size == 3])
    wait_until(lambda: not list(scratch.rglob("upload")))
    assert set((tmp_path / "library/blobs").rglob("*")) == blobs


def test_a_nul_cuts_no_name_short(web, copy, samples):
    name, before = "samples/plate.step", copy.names()
    upload = web.upload(samples / "plate.step", "new.step")
    for path, body in [
        (f"remove?names={name}%00.bak", ""),
        (f"remove?names%00x={name}", ""),
        (f"remove%00x?names={name}", ""),
        ("remove", json.dumps({"names": [name + "\0.bak"]})),
        ("uploads?name=a.step%00.bak", "ISO"),
        ("add", json.dumps({"files": [upload + "%00.bak"]})),
    ]:
        assert web.send(f"/api/v1/{path}", body).status == 400, path
    assert copy.names() == before


def test_names_in_headers_have_any_case(cluster, copy, web, tmp_path):
    assert web.send("/api/v1/list", Host=f"LocalHost:{web.port}").status == 200
    (tmp_path / "tokens").write_text(f"reader {READER}\n")
    guarded = cluster.server(copy, "--tokens", tmp_path / "tokens").web
    for value in f"bearer {READER}", f"BEARER  {READER} ":
        assert guarded.send("/api/v1/list", authorization=value).status == 200
    for value in f"Bearer {READER.upper()}", f"Basic {READER}", READER:
        assert guarded.send("/api/v1/list", authorization=value).status == 401


def test_numbers_in_json_keep_all_their_digits(web, samples):
    given = {
        "price": 1234567890.12,
        "tiny": 1.2345678901234e-7,
        "sum": 0.1 + 0.2,
        "lot": 2**53 + 1,
    }
    web("add", files=[web.upload(samples / "plate.step")], set=given)
    stored = web("inspect", part="plate.step")["parts"][0]["metadata"]
    assert stored == {key: repr(value) for key, value in given.items()}
    for wrong in {"a=b": "c"}, {"a": [1, {}]}:
        web("add", status=400, files=[web.upload(samples / "plate.step")], set=wrong)
