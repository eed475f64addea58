"""Meshes from SolidWorks and Blender beside their solids, and the 3MF Consortium's samples.

The benchmark `meshes` measures all the twins.
"""
import pytest
from harness import Akin
from mesh_twins import MESHES, add_meshes, are_twins, holes_found, namesakes
from pytest import approx

pytestmark = pytest.mark.skipif(not MESHES.is_dir(), reason="the corpus is absent")

# Their meshes are of other revisions: one has smaller countersinks, and one smaller holes.
REVISED = {"Follower_Base", "Leader_Elbow_To_Wrist_Extension"}


@pytest.fixture(scope="module")
def koch(tmp_path_factory):
    akin = Akin("--library", tmp_path_factory.mktemp("koch"))
    add_meshes(akin, "koch")
    akin("add", *(solid for _, solid in namesakes("koch")))
    return akin


def test_a_mesh_has_the_size_and_the_holes_of_its_solid(koch):
    found = wanted = 0
    for mesh_path, solid_path in namesakes("koch"):
        mesh, solid = koch.part(f"meshes/koch/{mesh_path.name}"), koch.part(solid_path.name)
        assert are_twins(mesh, solid) and mesh["size"] == approx(solid["size"], rel=0.01)
        if mesh_path.stem not in REVISED:
            counts = holes_found(mesh, solid)
            found, wanted = found + counts[0], wanted + counts[1]
    assert found == wanted > 100


def test_only_a_mesh_of_the_same_revision_is_an_export(koch):
    relations = {
        mesh.stem: koch("compare", f"meshes/koch/{mesh.name}", solid.name)["relation"]
        for mesh, solid in namesakes("koch")
    }
    assert {name for name, relation in relations.items() if relation != "exported"} == REVISED


def test_the_samples_of_3mf_are_read_with_their_placements(akin):
    add_meshes(akin, "3mf-samples")
    parts = {part["name"].rsplit("/", 1)[1]: part for part in akin("list")["parts"]}
    assert parts["box.3mf"]["size"] == approx([30, 20, 10])
    assert parts["multiple_cylinders.3mf"]["count"] == 6
    assert parts["MUSTPASS_Chapter4.2_Components.3mf"]["count"] == 2
    assert parts["MUSTPASS_Chapter4.1_ExplicitSupport.3mf"]["count"] == 1
