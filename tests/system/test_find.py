"""`find`, and the totals, sorting, counts and pages of `list`, as a user gets them."""
import shutil
import signal
import tarfile

import pytest
from harness import ROOT, Akin, Cluster, Wire, await_workers, modelled, wait_until

# Each file is a copy of a sample, with its part number, material and mass.
FILES = {
    "std/nuts/ISO4032_HexNut-M6.step": ("bushing", "PN-100203-A", "Steel", "2.5 g"),
    "std/nuts/ISO 4032 hex nut M8.step": ("bushing", "PN-100203", "steel", "5 g"),
    "std/nuts/Locknut M80.step": ("bushing", "PN-1002030", "Steel", "1.2 kg"),
    "std/Screw M8x20.step": ("shaft", "470-115-02", '1/2" bar*', "12 g"),
    "std/Screw M3x8.step": ("shaft", "00815", "Steel", "n/a"),
    "std/Screw M2.5x8.step": ("shaft", "115-470-02", "", ""),
    "pumps/Gehäuse Größe 2.step": ("plate", "G-10", "Brass", "950 g"),
    "pumps/Motor bracket.step": ("bracket", "G-9", "Brass", ""),
    "pumps/Bracket.step": ("clamp", "", "", ""),
    "六角ボルト.step": ("shaft", "", "", ""),
}


