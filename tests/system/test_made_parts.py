"""Parts as they are made, each in its own pose, and turned with its faces renumbered."""

import json
import math
import subprocess

import pytest
from harness import SAMPLES, Akin, modelled
from step_text import turned

HOLE = "hole through circular"
POCKET = "pocket rectangular"

# Each part's form, and its features in their order: their words, some of their dimensions, and how
# many there are in a row.
EXPECTED = {
    "t-slot": (
        "block",
        [("slot through t_slot", dict(neck_width=8, width=16, depth=13, length=50))],
    ),
    "dovetail": ("block", [("slot through dovetail", dict(angle=55, neck_width=14, depth=6))]),
    "drafted-slot": ("block", [("slot through rectangular", dict(width=12, depth=9, draft=2))]),
    "drafted-pocket": ("block", [(POCKET, dict(length=36, width=20, corner_radius=3, draft=3))]),
    "blended-pocket": (
        "block",
        [
            (POCKET, dict(depth=7, corner_radius=3, floor_radius=1)),
            ("chamfer", dict(distance=0.6, angle=45)),
            ("fillet", dict(radius=1)),
        ],
    ),
    "dogbone": ("block", [(POCKET, dict(length=36, width=20, depth=7, corner_radius=2.5))]),
    "two-depths": ("block", [(POCKET, dict(depth=7)), (POCKET, dict(width=16, depth=12))]),
    "exit": ("block", [(POCKET, dict(length=36, width=20)), ("slot rectangular", dict(width=5))]),
    "crossing-slots": (
        "block",
        [
            ("slot through rectangular", dict(length=90, width=8, depth=5)),
            ("slot through rectangular", dict(length=50, width=8, depth=5)),
        ],
    ),
    "gasket": ("block", [("groove rectangular", dict(width=2.5, depth=1.5))]),
    "stroke": ("block", [("groove rectangular", dict(width=2, depth=1))]),
    "text": ("block", [("marking", dict(depth=0.4))]),
    "pan": (
        "block",
        [(POCKET, dict(depth=8)), (POCKET, dict(depth=16)), ("fillet", dict(radius=2))],
    ),
    "windows": (
        "block",
        [("passage through rectangular", dict(length=12, width=6, depth=3))] * 2 + [(POCKET, {})],
    ),
    "rounded-block": ("block", [("fillet", dict(radius=2))]),
    "hole-at-edge": ("block", [(HOLE, dict(diameter=10))]),
    "boss-at-edge": ("block", [("boss circular", dict(diameter=14, height=9))]),
    "tapered-hole": ("block", [(HOLE, dict(diameter=8, depth=25, draft=2))]),
    "stepped-hole": ("block", [(HOLE, dict(diameter=9, depth=25))]),
    "chamfered-counterbore": ("block", [(HOLE, dict(counterbore_depth=8))]),
    "stepped-shaft": (
        "turned",
        [
            ("slot round_bottomed", dict(width=4, radius=9)),
            ("step through rectangular", dict(width=10)),
            ("groove rectangular", dict(diameter=18, width=3, depth=1)),
            ("chamfer", dict(distance=1.5)),
            ("boss circular", dict(diameter=20)),
            ("boss circular", dict(diameter=12)),
        ],
    ),
    "nested-grooves": (
        "turned",
        [
            ("groove rectangular", dict(diameter=20, width=11, depth=2)),
            ("groove rectangular", dict(diameter=16, width=3, depth=2)),
        ],
    ),
    "pulley": ("turned", [(HOLE, {}), ("groove trapezoidal", dict(angle=41.112, depth=8))]),
    "face-vee": ("turned", [("groove vee", dict(diameter=15, width=3, depth=1))]),
    "socket": ("turned", [("pocket hexagonal", dict(width=8))]),
    "ringed-thread": ("turned", [("thread circular", dict(diameter=8, pitch=1.25))]),
    "helical-thread": ("turned", [("thread circular", dict(diameter=10, pitch=1.5))]),
    "gear": ("turned", [(HOLE, {})] + [("slot through trapezoidal", dict(length=8))] * 12),
    "nut": ("turned", [(HOLE, dict(diameter=6))] + [("chamfer", dict(angle=30))] * 2),
    "tube": ("tube", [(HOLE, dict(diameter=17))]),
    "channel": (
        "sheet",
        [(HOLE, dict(depth=1.5)), ("passage through other", dict(depth=1.5))]
        + [("bend", dict(radius=3, angle=90, length=30))] * 2,
    ),
    "hem": ("sheet", [("bend", dict(radius=1, angle=180))]),
    "angle": ("profile", [("step through rectangular", dict(length=200))]),
    "short-angle": ("profile", [("step through rectangular", dict(length=30))]),
    "hollow-section": ("tube", [("passage through rectangular", {})] + [("fillet", {})] * 4),
    "two-circles": ("turned", [(HOLE, {})] * 10),
    "grid-with-gap": ("block", [(HOLE, {})] * 11),
    "radial-holes": ("turned", [(HOLE, {})] * 6),
}

