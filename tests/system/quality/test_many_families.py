"""`families` and `duplicates` on more parts than a tree is drawn from."""
import shutil
import subprocess

import pytest
from harness import Akin, Cluster, Wire, await_workers, built
from revisions import ask

PARTS = 10400


@pytest.fixture(scope="module")
def served(tmp_path_factory, samples):
    """Variants of a few plain parts, which are quick to index, on two workers."""
    folder = tmp_path_factory.mktemp("many")
    bases = Akin("--library", folder / "bases")
    bases("add", *(samples / f"{name}.step" for name in ("plate", "bushing", "locating-pin")))
    with Cluster(folder) as cluster:
        files = ask(Wire(cluster.broker(folder / "bases").endpoint), "list", {})["files"]
        blobs = [file["revisions"][0]["findings"]["parts"][0]["record"].hex() for file in files]
        listed = folder / "bases.txt"
        listed.write_text("\n".join(f"{folder}/bases/blobs/{b[:2]}/{b}\tbase" for b in blobs))
        words = ["synthesize", listed, folder / "library", PARTS, PARTS, 0]
        subprocess.run([built("bench/akin-probe"), *map(str, words)], check=True)

        embedded = Akin("--library", folder / "library")
        embedded.families = embedded("families")
        shutil.rmtree(folder / "library/blobs/cache")
        broker = cluster.broker(folder / "library", "--replicas", 1)
        for _ in range(2):
            worker_folder = folder / f"worker-{len(cluster.services)}"
            shutil.copytree(folder / "library/snapshot", worker_folder / "snapshot")
            cluster.worker(broker, flags=["--drain-timeout", 0.01])
        await_workers(broker.akin, 2)
        yield embedded, cluster.server(broker.akin).web


def parts_in(family):
    names = [part["name"] for part in family["parts"]]
    names += [name for branch in family["families"] for name in parts_in(branch)]
    assert len(names) == family["count"] and family["typical"] in names
    return names


def leaves_in(families):
    return [leaf for one in families for leaf in leaves_in(one["families"]) or [one]]


def test_every_part_is_sorted_into_the_tree_alike_on_one_worker_and_on_two(served):
    embedded, web = served
    tree = web("families")
    assert tree == embedded.families and len(tree["families"]) > 1
    names = [name for family in tree["families"] for name in parts_in(family)]
    assert sorted(names) == [f"synthetic/{number:07}" for number in range(PARTS)]
    assert min(leaf["likeness"] for leaf in leaves_in(tree["families"])) > 0.8


def test_the_pages_of_a_level_and_of_a_leaf_add_up_to_the_tree(served):
    def pages(key, **words):
        items = []
        while True:
            page = served[1]("families", **words)
            items += page[key]
            if "next" not in page:
                assert page["total"] == len(items)
                return items
            words["from"] = page["next"]

    top = served[1]("families")["families"]
    assert pages("families", limit=1) == [one | {"families": [], "parts": []} for one in top]
    leaf = max(leaves_in(top), key=lambda leaf: leaf["count"])
    assert pages("parts", family=leaf["id"], limit=leaf["count"] // 5 + 1) == leaf["parts"]


def test_a_listing_that_is_kept_gives_each_group_once_and_heeds_changes(served):
    web = served[1]
    web("edit", names=["synthetic/0000007"], set={"retired": "yes"})
    words = {"where": "name ~ synthetic/000 and not retired = yes", "sort": "count"}
    first = web("duplicates", limit=20, **words)
    second = web("duplicates", limit=20, **words, **{"from": first["next"]})
    assert first["totals"]["groups"] >= PARTS // 110
    assert first["groups"] + second["groups"] == web("duplicates", limit=40, **words)["groups"]

    name = first["groups"][0]["parts"][0]["name"]
    web("edit", names=[name], set={"retired": "yes"})
    later = web("duplicates", limit=0, **words)
    assert later["totals"]["surplus"] == first["totals"]["surplus"] - 1


def test_the_tree_stays_while_its_sample_does(served):
    """Half of the parts are in the sample, so some of these removals change it and some don't."""
    web, stayed = served[1], []
    before = web("families", limit=50)["families"]
    for number in range(6):
        web("remove", names=[f"synthetic/{number:07}"])
        after = web("families", limit=50)["families"]
        assert sum(family["count"] for family in after) == PARTS - number - 1
        stayed.append({one["id"] for one in after} == {one["id"] for one in before})
        web("families", 200 if stayed[-1] else 404, family=before[0]["id"], limit=1)
        before = after
    assert set(stayed) == {True, False}
