"""`duplicates`, `copies` and `families` in a cluster, where the copies lie on different workers."""
import collections
import json
import random
import shutil
import signal

import mesh_files
import pytest
from harness import Cluster, Wire, await_workers, wait_until
from revisions import ask

# The kinds of part whose names are equal here are identical.
GROUP_OF = {"turned": "bracket", "fine": "bracket"}


class Library:
    """Parts are checked in from sources that have been analysed, which takes no extractor."""

    def __init__(self, cluster, kin):
        folder = cluster.folder
        self.broker = cluster.broker(folder / "library", "--replicas", 1)
        self.workers = [cluster.worker(self.broker) for _ in range(2)]
        await_workers(self.broker.akin, 2)
        self.akin, self.wire = self.broker.akin, Wire(self.broker.endpoint)
        self.web = cluster.server(self.akin).web
        self.cache = folder / "library/blobs/cache"

        shutil.copy(kin / "bracket.step", folder / "fine.step")
        (folder / "fine.pmi.json").write_text(json.dumps({"faces": [{"id": 1, "fit": "H7"}]}))
        self.akin("add", *kin.iterdir(), folder / "fine.step")
        mesh = mesh_files.of_solid(self.akin, "pocket-resized.step", folder)
        (folder / "mesh.stl").write_bytes(mesh_files.stl(mesh_files.turned(mesh, 1)))
        self.akin("add", folder / "mesh.stl")
        files = ask(self.wire, "list", {})["files"]
        self.sources = {f["name"].split(".")[0]: f["revisions"][0]["source"] for f in files}
        self.kinds = {file["name"]: file["name"].split(".")[0] for file in files}

    def check_in(self, kinds):
        for name, kind in kinds.items():
            ask(self.wire, "check_in", {"name": name, "source": self.sources[kind]})
        wait_until(lambda: not ask(self.wire, "jobs", {}).get("jobs"), pause=0.005)
        self.kinds |= kinds

    def remove(self, *names):
        self.web("remove", names=names)
        for name in names:
            del self.kinds[name]

    def hold_only(self, kinds):
        self.remove(*self.kinds)
        self.check_in(kinds)

    def without_cache(self, operation, **words):
        aside = self.cache.rename(self.cache.with_name("aside"))
        reply = self.web(operation, **words)
        shutil.rmtree(self.cache)
        aside.rename(self.cache)
        return reply

    def pages(self, **words):
        while True:
            page = self.web("duplicates", **words)
            yield page
            if "next" not in page:
                return
            words["from"] = page["next"]


@pytest.fixture(scope="module")
def library(tmp_path_factory, kin):
    with Cluster(tmp_path_factory.mktemp("copies")) as cluster:
        yield Library(cluster, kin)


def names(item):
    return [part["name"] for part in item["parts"]]


def listed(reply):
    return [names(item) for item in reply["groups"] + reply["related"]]


def check_against_kinds(reply, kinds):
    groups = collections.defaultdict(list)
    for name, kind in sorted(kinds.items()):
        groups[GROUP_OF.get(kind, kind)].append(name)
    assert reply["complete"] and reply["searched"] == len(kinds)
    assert [(names(group), group["process_differs"]) for group in reply["groups"]] == [
        (group, len({kinds[name] == "fine" for name in group}) > 1)
        for group in sorted(groups.values())
        if len(group) > 1
    ]
    in_class = len(groups.keys() & {"bracket", "mirrored", "scaled"})
    is_exported = {"mesh", "pocket-resized"} <= groups.keys()
    assert len(reply["related"]) == max(in_class - 1, 0) + is_exported