PATTERNS = {
    "two-circles": [
        (3, dict(layout="circular", diameter=36, step_angle=120)),
        (7, dict(layout="circular", diameter=90, step_angle=45, missing=1)),
    ],
    "grid-with-gap": [(11, dict(layout="grid", pitch=15, pitches=[20, 15], missing=1))],
    "radial-holes": [(5, dict(layout="circular", step_angle=72))],
    "gear": [(12, dict(layout="circular", step_angle=30))],
}

COPIES = ("own", "turned")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    for copy in COPIES:
        (folder / copy).mkdir()
    pairs = []
    for seed, name in enumerate(EXPECTED):
        file = modelled("made") / f"{name}.step"
        (folder / "own" / file.name).write_text(file.read_text())
        (folder / file.name).write_text(turned(file.read_text(), seed))
        pairs += [folder / file.name, folder / "turned" / file.name]
    subprocess.run([SAMPLES, "--renumber", *pairs], check=True)

    akin = Akin("--library", folder / "library")
    akin("add", *(folder / copy for copy in COPIES))
    return akin


@pytest.fixture(scope="module")
def parts(library):
    return {name: [library.part(f"{copy}/{name}.step") for copy in COPIES] for name in EXPECTED}


def described(feature):
    words = [feature["kind"], feature["through"] and "through", feature["profile"]]
    return " ".join(filter(None, words))


@pytest.mark.parametrize("name", EXPECTED)
def test_the_form_and_the_features_are_named_and_measured(parts, name):
    form, expected = EXPECTED[name]
    for part in parts[name]:
        assert part["form"]["kind"] == form
        assert list(map(described, part["features"])) == [words for words, _ in expected]
        for feature, (_, sizes) in zip(part["features"], expected):
            assert {key: feature["dimensions"].get(key) for key in sizes} == pytest.approx(
                sizes, 1e-3
            )
        faces = [face for feature in part["features"] for face in feature["faces"]]
        assert len(faces) == len(set(faces)) and not part["unnamed"]


@pytest.mark.parametrize("name", PATTERNS)
def test_patterns_have_their_layouts(parts, name):
    for part in parts[name]:
        found = sorted(part["patterns"], key=lambda pattern: len(pattern["features"]))
        assert len(found) == len(PATTERNS[name])
        for pattern, (count, layout) in zip(found, PATTERNS[name]):
            assert len(pattern["features"]) == count
            assert {key: pattern.get(key) for key in layout} == layout


def steps_of(holder):
    return [(step["diameter"], step["depth"]) for step in holder["steps"]]


def test_a_hole_has_its_steps_from_both_ends_and_its_screw(parts):
    for part in parts["stepped-hole"]:
        (hole,) = part["features"]
        assert steps_of(hole) == [(24, 4), (18, 10), (9, 19), (15, 25)]
        assert hole["screw"] == "M8 clearance"


def test_a_form_has_its_steps_or_its_thickness(parts):
    for part in parts["stepped-shaft"]:
        assert steps_of(part["form"]) == [(30, 20), (20, 60), (12, 80)]
    for name, thickness in ("channel", 1.5), ("hem", 1), ("tube", 1.5), ("hollow-section", 4):
        assert {part["form"]["thickness"] for part in parts[name]} == {thickness}


def test_blends_name_their_owner(parts):
    for part in parts["blended-pocket"]:
        assert [feature.get("of") for feature in part["features"]] == [None, 1, 1]


@pytest.mark.parametrize(
    "name, line",
    [
        ("grid-with-gap", "1-11  hole     11 × Ø3.4 through (M3 clearance)"),
        ("grid-with-gap", "pattern 1 is grid, 20 × 15 apart, 1 missing"),
        ("stepped-hole", "counterbore Ø18 × 10, counterbore Ø15 × 6 from the other end"),
        ("blended-pocket", "rectangular, 36 × 20, 7 deep, corners R3, floor R1"),
        ("blended-pocket", "chamfer  0.6 × 45°, on feature 1"),
        ("ringed-thread", "thread   M8 × 1.25"),
        ("hem", "180° hem, R1, 30 long"),
        ("stepped-shaft", "form: turned, Ø30 to 20, Ø20 to 60, Ø12 to 80"),
    ],
)
def test_inspect_calls_features_out_as_a_drawing_does(library, name, line):
    assert line in library.run("inspect", f"own/{name}.step").stdout


