"""Which solids of a FreeCAD file are its parts, and where its links and assemblies put them."""
import math

import freecad_file as freecad
import pytest
from freecad_file import HIDDEN, link, linked, members, placed, script, value
from harness import modelled

PLATE = 50 * 30 * 4 - math.pi * 9 * 4
PIN = ("Pin", "Part::Feature", "pin")


@pytest.fixture
def write(tmp_path):
    def write_file(name, *objects, **entries):
        path = tmp_path / f"in/{name}.FCStd"
        return freecad.write(path, modelled("bodies"), objects, entries=entries)

    return write_file


def a_link(name, target, *properties, file="", path=""):
    return (name, "App::Link", None, linked(target, file, path), *properties)


def group(name, kind, *held):
    return (name, kind, None, members("Group", *held))


def uses(part):
    return {use["assembly"]: use["count"] for use in part["used_in"]}


def products(akin, path):
    parts = akin("inspect", path)["parts"]
    return {part["product"]: (part["count"], uses(part)) for part in parts}


def hole_positions(akin, path):
    """Where the plates of the whole are, by their holes. One that is not moved has it at 12, 10."""
    faces = akin.part(path, "--whole")["faces"]
    holes = [face["centre"] for face in faces if face["convexity"] == "concave"]
    return sorted((round(x, 6), round(y, 6)) for x, y, _ in holes)


@pytest.mark.parametrize("reference", ["BaseObject", "baseObject", "Hosts", "Object1"])
def test_an_object_that_only_refers_to_a_solid_leaves_it_a_part(akin, write, reference):
    screw = ("Screw", "Part::FeaturePython", "screw", link(reference, "Plate", "Edge10"))
    plate, screw = akin("inspect", write("a", ("Plate", "Part::Feature", "plate"), screw))["parts"]
    assert (plate["name"], plate["volume"]) == ("a.FCStd#Plate", pytest.approx(PLATE))
    assert [node["name"] for node in screw["history"]["nodes"]] == ["Screw"]


def test_an_unknown_operation_that_builds_on_a_solid_consumes_it(akin, write):
    relief = ("Relief", "Part::FeaturePython", "notched", link("baseObject", "Plate", "Vertex1"))
    part = akin.part(write("a", ("Plate", "Part::Feature", "plate"), relief))
    assert [node["name"] for node in part["history"]["nodes"]] == ["Plate", "Relief"]


def test_an_original_that_shows_beside_its_clone_is_a_part(akin, write):
    clone = ("Copy", "Part::FeaturePython", "screw", members("Objects", "Pin"))
    clone += (script("draftobjects.clone", "Clone"),)
    assert list(products(akin, write("a", PIN, clone))) == ["Pin", "Copy"]
    assert list(products(akin, write("b", (*PIN, HIDDEN), clone))) == ["Copy"]


def test_a_shell_is_read_and_so_is_a_file_of_surfaces(akin, write):
    part = akin.part(write("a", ("Skin", "Part::Feature", "shell")))
    assert (part["volume"], part["history"]["source"]) == (pytest.approx(PLATE), "freecad")
    assert [feature["kind"] for feature in part["features"]] == ["hole"]
    assert (
        "do not close" in akin.part(write("b", ("Sheet", "Part::Feature", "face")))["warnings"][0]
    )


@pytest.mark.parametrize("kind", ["Assembly::AssemblyObject", "App::Part"])
def test_links_place_a_hidden_solid(akin, write, kind):
    path = write(
        "a",
        ("Plate", "Part::Feature", "plate"),
        (*PIN, HIDDEN),
        group("Jig", kind, "Pin1", "Folder", "Pin2", "Unused"),
        group("Folder", "App::DocumentObjectGroup", "Pin2", "Pin3"),
        *[a_link(f"Pin{i}", "Pin", placed(20 * i, 0, 9)) for i in (1, 2, 3)],
        a_link("Unused", "Pin", HIDDEN),
    )
    assert products(akin, path) == {"Plate": (1, {}), "Pin": (3, {"Jig": 3})}


