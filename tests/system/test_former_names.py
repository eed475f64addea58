"""A part's name still reaches it when its file is read better, and listings know all its uses."""
import re
import sqlite3
from contextlib import closing

import freecad_file as freecad
import pytest
from harness import modelled


def test_a_corrected_product_keeps_its_former_name(akin, formats, tmp_path):
    names = iter(["ชุด", "แผ่น", "สลัก"])
    text = re.sub(
        r"PRODUCT\('[^']*',\s*'[^']*'",
        lambda _: "PRODUCT('','{}'".format(next(names)),
        (formats / "assembly.step").read_text(),
    )
    (tmp_path / "a.step").write_bytes(text.encode("cp874"))
    akin("add", tmp_path / "a.step")
    former = {part["faces"]: part["name"] for part in akin("list")["parts"]}
    akin("edit", former[3], "--set", "material=brass")

    akin("add", tmp_path / "a.step", "--encoding", "CP874")
    assert sorted(akin.names()) == ["a.step#สลัก", "a.step#แผ่น"] and former[3] not in akin.names()
    pin = akin.part(former[3])
    assert (pin["name"], pin["metadata"]) == ("a.step#สลัก", {"material": "brass"})
    assert akin.part(former[3] + "@1")["name"] == former[3]

    akin("edit", former[7], "--set", "material=steel")
    assert akin.part("a.step#แผ่น")["metadata"] == {"material": "steel"}
    akin("remove", former[7])
    assert akin.names() == ["a.step#สลัก"]


def test_a_files_only_part_keeps_the_files_name_when_more_are_found(akin, tmp_path):
    """The linked file comes later, so the same assembly is read first with one part."""
    solids = modelled("bodies")
    objects = [
        ("Plate", "Part::Feature", "plate"),
        ("Pin", "App::Link", None, freecad.linked("Pin", "pin.FCStd")),
    ]
    jig = freecad.write(tmp_path / "jig.FCStd", solids, objects)
    akin("add", jig, "--set", "owner=tooling")
    freecad.write(tmp_path / "pin.FCStd", solids, [("Pin", "Part::Feature", "pin")])
    akin("add", jig)
    akin("reindex")
    assert akin.names() == ["jig.FCStd#Plate", "pin.FCStd"]

    plate = akin.part("jig.FCStd")
    assert (plate["name"], plate["metadata"]) == ("jig.FCStd#Plate", {"owner": "tooling"})
    assert akin.search("jig.FCStd", "--faces", 7)["hits"][0]["name"] == "jig.FCStd#Plate"
    assert akin.part("jig.FCStd", "--whole")["volume"] > plate["volume"]
    assert akin("remove", "jig.FCStd")["removed"] == ["jig.FCStd#Plate"]
    assert akin("inspect", "jig.FCStd", status=1)["error"]["code"] == "not_found"


@pytest.fixture
def shop(akin, tmp_path):
    """Two files, each with an "Assembly", place one pin twice and three times."""
    solids = modelled("bodies")
    freecad.write(tmp_path / "in/parts/pin.FCStd", solids, [("Pin", "Part::Feature", "pin")])
    freecad.write(tmp_path / "in/parts/plate.FCStd", solids, [("Plate", "Part::Feature", "plate")])
    for name, count in ("clamp", 2), ("vice", 3):
        pins = [f"Pin{i}" for i in range(count)]
        objects = [
            (pin, "App::Link", None, freecad.linked("Pin", "parts/pin.FCStd")) for pin in pins
        ]
        objects.append(("Assembly", "App::Part", None, freecad.members("Group", *pins)))
        freecad.write(tmp_path / f"in/{name}.FCStd", solids, objects)
    akin("add", tmp_path / "in")
    return akin


def test_any_listing_of_a_part_has_all_its_uses(shop):
    for words in [], ["in/parts/"], ["in/parts/pin"], ["--limit", 1]:
        pin = shop("list", *words)["parts"][0]
        assert pin["count"] == 3 and pin["used_in"] == [
            {"assembly": "Assembly", "count": 2, "file": "in/clamp.FCStd"},
            {"assembly": "Assembly", "count": 3, "file": "in/vice.FCStd"},
        ]
    shop("remove", "in/vice.FCStd")
    pin = shop("list", "in/parts/")["parts"][0]
    assert (pin["count"], pin["used_in"]) == (2, [{"assembly": "Assembly", "count": 2}])


def test_a_library_without_the_index_of_uses_gets_it_from_a_new_analysis(shop, tmp_path):
    with closing(sqlite3.connect(tmp_path / "library/library.db")) as store, store:
        assert store.execute("DELETE FROM cells WHERE tab = 'uses'").rowcount == 2
    assert shop("list")["parts"][0]["count"] == 3
    shop("reindex")
    assert len(shop("list", "in/parts/")["parts"][0]["used_in"]) == 2


def test_parts_that_lie_far_apart_each_get_all_of_their_many_uses(akin, tmp_path):
    solids, pins = modelled("bodies"), ["left pin", "middle", "right pin"]
    for pin in pins:
        freecad.write(tmp_path / f"in/parts/{pin}.FCStd", solids, [("Pin", "Part::Feature", "pin")])
    links = [
        (f"Pin{i}", "App::Link", None, freecad.linked("Pin", f"parts/{pin}.FCStd"))
        for i, pin in enumerate(pins)
    ]
    group = freecad.members("Group", "Pin0", "Pin1", "Pin2")
    freecad.write(tmp_path / "in/0.FCStd", solids, [*links, ("Assembly", "App::Part", None, group)])
    for number in range(1, 20):
        (tmp_path / f"in/{number}.FCStd").write_bytes((tmp_path / "in/0.FCStd").read_bytes())
    akin("add", tmp_path / "in")

    left, middle, right = akin("list", "in/parts/")["parts"]
    assert [len(part["used_in"]) for part in (left, middle, right)] == [20] * 3
    assert akin("list", "--where", "name ~ pin.FCStd")["parts"] == [left, right]
