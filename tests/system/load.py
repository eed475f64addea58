"""Keeps a library busy with searches and check-ins during a fault, and then judges its replies."""
import contextlib
import os
import threading
from concurrent.futures import ThreadPoolExecutor

from harness import wait_until

EVERY_HIT = "--top", 9999


def check_reply(reply, expected, sample_count, other_changes):
    """A complete reply has the samples' own hits, and one hit for each plate checked in so far."""
    assert [hit for hit in reply["hits"] if hit["name"].startswith("samples/")] == expected
    assert 0 <= reply["sequence"] - reply["searched"] <= other_changes

    # A query may have no hit on the plate, and then has none on its copies.
    plate = [hit["score"] for hit in expected if hit["name"] == "samples/plate.step"]
    copies = [hit["score"] for hit in reply["hits"] if hit["name"].startswith("new-")]
    assert copies == plate * (reply["searched"] - sample_count)


@contextlib.contextmanager
def under_load(akin, stocked, samples, queries, tmp_path, other_changes):
    """Runs the load around a body that causes a fault, and makes `other_changes` to the library.

    During the fault a search may fail or be incomplete, but may not be wrong. After it, every
    acknowledged check-in must be there, and every query must get a complete and right answer.
    Yields the list of the queries so far, each with its reply.
    """
    akin("add", samples)
    seen, acknowledged, ended = [], [], threading.Event()
    text = (samples / "plate.step").read_text()

    def search():
        while not ended.wait(0.1):
            seen.extend(zip(queries, akin.batch(queries, *EVERY_HIT, status=None)))

    def check_in():
        while not ended.wait(0.2):
            path = tmp_path / f"new-{os.urandom(4).hex()}.step"
            path.write_text(text.replace("FILE_NAME('", f"FILE_NAME('{path.name}"))
            acknowledged.extend(
                file["name"]
                for file in akin("add", path, "--no-wait", status=None).get("files", [])
            )

    with ThreadPoolExecutor() as pool:
        load = [pool.submit(search), pool.submit(check_in)]
        try:
            wait_until(lambda: seen and acknowledged)
            yield seen
            before = len(seen), len(acknowledged)
            wait_until(
                lambda: len(seen) > before[0] + len(queries) and len(acknowledged) > before[1] + 1
            )
        finally:
            ended.set()
        for running in load:
            running.result()
    wait_until(lambda: set(acknowledged) <= set(akin.names()))

    # The cache is left out, so that the workers themselves must have recovered.
    afterwards = akin.batch(queries, *EVERY_HIT, "--no-cache")
    for reply in afterwards:
        assert reply["complete"] and reply["searched"] >= len(queries) + len(acknowledged)

    # There is one query for each sample, and the embedded library gives the right hits.
    truth = dict(zip((query["part"] for query in queries), stocked.hits(queries, *EVERY_HIT)))
    for query, reply in [*seen, *zip(queries, afterwards, strict=True)]:
        if reply.get("complete"):
            check_reply(reply, truth[query["part"]], len(queries), other_changes)