def test_links_groups_and_arrays_add_their_placements_up(akin, write):
    rows = freecad.packed_list(
        [freecad.pose(0, 0, 0), freecad.pose(100, 0, 0), freecad.pose(0, 0, 9)]
    )
    path = write(
        "a",
        ("Plate", "Part::Feature", "plate"),
        (*group("Holder", "App::Part", "Plate"), placed(0, 500, 0), HIDDEN),
        a_link("Replacing", "Holder", placed(1000, 0, 0, 90)),
        a_link("Keeping", "Holder", placed(2000, 0, 0, 90), value("LinkTransform", "Bool", "true")),
        a_link("Chained", "Replacing", placed(3000, 0, 0)),
        a_link("Within", "Holder", placed(4000, 0, 0), path="Plate."),
        a_link("ToAFace", "Holder", path="Plate.Face1"),
        a_link(
            "Folded",
            "Plate",
            placed(5000, 0, 0, 180),
            freecad.placements_in("rows"),
            value("VisibilityList", "BoolList", "011"),
        ),
        a_link("Unfolded", "Plate", placed(6000, 0, 0), members("ElementList", "Element")),
        ("Element", "App::LinkElement", None, linked("Plate"), placed(0, 70, 0)),
        PIN,
        rows=rows,
    )
    assert hole_positions(akin, path) == [
        (990, 12),
        (1490, 12),
        (3012, 10),
        (4012, 10),
        (4888, -10),
        (4988, -10),
        (6012, 80),
    ]
    assert products(akin, path) == {"Plate": (7, {"a": 7}), "Pin": (1, {})}


def test_a_draft_array_of_links_stands_in_for_its_base(akin, write):
    rows = freecad.packed_list([freecad.pose(30 * i, 0, 0) for i in range(5)])
    array = (
        "Array",
        "Part::FeaturePython",
        None,
        link("Base", "Pin"),
        freecad.placements_in("rows"),
    )
    assert products(akin, write("a", PIN, array, rows=rows)) == {"Pin": (5, {"a": 5})}


def test_a_link_that_an_operation_consumes_places_nothing(akin, write):
    cut = ("Cut", "Part::Cut", "notched", link("Base", "Blank"))
    result = akin("inspect", write("a", a_link("Blank", "Plate", file="gone.FCStd"), cut))
    assert ([part["product"] for part in result["parts"]], result["warnings"]) == (["Cut"], [])


def test_a_link_that_scales_or_mirrors_makes_another_part(akin, write):
    path = write(
        "a",
        ("Plate", "Part::Feature", "plate"),
        a_link("Twice", "Plate", freecad.scaled(2, 2, 2), placed(0, 0, 50, 30)),
        a_link("Thick", "Plate", freecad.scaled(1, 1, 3)),
        a_link("Left", "Plate", freecad.scaled(-1, 1, 1)),
    )
    parts = akin("inspect", path)["parts"]
    assert {part["product"]: round(part["volume"] / PLATE, 2) for part in parts} == {
        "Plate": 1,
        "Plate (mirrored)": 1,
        "Plate (scaled)-1": 3,
        "Plate (scaled)-2": 8,
    }
    assert {feature["kind"] for part in parts for feature in part["features"]} == {"hole"}


def test_assembly3_and_a2plus_give_counts(akin, write):
    module = "freecad.asm3.assembly"
    assembly3 = write(
        "a",
        (*PIN, HIDDEN),
        (*group("Hinge", "Part::FeaturePython", "Parts", "Element"), script(module, "Assembly")),
        (*group("Parts", "Part::FeaturePython", "Pin", "Second"), script(module, "AsmPartGroup")),
        a_link("Second", "Pin", HIDDEN),
        ("Element", "App::FeaturePython", None, linked("Parts", path="Pin.")),
    )
    assert products(akin, assembly3) == {"Pin": (2, {"Hinge": 2})}

    copies = [
        ("pin_001", "pin", "pin"),
        ("pin_002", "screw", "pin"),
        ("plate_001", "plate", "plate"),
    ]
    a2plus = write(
        "b",
        *[
            (name, "Part::FeaturePython", solid, value("sourceFile", "File", f"./{file}.FCStd"))
            for name, solid, file in copies
        ],
    )
    assert products(akin, a2plus) == {"pin_001": (2, {"b": 2}), "plate_001": (1, {"b": 1})}