@pytest.fixture(scope="module")
def library(tmp_path_factory, formats):
    root = tmp_path_factory.mktemp("find")
    rows = ["file\tPart Number\tmaterial\tmass"]
    for name, (sample, *values) in FILES.items():
        (root / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(modelled("samples") / f"{sample}.step", root / "in" / name)
        rows.append("\t".join([name, *values]))
    (root / "table.csv").write_text("\n".join(rows))

    # The second name sorts between the assembly's own and those of its parts.
    shutil.copy(formats / "assembly.step", root / "in/pumps/pump.step")
    shutil.copy(modelled("samples") / "plate.step", root / "in/pumps/pump.step 2.step")
    akin = Akin("--library", root / "library")
    akin("add", *(root / "in").iterdir(), "--metadata", root / "table.csv")
    return akin


@pytest.fixture(scope="module")
def web(library, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("served")) as cluster:
        yield cluster.server(library).web


def stems(reply):
    return [part["name"].rpartition("/")[2].removesuffix(".step") for part in reply["parts"]]


def all_pages(web, operation, **words):
    pages = [web(operation, **words)]
    while "next" in pages[-1]:
        pages.append(web(operation, **words, **{"from": pages[-1]["next"]}))
    return pages


NUT_6, NUT_8, LOCKNUT = "ISO4032_HexNut-M6", "ISO 4032 hex nut M8", "Locknut M80"


@pytest.mark.parametrize(
    "words, expected",
    [
        ("hex nut", [NUT_6, NUT_8]),
        ("NUT hEX", [NUT_6, NUT_8]),
        ("hexnut m8", [NUT_8]),
        ("iso4032", [NUT_6, NUT_8]),
        ("ISO4032_HexNut-M6.step", [NUT_6]),
        ("nut", [NUT_6, NUT_8, LOCKNUT]),
        ("M8 screw", ["Screw M8x20"]),
        ("screws m8 x 20", ["Screw M8x20"]),
        ("m8", ["Screw M8x20", NUT_8, LOCKNUT]),
        ("M2,5×8", ["Screw M2.5x8"]),
        ("PN-100203", [NUT_8, NUT_6, LOCKNUT]),
        ("pn100203a", [NUT_6]),
        ("47011502", ["Screw M8x20"]),
        ("470-115", ["Screw M8x20", "Screw M2.5x8"]),
        ("115-470", ["Screw M2.5x8", "Screw M8x20"]),
        ("815", ["Screw M3x8"]),
        ("gehause GROSSE", ["Gehäuse Größe 2"]),
        ("brack", ["Bracket", "Motor bracket"]),
        ("brass bracket pumps", ["Motor bracket"]),
        ("ボルト", ["六角ボルト"]),
        ("PN-100204", []),
        ("bxl", []),
        ("-", []),
    ],
)
def test_words_find_their_parts_with_the_best_first(web, words, expected):
    reply = web("find", words=words)
    assert stems(reply) == expected and reply["total"] == len(expected)
    assert reply["complete"] and "approximate" not in reply


@pytest.mark.parametrize("words", ["brakcet", "braket", "brackket", "vracket", "brakc"])
def test_a_slip_is_forgiven_on_every_page_and_said_to_be(web, words):
    pages = all_pages(web, "find", words=words, limit=1)
    assert [stems(page) for page in pages] == [["Bracket"], ["Motor bracket"]]
    assert all(page["approximate"] for page in pages)


@pytest.mark.parametrize(
    "words, expected",
    [("HexNutM6", NUT_6), ("m8screw", "Screw M8x20"), ("scerw8x20", "Screw M8x20")],
)
def test_words_that_were_run_together_are_tried_apart(web, words, expected):
    reply = web("find", words=words)
    assert stems(reply) == [expected] and reply["approximate"]


def test_products_and_bodies_are_found_by_their_names(web, akin, tmp_path):
    product = web("list", prefix="pumps/pump.step#", limit=1)["parts"][0]
    assert web("find", words=product["product"])["parts"][0] == product

    # What an exporter writes for want of a name counts only where it is part of the part's own.
    assert {part["file"] for part in web("find", words="translator")["parts"]} == {product["file"]}

    kit = (modelled("bodies") / "kit.step").read_text()
    (tmp_path / "kit.step").write_text(kit.replace("_BREP(''", "_BREP('Dowel'", 1))
    akin("add", tmp_path / "kit.step")
    assert stems(akin("find", "dowel")) == ["kit"] and akin("find", "body")["total"] == 0


def test_the_command_gives_the_entries_of_list(library, web):
    found = library("find", "hex", "nut", "--where", "mass > 3 g", "--prefix", "std/")
    assert found == web("find", words=["hex", "nut"], where="mass > 3 g", prefix="std/")
    assert found["parts"] == library("list", "std/nuts/ISO ")["parts"]

    done = library.run("find", "scerw", "--limit", 1, "--count-by", "material")
    assert "come close" in done.stderr and "1 of 3 parts" in done.stderr
    assert "1  Steel" in done.stdout and "1  (none)" in done.stdout


@pytest.mark.parametrize("limit", [1, 2, 3, 100])
def test_pages_by_name_hold_whole_files_and_miss_nothing(web, limit):
    whole = web("list")
    pages = all_pages(web, "list", limit=limit)
    assert {page["total"] for page in pages} == {whole["total"]} == {len(whole["parts"])}
    listed = [part for page in pages for part in page["parts"]]
    assert sorted(listed, key=lambda part: part["file"]) == whole["parts"]
    assert sum("pumps/pump.step" in {part["file"] for part in p["parts"]} for p in pages) == 1


def test_sorting_goes_by_what_the_values_mean(web):
    by_mass = [NUT_6, NUT_8, "Screw M8x20", "Gehäuse Größe 2", LOCKNUT]
    for field, first in ("mass", by_mass), ("-mass", by_mass[::-1]):
        pages = all_pages(web, "list", sort=field, limit=2)
        names = sum(map(stems, pages), [])
        assert names[:5] == first and len(set(names)) == len(names) == pages[0]["total"]
    by_number = all_pages(web, "find", words="brass", sort="part number", limit=1)
    assert sum(map(stems, by_number), []) == ["Motor bracket", "Gehäuse Größe 2"]

    volumes = [part["volume"] for part in web("list", sort="-volume")["parts"]]
    assert volumes == sorted((part["volume"] for part in web("list")["parts"]), reverse=True)


def test_each_count_has_the_filter_that_picks_its_parts(web):
    fields = ["material", "folder", "form", "holes", "length", "Part Number"]
    reply = web("list", **{"count-by": fields})
    assert reply["parts"] == [] and [counts["field"] for counts in reply["counts"]] == fields
    for counts in reply["counts"]:
        assert sum(v["count"] for v in counts["values"]) + counts["missing"] == reply["total"]
        for value in counts["values"]:
            assert web("list", where=value["where"], limit=1)["total"] == value["count"], value

    materials = [(value["value"], value["count"]) for value in reply["counts"][0]["values"]]
    assert materials == [("Steel", 4), ("Brass", 2), ('1/2" bar*', 1)]
    (inside,) = web("list", prefix="std/", **{"count-by": "folder"})["counts"]
    assert [(v["value"], v["count"]) for v in inside["values"]] == [("std/nuts", 3)]
    assert inside["missing"] == 3 and not inside["more"]
    (few,) = web("list", values=2, **{"count-by": "Part Number"})["counts"]
    assert few["more"] and len(few["values"]) == 2


@pytest.mark.parametrize(
    "words, problem",
    [
        ({"sort": "colour"}, "--sort: there is no field 'colour'"),
        ({"sort": "fit"}, "several values"),
        ({"count-by": "name"}, "same name"),
        ({"sort": "volume", "from": "std/"}, "--from takes"),
        ({"sort": "volume", "removed": True}, "--removed"),
    ],
)
def test_a_mistake_is_named(web, words, problem):
    assert problem in web("list", status=400, **words)["error"]["message"]


def test_changes_show_at_once_and_shift_no_page(library, tmp_path):
    shutil.copytree(library.command[-1], tmp_path / "library")
    akin = Akin("--library", tmp_path / "library")
    first = akin("find", "screw", "--limit", 1)
    rest = stems(akin("find", "screw", "--from", first["next"]))
    akin("move", first["parts"][0]["name"], "old/Bolt.step")
    akin("edit", "pumps/Bracket.step", "--set", "note=for the impeller")
    assert stems(akin("find", "screw", "--from", first["next"])) == rest
    assert stems(akin("find", "screw")) == rest and len(rest) == 2
    assert stems(akin("find", "impeller")) == ["Bracket"]


def test_a_copied_library_has_its_snapshot_checked_only_once(library, tmp_path):
    shutil.copytree(library.command[-1], tmp_path / "library")
    akin, manifest = Akin("--library", tmp_path / "library"), tmp_path / "library/snapshot/manifest"
    versions = [manifest.stat().st_ino]
    for _ in range(2):
        assert akin("find", "locknut")["total"] == 1
        versions.append(manifest.stat().st_ino)
    assert versions[0] != versions[1] == versions[2]


def test_workers_together_answer_as_one_and_say_what_is_missing(library, web, cluster, tmp_path):
    shutil.copytree(library.command[-1], tmp_path / "library")
    broker = cluster.broker(tmp_path / "library", "--replicas", 1, "--lease", 600)
    workers = [cluster.worker(broker, flags=["--drain-timeout", 0.01]) for _ in range(3)]
    await_workers(broker.akin, 3)
    wait_until(lambda: all(0 < w["shards"] < 256 for w in broker.akin("status")["workers"]))
    served = cluster.server(broker.akin).web
    for operation, words in [
        ("list", {"limit": 1}),
        ("list", {"limit": 4, "sort": "-mass", "count-by": ["material", "folder"], "values": 2}),
        ("find", {"words": "s", "limit": 2}),
        ("find", {"words": "hex nutt"}),
    ]:
        assert all_pages(served, operation, **words) == all_pages(web, operation, **words)

    holder = workers[0]
    holder.process.send_signal(signal.SIGSTOP)
    partly = broker.akin("find", "step", "--timeout", 0.3, status=3)
    assert not partly["complete"] and partly["errors"][0]["subject"] == "shards"
    assert not broker.akin("list", "--where", "faces > 0", "--timeout", 0.3, status=3)["complete"]

    # The catalog itself can stand in for the workers in a plain list.
    plain = broker.akin("list", "--limit", 2, "--timeout", 0.3)
    assert plain["complete"] and plain["parts"] == web("list", limit=2)["parts"]
    holder.process.send_signal(signal.SIGCONT)

    answer, refusal = Wire(broker.endpoint).call("list_parts", {"limit": 10**6})
    assert (answer, refusal["code"]) == ("error", "limit")


def test_a_released_broker_still_lists_and_says_what_it_cannot_do(cluster, released, tmp_path):
    with tarfile.open(ROOT / "tests/fixtures/format-1/library.tar.xz") as archive:
        archive.extractall(tmp_path)
    akin = cluster.broker(tmp_path / "library", build=released).akin
    page = akin("list", "--limit", 1)
    assert page["parts"] == akin("list")["parts"][: len(page["parts"])] and "total" not in page
    for words in ("find", "plate"), ("list", "--sort", "volume"):
        assert "of this release" in akin(*words, status=1)["error"]["message"]
