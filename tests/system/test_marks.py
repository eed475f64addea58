"""`prefer` and `dismiss`, and how their marks last."""
import shutil

import pytest
from harness import Akin


@pytest.fixture(scope="module")
def original(tmp_path_factory, kin, formats):
    folder = tmp_path_factory.mktemp("marks")
    files = [kin / f"{name}.step" for name in ("bracket", "turned", "mirrored")]
    Akin("--library", folder)("add", *files, formats / "assembly.step")
    return folder


@pytest.fixture
def library(original, tmp_path):
    return Akin("--library", shutil.copytree(original, tmp_path / "marked"))


def preferred(parts):
    return [part["name"] for part in parts if part.get("preferred")]


def test_the_preferred_mark_shows_in_listings_and_hits_until_it_is_undone(library):
    def shown():
        hits = library("search", "shape", "bracket.step")["hits"]
        inspected = library("inspect", "turned.step")["parts"]
        return [preferred(parts) for parts in (library("list")["parts"], hits, inspected)]

    marked = {"name": "turned.step", "preferred": True, "status": "updated"}
    assert library("prefer", "turned.step")["parts"] == [marked]
    assert library("prefer", "turned.step")["parts"] == [marked | {"status": "unchanged"}]
    assert shown() == [["turned.step"]] * 3
    assert "(preferred)" in library.run("list", "turned").stdout
    for words in ["duplicates"], ["search", "shape", "bracket.step"]:
        assert "; preferred" in library.run(*words, "--csv").stdout

    library("prefer", "turned.step", "--undo")
    assert shown() == [[]] * 3
    events = [event for event in library("audit")["events"] if event["operation"] == "prefer"]
    assert [(event["subject"], event.get("detail")) for event in events] == [
        ("turned.step", None),
        ("turned.step", "undone"),
    ]


def test_marks_last_through_a_revision_a_move_and_a_backup(library, kin, tmp_path):
    product = next(name for name in library.names() if "#" in name)
    library("prefer", "turned.step", product)
    library("dismiss", "turned.step", "mirrored.step")
    library("add", shutil.copy(kin / "bracket.step", tmp_path / "turned.step"))
    library("move", "turned.step", "z/moved.step")
    library("backup", tmp_path / "backup")

    restored = Akin("--library", tmp_path / "restored")
    restored("restore", tmp_path / "backup")
    assert preferred(restored("list")["parts"]) == [product, "z/moved.step"]
    again = restored("dismiss", "mirrored.step", "z/moved.step")["parts"]
    assert [part["status"] for part in again] == ["unchanged"] * 2


@pytest.mark.parametrize(
    "words, status, cause",
    [
        (["prefer", "bracket.step", "absent.step"], 1, "no such name"),
        (["prefer", "assembly.step"], 2, "pick it as FILE#PRODUCT"),
        (["prefer", "bracket.step@1"], 2, "leave out the @"),
        (["dismiss", "bracket.step", "bracket.step"], 2, "named twice"),
    ],
)
def test_a_wrong_name_changes_nothing(original, words, status, cause):
    library = Akin("--library", original)
    before = library("status")["sequence"]
    assert cause in library(*words, status=status)["error"]["message"]
    assert library("status")["sequence"] == before
