"""The faces that are recovered from meshes, and what search and comparison make of them."""
import json
from collections import Counter
from math import pi

import mesh_files as meshes
import pytest
from harness import Akin
from mesh_files import arc, revolved, scaled, stl, turned
from pytest import approx

# Some of the sample solids, between them with every kind of face and most kinds of feature.
SOLIDS = "plate", "flange-80", "shaft", "bracket", "housing"


def described(akin, folder, mesh):
    (folder / "a.stl").write_bytes(stl(mesh))
    return akin.part(folder / "a.stl")


def types_of(part):
    return Counter(face["type"] for face in part["faces"])


@pytest.mark.parametrize("steps, digits", [(12, "e"), (36, ".4f"), (120, "g")])
def test_each_kind_of_face_is_recovered_at_any_tessellation(akin, tmp_path, steps, digits):
    mesh = turned(meshes.knob(steps), steps)
    (tmp_path / "a.stl").write_bytes(meshes.text_stl(mesh, digits=digits))
    part = akin.part(tmp_path / "a.stl")
    assert types_of(part) == {"plane": 3, "cylinder": 3, "cone": 1, "sphere": 1, "torus": 1}
    radii = sorted(face["radius"] for face in part["faces"] if "radius" in face)
    assert radii == approx([3.3, 5.3, 8, 8, 11, 15], abs=1e-3)

    (hole,) = (feature for feature in part["features"] if feature["kind"] == "hole")
    assert hole["screw"] == "M6 clearance"
    assert hole["dimensions"]["countersink_angle"] == approx(90, abs=0.01)
    edges = Counter(edge["convexity"] for face in part["faces"] for edge in face["neighbours"])
    assert edges == {"convex": 12, "transitory": 6}


def test_a_mesh_may_be_less_precise_than_its_digits_say(akin, tmp_path):
    points, triangles = turned(meshes.knob(48), 1)
    part = described(akin, tmp_path, turned((points.round(3), triangles), 2))
    assert types_of(part) == {"plane": 3, "cylinder": 3, "cone": 1, "sphere": 1, "torus": 1}


def test_a_ring_is_one_face_and_as_large_as_its_torus(akin, tmp_path):
    """With 14 steps round the tube, its mesh has a flat band on top and is 2.5% too low."""
    ring = revolved(arc((10, 0), 2, 0, 360, 14)[:-1], 30)
    part = described(akin, tmp_path, turned(ring, 1))
    assert types_of(part) == {"torus": 1} and part["size"] == approx([24, 24, 4], abs=1e-3)


def test_equal_holes_stay_equal_in_a_file_with_few_digits(akin, tmp_path):
    plate = turned(meshes.perforated(3, 3, 16), 1)
    (tmp_path / "a.stl").write_bytes(meshes.text_stl(plate, digits=".4f"))
    holes = akin.part(tmp_path / "a.stl")["features"]
    assert [hole["dimensions"] for hole in holes] == [{"diameter": 4, "depth": 3}] * 9


def test_measures_are_those_of_the_surfaces_and_not_of_the_facets(akin, tmp_path):
    """With twelve sides, the facets lack 4.5% of the volume."""
    part = described(akin, tmp_path, revolved([(4, 0), (10, 0), (10, 7), (4, 7)], 12))
    assert part["volume"] == approx(84 * 7 * pi, rel=1e-3)
    assert part["area"] == approx((2 * 84 + 28 * 7) * pi, rel=1e-3)
    assert sorted(face["perimeter"] / pi for face in part["faces"]) == approx(
        [16, 28, 28, 40], 1e-3
    )


@pytest.mark.parametrize(
    "profile, steps, expected",
    [
        # An octagonal bar is no coarse cylinder.
        ([(0, 0), (5, 0), (5, 9), (0, 9)], 8, {"plane": 10}),
        # The four circles of two equal chamfers lie on a torus, and two of them on a sphere.
        (
            [(0, 0), (4.5, 0), (5, 1), (5, 8), (4.5, 9), (0, 9)],
            24,
            dict(plane=2, cone=2, cylinder=1),
        ),
        # The disc within a fillet has all its corners on the torus.
        (
            [(0, 0), (5, 0), *arc((4, 8), 1, 0, 90, 5), (0, 9)],
            24,
            dict(plane=2, cylinder=1, torus=1),
        ),
        # The two bands at the inflection of an S lie on one cone.
        (
            [(0, 0), (9, 0), *arc((7, 3), 2, 0, 90, 4), *arc((7, 7), 2, 270, 180, 4)[1:], (0, 7)],
            24,
            dict(plane=2, cylinder=1, torus=2),
        ),
        # Each band of a parabola lies on a cone.
        (
            [(0, 0), *((6 + (i - 9) ** 2 / 20, i) for i in range(19)), (0, 18)],
            24,
            dict(plane=2, spline=1),
        ),
    ],
)
def test_a_surface_that_fits_by_chance_is_no_face(akin, tmp_path, profile, steps, expected):
    assert types_of(described(akin, tmp_path, turned(revolved(profile, steps), 3))) == expected


@pytest.fixture(scope="module")
def both(tmp_path_factory, samples):
    """A library with some solids, and a turned mesh of each."""
    folder = tmp_path_factory.mktemp("both")
    akin = Akin("--library", folder / "library")
    akin("add", *(samples / f"{name}.step" for name in SOLIDS))
    for seed, name in enumerate(SOLIDS):
        mesh = turned(meshes.of_solid(akin, f"{name}.step", folder), seed)
        (folder / f"{name}.stl").write_bytes(stl(mesh))
    akin("add", *folder.glob("*.stl"))
    akin.folder = folder
    return akin