@pytest.fixture
def cart(write):
    """It has two axles, each with a plate and two pins, and one more pin, all in other files."""
    write("axle/pin", ("Body", "Part::Feature", "pin"), group("Model", "App::Part", "Body"))
    write("axle/stock", ("Body", "Part::Feature", "plate"), ("Spare", "Part::Feature", "notched"))
    write(
        "axle/axle",
        group("Model", "App::Part", "Left", "Right", "Plate"),
        a_link("Left", "Model", file="pin.FCStd"),
        a_link("Right", "Model", placed(90, 0, 0), file="PIN.fcstd"),
        a_link("Plate", "Body", placed(0, 0, 30), file="stock.FCStd"),
    )
    return write(
        "cart",
        group("Cart", "Assembly::AssemblyObject", "Front", "Rear", "Hitch"),
        a_link("Front", "Model", file="axle/axle.FCStd"),
        a_link("Rear", "Model", placed(0, 200, 0), file="axle\\axle.FCStd"),
        a_link("Hitch", "Body", placed(0, 400, 0), file="axle/pin.FCStd"),
    )


def test_links_into_other_files_give_counts_and_where_used(akin, cart):
    akin("add", cart)
    listed = {part["name"]: (part["count"], uses(part)) for part in akin("list")["parts"]}
    assert listed == {
        "axle/pin.FCStd": (5, {"axle": 2, "Cart": 1}),
        "axle/stock.FCStd#Body": (2, {"axle": 1}),
        "axle/stock.FCStd#Spare": (1, {}),
    }
    assert hole_positions(akin, "cart.FCStd") == [(12, 10), (12, 210)]
    assert akin.part("cart.FCStd#stock/Body")["name"] == "axle/stock.FCStd#Body"


def test_a_solid_that_its_own_file_hides_belongs_to_the_file_that_links_to_it(akin, write):
    write("stock", ("Plate", "Part::Feature", "plate"), (*PIN, HIDDEN))
    akin("add", write("a", a_link("One", "Pin", file="stock.FCStd")))
    assert [(part["name"], part["faces"] == 7) for part in akin("list")["parts"]] == [
        ("a.FCStd", False),
        ("stock.FCStd", True),
    ]


@pytest.mark.parametrize(
    "file, target, cause",
    [
        ("gone.FCStd", "Pin", "gone.FCStd, which is missing"),
        ("../outside.FCStd", "Pin", "../outside.FCStd, which is outside its folder"),
        ("{outside}", "Pin", "outside.FCStd, which is outside its folder"),
        ("symbolic.FCStd", "Pin", "symbolic.FCStd, which is missing, or a link to outside"),
        ("cut.FCStd", "Pin", "cut.FCStd: its archive is broken"),
        ("pin.FCStd", "Bolt", "its link Broken leads to no object in pin.FCStd"),
    ],
)
def test_a_link_that_leads_nowhere_is_named(akin, write, file, target, cause):
    pin = write("pin", PIN)
    outside = write("../outside", PIN).resolve()
    pin.with_name("symbolic.FCStd").symlink_to(outside)
    pin.with_name("cut.FCStd").write_bytes(pin.read_bytes()[:300])
    broken = a_link("Broken", target, file=file.format(outside=outside))
    assert cause in akin("inspect", write("a", broken), status=1)["error"]["message"]

    result = akin("inspect", write("b", broken, ("Plate", "Part::Feature", "plate")))
    (warning,) = result["warnings"]
    assert cause in warning and [part["product"] for part in result["parts"]] == ["Plate"]


def test_links_may_not_cycle_or_multiply_without_end(akin, write):
    write("b", group("Model", "App::Part", "Back"), a_link("Back", "Model", file="a.FCStd"))
    cycle = write("a", group("Model", "App::Part", "On"), a_link("On", "Model", file="b.FCStd"))
    assert "contain themselves" in akin("inspect", cycle, status=1)["error"]["message"]

    rows = freecad.packed_list([freecad.pose(0, 0, 0)] * 100)
    arrays = [a_link(f"A{i}", f"A{i - 1}", freecad.placements_in("rows")) for i in range(1, 9)]
    bomb = write("c", ("A0", "App::Part", None), *arrays, rows=rows)
    assert "place more than" in akin("inspect", bomb, status=1)["error"]["message"]