def test_the_index_follows_any_history_as_if_it_were_made_anew(library):
    chance, kinds = random.Random(1), list(library.sources)
    free = [f"{folder}/{number}" for folder in "ab" for number in range(9)]
    library.hold_only({name: chance.choice(kinds) for name in chance.sample(free, 12)})
    for _ in range(40):
        name = chance.choice(free)
        if name not in library.kinds or chance.random() < 0.4:
            library.check_in({name: chance.choice(kinds)})
        elif chance.random() < 0.3:
            library.web("prefer", names=[name])
        else:
            library.remove(name)

        reply = library.web("duplicates")
        check_against_kinds(reply, library.kinds)
        assert reply == library.without_cache("duplicates")
        in_a = {name: kind for name, kind in library.kinds.items() if name.startswith("a/")}
        check_against_kinds(library.web("duplicates", prefix="a/"), in_a)
        check_against_kinds(library.web("duplicates", where="folder = a"), in_a)
    assert library.web("families") == library.without_cache("families")


def test_a_damaged_cache_file_is_made_again(library):
    library.hold_only({"a": "bracket", "b": "turned", "c": "mirrored"})
    before = [library.web(operation) for operation in ("duplicates", "families")]
    for number, path in enumerate(library.cache.glob("*/*")):
        content = path.read_bytes()
        path.write_bytes(content[:20] if number % 2 else bytes(9) + content[9:])
    assert [library.web(operation) for operation in ("duplicates", "families")] == before


def test_pages_are_sorted_and_skip_nothing_while_a_user_works_through_them(library):
    counts = {"hole-added": 2, "mirrored": 4, "pocket-resized": 3, "scaled": 2}
    library.hold_only({f"{kind}/{n}": kind for kind, count in counts.items() for n in range(count)})
    whole = library.web("duplicates", sort="count")
    assert [group["count"] for group in whole["groups"]] == [4, 3, 2, 2]
    assert whole["totals"] == {"groups": 4, "related": 1, "surplus": 7, "dismissed": 0}
    assert names(library.web("duplicates", sort="volume")["groups"][0])[0] == "scaled/0"
    assert library.web("duplicates", sort="count", **{"from": 3})["groups"] == whole["groups"][3:]

    seen = []
    for page in library.pages(sort="count", limit=1):
        seen += listed(page)
        library.web("dismiss", names=names(page["groups"][0]))
    assert sorted(seen) == sorted(listed(whole))
    assert library.web("duplicates")["totals"]["dismissed"] == 4
    assert library.web("duplicates", sort="count", dismissed=True)["groups"] == whole["groups"]

    cursor = library.web("duplicates", sort="count", limit=1, dismissed=True)["next"]
    for wrong in cursor, "?", cursor[:-9]:
        assert "--from" in library.web("duplicates", 400, **{"from": wrong})["error"]["message"]


def test_a_dismissal_hides_only_what_it_covers(library):
    library.hold_only({"a": "bracket", "b": "bracket", "c": "bracket", "m": "mirrored"})
    library.web("dismiss", names=["c", "m"])
    library.web("dismiss", names=["a", "c"])
    assert listed(library.web("duplicates")) == [["a", "b", "c"]]
    library.web("dismiss", names=["b", "c"])
    assert listed(library.web("duplicates")) == [["a", "b"]]
    assert listed(library.web("duplicates", dismissed=True)) == [["a", "b", "c"], ["c", "m"]]
    found = library.web("copies", part="a")["copies"]
    assert [copy["part"]["name"] for copy in found if copy["dismissed"]] == ["c"]

    library.web("dismiss", names=["a", "b", "c"], undo=True)
    assert listed(library.web("duplicates")) == [["a", "b", "c"]]
    library.web("dismiss", names=["a", "b", "c"])
    library.check_in({"d": "bracket"})
    library.web("dismiss", names=["m", "c"], undo=True)
    assert listed(library.web("duplicates")) == [["a", "b", "c", "d"], ["a", "m"]]


def test_a_group_has_one_preferred_part_which_speaks_for_it(library):
    library.hold_only({"a": "bracket", "b": "turned", "c": "bracket", "m": "mirrored"})
    library.web("prefer", names=["m", "b"])
    changed = library.web("prefer", names=["c"])["parts"]
    assert [(part["name"], part["preferred"]) for part in changed] == [("c", True), ("b", False)]
    reply = library.web("duplicates", members=2)
    assert listed(reply) == [["c", "a"], ["c", "m"]] and reply["groups"][0]["count"] == 3
    assert all(part["preferred"] for part in reply["related"][0]["parts"])


