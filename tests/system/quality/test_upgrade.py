"""From the latest release to this version, with that release's own programs."""
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import release
from harness import Akin, await_workers, modelled, wait_until

QUERY = "mounts/mount.step", "--feature", "1,2,3,4", "--top", 20


@pytest.fixture(scope="module")
def mounts():
    return modelled("geometry") / "mounts"


def scores(reply):
    return {hit["name"]: hit["score"] for hit in reply["hits"]}


def test_a_released_library_answers_at_once_and_says_what_is_left(released, mounts, tmp_path):
    old = release.command(released, "--library", tmp_path / "library")
    old("add", mounts)
    then = old.search(*QUERY)
    count = then["searched"]

    akin = Akin("--library", tmp_path / "library")
    for _ in "from the workers", "from the cache":
        reply = akin.search(*QUERY)
        assert scores(reply) == scores(then) and reply["outdated"] == count
        assert f"analysed {count} of the parts" in reply["warnings"][-1]
        assert "akin reindex" in reply["warnings"][-1]

    # A query from a file has its geometry, and the parts are still scored by what they have.
    reply = akin.search(mounts / "mount.step", *QUERY[1:])
    assert scores(reply) == scores(then) and reply["outdated"] == count
    assert "akin reindex" in akin.run("search", "feature", *QUERY, "--mating", status=1).stderr

    akin("reindex")
    reply = akin.search(*QUERY)
    assert "outdated" not in reply and reply["warnings"] == []
    assert scores(reply)["mounts/wrong_row.step"] < 0.5 < scores(then)["mounts/wrong_row.step"]


def test_old_and_new_records_find_each_others_shapes(released, samples, tmp_path):
    old = release.command(released, "--library", tmp_path / "library")
    old("add", samples)
    akin = Akin("--library", tmp_path / "library")
    boss = tmp_path / "boss.json"
    boss.write_text('{"akin_sketch": [{"shape": "cylinder", "diameter": 8, "height": 12}]}')

    # Old records are scored as the release scores them, whether the query is old or new.
    for kind, query in ("shape", "samples/shaft.step"), ("subpart", boss):
        then, now = (each("search", kind, query, "--top", 3) for each in (old, akin))
        assert now["outdated"] == now["searched"] and "transform" not in now["hits"][0]
        assert now["hits"][0]["name"] == then["hits"][0]["name"]
        assert now["hits"][0]["score"] == pytest.approx(then["hits"][0]["score"], abs=1e-3)

    # An old revision stays as it was analysed, and finds the part that is analysed anew.
    changed = tmp_path / "shaft.step"
    changed.write_text((samples / "shaft.step").read_text().replace("FILE_NAME('", "FILE_NAME('2"))
    old("add", changed, "--into", "samples")
    akin("reindex")
    reply = akin("search", "shape", "samples/shaft.step@1")
    assert reply["hits"][0]["name"] == "samples/shaft.step" and "outdated" not in reply
    assert reply["hits"][0]["score"] > 0.99 > reply["hits"][1]["score"]


def test_a_cluster_is_upgraded_without_a_gap_in_searches(released, mounts, cluster):
    """As docs/deployment.md has it for one broker. The client is the released command."""
    store = cluster.redis()
    old_broker = cluster.broker(store.url, build=released)
    old_worker = cluster.worker(old_broker, flags=release.extractor_flags(released), build=released)
    clients = [release.command(released, "--broker", old_broker.endpoint)]
    await_workers(clients[0], 1)
    clients[0]("add", mounts)
    count = len(clients[0].names())

    replies, ended = [], threading.Event()

    def search():
        while not ended.wait(0.05):
            replies.append(clients[-1].search(*QUERY, "--no-cache"))

    def await_searches():
        seen = len(replies)
        wait_until(lambda: searching.done() or len(replies) > seen + 2)

    with ThreadPoolExecutor() as pool:
        searching = pool.submit(search)
        try:
            await_searches()
            broker = cluster.broker(store.url)
            cluster.worker(broker, old_broker)
            await_workers(broker.akin, 1)
            await_searches()

            clients.append(release.command(released, "--broker", broker.endpoint))
            await_searches()
            old_broker.stop()
            old_worker.kill()

            clients[-1]("reindex")
            wait_until(lambda: "outdated" not in broker.akin.search(*QUERY))
            await_searches()
        finally:
            ended.set()
        searching.result()

    assert all(reply["complete"] and reply["searched"] == count for reply in replies)
    assert all(scores(reply)["mounts/mount.step"] == 1 for reply in replies)
    assert scores(replies[-1]) == scores(broker.akin.search(*QUERY)) != scores(replies[0])


def test_the_released_command_works_against_this_broker(released, samples, cluster, tmp_path):
    broker = cluster.broker(tmp_path / "library")
    cluster.worker(broker)
    await_workers(broker.akin, 1)
    old = release.command(released, "--broker", broker.endpoint)
    old("add", samples, modelled("features"))
    assert old.names() == broker.akin.names()

    for name in old.names():
        faces = [[face["area"] for face in akin.part(name)["faces"]] for akin in (old, broker.akin)]
        assert faces[0] == faces[1]
    for kind in "feature", "shape", "subpart", "machining":
        for query in "samples/bracket.step", samples / "clamp.step":
            assert old.ranked(kind, query) == broker.akin.ranked(kind, query) != []
    assert old("compare", "samples/bracket.step", samples / "bracket.step")["a_in_b"] == 1
    old("duplicates")
    old("export", "samples/bracket.step", "--as", "step", "-o", tmp_path / "bracket.step")
    old("remove", "samples/bracket.step")
    assert "samples/bracket.step" not in broker.akin.names()