@pytest.mark.parametrize("name", SOLIDS)
def test_a_mesh_has_the_faces_and_the_features_of_its_solid(both, name):
    solid, mesh = both.part(f"{name}.step"), both.part(f"{name}.stl")
    assert (solid["geometry"], mesh["geometry"]) == ("brep", "mesh")
    assert types_of(mesh) == types_of(solid)
    assert mesh["size"] == approx(solid["size"], rel=1e-4)

    def features(part):
        sizes = [
            {key: round(size, 2) for key, size in f["dimensions"].items()} for f in part["features"]
        ]
        return sorted((f["kind"], json.dumps(size)) for f, size in zip(part["features"], sizes))

    assert features(mesh) == features(solid) != []
    assert mesh["form"]["kind"] == solid["form"]["kind"]


def test_what_is_picked_on_a_mesh_finds_the_solid_and_back(both):
    for query, kind in ("flange-80.stl", "brep"), ("flange-80.step", "mesh"):
        for search in ["feature", "--pattern", 1], ["machining"], ["shape"]:
            flags = *search[1:], "--where", f"geometry = {kind}"
            best = both("search", search[0], query, *flags)["hits"][0]
            assert best["name"].startswith("flange-80.") and best["name"] != query
            assert best["score"] >= 0.97


def test_a_mesh_is_related_to_its_solid_as_exported(both):
    found = both("duplicates", "--min-score", 0.9)
    assert found["groups"] == []
    assert [
        (pair["relation"], *(part["name"] for part in pair["parts"])) for pair in found["related"]
    ] == [("exported", f"{name}.step", f"{name}.stl") for name in sorted(SOLIDS)]
    compared = both("compare", "plate.stl", "plate.step")
    assert (compared["relation"], compared["a_in_b"], compared["b_in_a"]) == ("exported", 1, 1)
    assert {face["status"] for face in compared["faces"]} == {"same"}
    assert "exported: the same part" in both.run("compare", "plate.stl", "plate.step").stdout


def test_a_change_of_unit_is_told_and_a_change_of_the_part_is_not_forgiven(akin, tmp_path):
    def plate(*shapes):
        sketch = [{"shape": "box", "size": [20, 10, 3], "at": [5, 0, 0]}, *shapes]
        return json.dumps({"akin_sketch": sketch}).encode()

    def hole(x, diameter=4):
        return {
            "shape": "cylinder",
            "diameter": diameter,
            "height": 3,
            "at": [x, 0, 0],
            "cut": True,
        }

    mesh = meshes.perforated(2, 1, 16)
    files = {
        "a.json": plate(hole(0), hole(10)),
        "moved.json": plate(hole(0), hole(10.1)),
        "wider.json": plate(hole(0), hole(10, 4.05)),
        "metres.stl": stl(scaled(turned(mesh, 1), 1e-3)),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    akin("add", *(tmp_path / name for name in files))
    (pair,) = akin("duplicates")["related"]
    assert [part["name"] for part in pair["parts"]] == ["a.json", "metres.stl"]
    assert (pair["relation"], pair["scale"]) == ("exported", 0.001)

    compared = akin("compare", tmp_path / "metres.stl", "moved.json", "--units", "m")
    assert compared["relation"] == "different"
    assert "moved by 0.1" in " ".join(compared["differences"])


def test_a_small_fillet_is_no_matter_of_tessellation(akin, tmp_path):
    """The fillets change the area and the volume by less than a thousandth."""
    for radius in 0, 0.1, 0.3:
        corner = arc((30 - radius, 80 - radius), radius, 0, 90, 4) if radius else [(30, 80)]
        prism = meshes.extruded([(0, 0), (30, 0), *corner, (0, 80)], 20)
        (tmp_path / f"{radius}.stl").write_bytes(stl(prism))
    akin("add", *tmp_path.glob("*.stl"))
    found = akin("duplicates")
    assert (found["searched"], found["groups"], found["related"]) == (3, [], [])


def test_two_tessellations_are_copies_and_two_scans_are_not(akin, tmp_path):
    files = {
        "coarse.stl": meshes.knob(24),
        "fine.stl": turned(meshes.knob(96), 1),
        "scan.stl": meshes.scan(40, 0.05),
        "stretched.stl": scaled(meshes.scan(40, 0.05), (1.1, 0.9, 1)),
    }
    for name, mesh in files.items():
        (tmp_path / name).write_bytes(stl(mesh))
    akin("add", *(tmp_path / name for name in files))
    found = akin("duplicates")
    (copies,) = found["groups"] + found["related"]
    assert [part["name"] for part in copies["parts"]] == ["coarse.stl", "fine.stl"]
    assert akin("compare", "coarse.stl", "fine.stl")["relation"] == "identical"
    assert akin("compare", "scan.stl", "stretched.stl")["relation"] == "different"


def test_a_mesh_is_exported_as_all_but_a_solid(both, tmp_path):
    for form in "source", "glb", "png", "mdaam", "dot", "rdf":
        both("export", "flange-80.stl", "--as", form, "-o", tmp_path / form)
    assert (tmp_path / "source").read_bytes() == (both.folder / "flange-80.stl").read_bytes()
    assert both("compare", tmp_path / "glb", "flange-80.step")["relation"] == "exported"

    error = both("export", "flange-80.stl", "--as", "step", "-o", tmp_path / "a", status=1)["error"]
    assert error["code"] == "unsupported" and "it is a mesh" in error["message"]