@pytest.mark.parametrize(
    "where, names",
    [
        ("form = sheet and thickness = 1.5 and bends >= 2", ["channel"]),
        ("form = tube", ["hollow-section", "tube"]),
        ("threads(pitch = 1.25)", ["ringed-thread"]),
        ("slots(profile = t_slot and neck_width = 8)", ["t-slot"]),
        ("pockets(draft > 1)", ["drafted-pocket"]),
    ],
)
def test_filters_know_the_kinds_and_the_dimensions(library, where, names):
    found = library("list", "--where", f"folder = own and {where}")["parts"]
    assert [part["name"] for part in found] == [f"own/{name}.step" for name in names]


def test_machining_search_pairs_bends(library):
    hits = library("search", "machining", "own/channel.step", "--where", "folder = turned")["hits"]
    assert hits[0]["name"] == "turned/channel.step"
    assert json.dumps(hits[0]).count('"bend"') == 2


def test_a_pattern_is_one_step_of_the_history_and_one_sub_part(parts, library):
    history = parts["grid-with-gap"][0]["history"]
    (step,) = [node for node in history["nodes"] if node["type"] == "linear pattern"]
    (whole,) = [subpart for subpart in history["subparts"] if step["id"] in subpart["nodes"]]
    assert len(whole["nodes"]) == 12 and len(whole["faces"]) == 11
    assert step["id"] in history["levels"][1]["left_out"]


@pytest.mark.parametrize(
    "name, source, targets",
    [
        (
            "grid-with-gap",
            "linear pattern",
            ["LinearPattern", "Rectangular Pattern", "Linear Pattern"],
        ),
        (
            "two-circles",
            "circular pattern",
            ["PolarPattern", "Circular Pattern", "Circular Pattern"],
        ),
        ("hem", "bend", ["Bend", "Bend", "Sketched Bend"]),
        ("ringed-thread", "thread", ["SubtractiveHelix", "Thread", "Thread"]),
    ],
)
def test_patterns_bends_and_threads_map_to_each_systems_own(library, name, source, targets):
    for system, target in zip(["freecad", "solidedge", "solidworks"], targets):
        mappings = library("map", f"own/{name}.step", "--to", system, "--no-learn")["mappings"]
        assert {one["target"] for one in mappings if one["source"] == source} == {target}


def exported_level(library, name, level, folder):
    reply = library("export", name, "--as", "step", "--level", level, "-o", folder / "level.step")
    return library.part(folder / "level.step"), reply.get("warnings", [])


def test_the_levels_of_a_sheet_stay_sheets(parts, library, tmp_path):
    last = len(parts["channel"][0]["history"]["levels"]) - 1
    simplest, warnings = exported_level(library, "own/channel.step", last, tmp_path)
    assert simplest["form"] == {"kind": "sheet", "thickness": 1.5} and not warnings
    assert [feature["kind"] for feature in simplest["features"]] == ["bend", "bend"]


BLOCK = 90 * 50 * 25
BLOCKS = ["grid-with-gap", "rounded-block", "hole-at-edge", "t-slot", "dovetail", "boss-at-edge"]


@pytest.mark.parametrize(
    "name, faces, volume",
    [(name, 6, BLOCK) for name in BLOCKS]
    + [
        ("nut", 9, 5 * (50 * math.sqrt(3) - 9 * math.pi)),
        ("blended-pocket", 15, BLOCK - 7 * (36 * 20 - 9 * (4 - math.pi))),
        ("pulley", 3, 14 * 625 * math.pi),
    ],
)
def test_level_1_is_the_solid_without_its_last_features(library, tmp_path, name, faces, volume):
    simplified, warnings = exported_level(library, f"turned/{name}.step", 1, tmp_path)
    assert len(simplified["faces"]) == faces and not warnings
    assert simplified["volume"] == pytest.approx(volume, 1e-5)


def test_a_level_is_written_with_what_could_not_be_removed_and_names_it(library, tmp_path):
    simplified, warnings = exported_level(library, modelled("made") / "lug.step", 1, tmp_path)
    assert [feature["kind"] for feature in simplified["features"]] == ["fillet"]
    assert len(warnings) == 1 and "fillet" in warnings[0] and "hole" not in warnings[0]