def test_near_copies_are_not_lost_to_nearer_parts_outside_the_prefix(library):
    outside = {f"{kind}/{n}": kind for kind in ("bracket", "hole-added") for n in range(8)}
    library.hold_only(outside | {"z/old": "bracket", "z/new": "hole-added"})
    for _ in "made", "kept":
        (pair,) = library.web("duplicates", prefix="z/", **{"min-score": 0.9})["related"]
        assert (pair["relation"], names(pair)) == ("near", ["z/new", "z/old"])
    library.web("dismiss", names=names(pair))
    reply = library.web("duplicates", prefix="z/", **{"min-score": 0.9})
    assert reply["related"] == [] and reply["totals"]["dismissed"] == 1
    library.check_in({"z/new": "scaled"})
    (pair,) = library.web("duplicates", prefix="z/", dismissed=True, **{"min-score": 0.9})[
        "related"
    ]
    assert pair["relation"] == "scaled"


def test_the_copies_of_a_part_or_of_an_upload_come_closest_first(library, kin, formats):
    def copies(part, **words):
        reply = library.web("copies", part=part, **words)
        return [(copy["relation"], copy["part"]["name"]) for copy in reply["copies"]]

    library.hold_only({kind: kind for kind in library.sources} | {"mesh 2": "mesh"})
    exact = [("identical", "fine"), ("identical", "turned")]
    exact += [("mirrored", "mirrored"), ("scaled", "scaled")]
    assert copies("bracket") == exact
    assert copies("bracket", where="name ~ turned") == exact[1:2]
    near = copies("bracket", **{"min-score": 0.9})
    assert near[:4] == exact and ("near", "hole-added") in near[4:]
    assert copies("pocket-resized") == [("exported", "mesh"), ("exported", "mesh 2")]
    assert copies("mesh") == [("identical", "mesh 2"), ("exported", "pocket-resized")]

    reply = library.web("copies", part=library.web.upload(kin / "bracket.step"), limit=2)
    assert reply["total"] == 5
    assert [copy["process_differs"] for copy in reply["copies"]] == [False, True]
    assert "scaled, 1.5:  scaled" in library.akin.run("copies", kin / "turned.step").stdout

    library.akin("add", formats / "assembly.step")
    found = library.akin("copies", formats / "assembly.step")["copies"]
    assert found and all(f"assembly.step#{copy['of']}" == copy["part"]["name"] for copy in found)
    library.web("remove", names=["assembly.step"])


def test_a_missing_record_is_told_of_until_it_is_made_again(library):
    library.hold_only({"a": "bracket", "m": "mirrored"})
    record = ask(library.wire, "lookup", {"name": "m"})["revision"]["findings"]["parts"][0][
        "record"
    ]
    shutil.rmtree(library.cache)
    assert len(library.web("duplicates")["related"]) == 1

    (library.cache.parent / record.hex()[:2] / record.hex()).unlink()
    shutil.rmtree(library.cache)
    reply = library.web("duplicates")
    assert reply["related"] == [] and "could not be compared" in reply["warnings"][0]
    library.akin("reindex")
    reply = library.web("duplicates")
    assert listed(reply) == [["a", "m"]] and "warnings" not in reply


def test_missing_shards_are_owned_up_to_and_leave_no_trace(library):
    library.hold_only({f"part {number}": "bracket" for number in range(24)})
    library.workers[0].process.send_signal(signal.SIGSTOP)
    try:
        for words in ["duplicates"], ["families"], ["copies", "part 0"]:
            reply = library.akin(*words, "--timeout", 0.4, status=3)
            assert not reply["complete"] and reply["errors"][0]["subject"] == "shards"
            assert reply["searched"] < 24
    finally:
        library.workers[0].process.send_signal(signal.SIGCONT)
    assert library.web("duplicates")["groups"][0]["count"] == 24
    assert library.web("families")["families"][0]["count"] == 24
