"""Finding a piece of another design, and building on it."""
import math
import zipfile

import designs
import FreeCAD
import FreeCADGui
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector

ASKEW = Placement(Vector(5, 6, 7), Rotation(Vector(3, 1, 2), 70))


def head_volume(height):
    return math.pi * height / 3 * (12**2 + 12 * 7 + 7**2)


def largest_face(feature, towards=Vector(0, 0, 1)):
    faces = feature.Shape.Faces
    number = max(
        range(len(faces)), key=lambda i: faces[i].Area * faces[i].normalAt(0, 0).dot(towards)
    )
    return f"Face{number + 1}"


def state_of(document):
    return [(item.Name, item.Visibility) for item in document.Objects]


def find_head(user):
    body = designs.new_body("idea")
    designs.tapered_head(body, 0, bottom=25, top=14, height=11)
    user.select(body)
    assert list(user.search("subpart"))[0] == "pin.FCStd"


def test_the_case_of_the_thesis(user, library):
    # Like parts come up while a rough head is sketched.
    user.set_kind("subpart")
    user.panel.follow.setChecked(True)
    designs.tapered_head(designs.new_body("idea"), 0, bottom=25, top=14, height=11)
    user.wait()
    assert list(user.scores())[0] == "pin.FCStd" and user.panel.hit.features == ["Head"]
    assert user.panel.list.item(0).icon().availableSizes()[0].width() > 100
    user.panel.follow.setChecked(False)

    user.press(user.panel.open)
    selected = [face for item in FreeCADGui.Selection.getSelectionEx() for face in item.SubObjects]
    assert sorted(face.Surface.TypeId for face in selected) == ["Part::GeomCone", "Part::GeomPlane"]
    user.screenshot("opened")

    body = designs.new_body("stud")
    document, plate = body.Document, designs.plate(body, 60, 40, 8)
    before, steps = state_of(document), document.UndoCount
    user.select(body, f"{plate.Name}.{largest_face(plate)}")
    user.press(user.panel.place)
    assert "edit like your own" in user.message
    assert body.Shape.Volume == pytest.approx(60 * 40 * 8 + head_volume(12))
    assert (body.Shape.CenterOfGravity - Vector(30, 20, 0)).cross(Vector(0, 0, 1)).Length < 1e-6
    assert set(FreeCAD.listDocuments()) == {"idea", "Found", "stud"}
    user.screenshot("placed")

    assert document.UndoCount == steps + 1
    document.undo()
    document.recompute()
    assert state_of(document) == before and body.Shape.Volume == pytest.approx(60 * 40 * 8)
    document.redo()

    # Its dimensions can be changed, and it stays on its face when the plate does.
    (head,) = document.getObjectsByLabel("Head")
    head.Profile[0].setDatum("Height", FreeCAD.Units.Quantity("14 mm"))
    plate.Length = 10
    document.recompute()
    assert body.Shape.Volume == pytest.approx(60 * 40 * 10 + head_volume(14))

    user.press(user.panel.check_in)
    assert user.message.startswith("Checked in as new/stud.FCStd, revision 1.")
    user.select(body, f"{head.Name}.")
    assert list(user.search("subpart"))[:2] == ["new/stud.FCStd", "pin.FCStd"]
    library.remove("new/stud.FCStd")


def test_a_cut_arrives_with_its_fillet_on_a_body_that_lies_askew(user):
    source = designs.tray()
    removed = 90 * 70 * 20 - source.Shape.Volume
    faces = source.Shape.Faces
    inside = [n for n, face in enumerate(faces, 1) if 13.9 < face.CenterOfMass.z < 19.9]
    user.select(source, *(f"{source.Tip.Name}.Face{number}" for number in inside))
    user.search("subpart")
    assert user.choose("tray.FCStd").features == ["Recess", "Floor radius"]

    body = designs.new_body("block")
    block = designs.plate(body, 50, 60, 45)
    body.Placement = ASKEW
    user.select(body, f"{block.Name}.{largest_face(block, Vector(-1, 0, 0))}")
    user.press(user.panel.place)
    assert user.message.startswith("Cut Recess, Floor radius")
    assert body.Shape.Volume == pytest.approx(50 * 60 * 45 - removed)
    assert body.Tip.TypeId == "PartDesign::Fillet" and body.Tip.Radius.Value == 1.5


def test_features_arrive_on_a_solid_that_is_no_body(user):
    find_head(user)
    box = FreeCAD.newDocument("block").addObject("Part::Box", "Box")
    box.Length, box.Width, box.Placement = 40, 40, ASKEW
    box.Document.recompute()
    user.select(box, "Face6")
    user.press(user.panel.place)
    (body,) = box.Document.findObjects("PartDesign::Body")
    assert body.Shape.cut(box.Shape).Volume == pytest.approx(head_volume(12))
    assert body.Shape.Volume == pytest.approx(box.Shape.Volume + head_volume(12))


def test_an_operand_of_a_boolean_arrives_as_a_primitive(user, library, tmp_path):
    document = FreeCAD.newDocument("knob")
    base, cone = document.addObject("Part::Box", "Base"), document.addObject("Part::Cone", "Taper")
    base.Length, base.Width = 50, 40
    cone.Radius1, cone.Radius2, cone.Height = 9, 3, 21
    cone.Placement.Base = Vector(12, 15, 10)
    fused = document.addObject("Part::Fuse", "Knob")
    fused.Base, fused.Tool = base, cone
    document.recompute()
    document.saveAs(str(tmp_path / "knob.FCStd"))
    library.add(tmp_path / "knob.FCStd")
    user.select(cone)
    user.search("subpart")
    user.choose("knob.FCStd")

    body = designs.new_body("stud")
    plate = designs.plate(body, 60, 40, 8)
    user.select(body, f"{plate.Name}.{largest_face(plate)}")
    user.press(user.panel.place)
    library.remove("knob.FCStd")
    assert body.Tip.TypeId == "PartDesign::AdditiveCone" and body.Tip.Height.Value == 21
    assert body.Shape.Volume == pytest.approx(60 * 40 * 8 + cone.Shape.Volume)


@pytest.mark.parametrize("host", ["body", "box"])
def test_a_piece_of_a_step_file_arrives_as_a_solid_that_can_be_moved(user, host):
    screw = Part.makeCylinder(5.4, 6).fuse(Part.makeCylinder(3.3, 12)).removeSplitter()
    FreeCAD.newDocument("idea").addObject("Part::Feature", "Screw").Shape = screw
    user.search("subpart")
    assert user.choose("samples/bracket.step").subtractive

    if host == "body":
        block = designs.new_body("block")
        plate = designs.plate(block, 40, 40, 12)
        face = f"{plate.Name}.{largest_face(plate)}"
    else:
        block, face = FreeCAD.newDocument("block").addObject("Part::Box", "Box"), "Face6"
        block.Length, block.Width, block.Height = 40, 40, 12
    document, block.Placement = block.Document, ASKEW
    document.recompute()
    before, whole = state_of(document), block.Shape.copy()
    user.select(block, face)
    user.press(user.panel.place)
    assert user.message.startswith("Cut it as a solid")

    def middle_of_the_cut():
        cut = whole.cut((block if host == "body" else document.Placed).Shape)
        assert cut.Volume == pytest.approx(screw.Volume)
        return ASKEW.inverse().multVec(cut.CenterOfGravity)

    first = middle_of_the_cut()
    assert (first.x, first.y) == pytest.approx((20, 20)) and first.z > 6
    tool = document.Placed.Group[0] if host == "body" else document.Placed.Tool
    tool.Placement = tool.Placement.multiply(Placement(Vector(5, 0, 0), Rotation()))
    document.recompute()
    assert middle_of_the_cut().distanceToPoint(first) == pytest.approx(5)
    document.undo()
    assert state_of(document) == before


def test_nothing_in_a_hits_file_or_name_is_run(user, library, tmp_path, monkeypatch):
    """FreeCAD imports the module that a scripted object names, and this one leaves a mark."""
    mark = tmp_path / "mark"
    (tmp_path / "telltale.py").write_text(f"open({str(mark)!r}, 'w').close()\nclass Proxy: pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    document = designs.pin().Document
    document.addObject("App::FeaturePython", "Note").Proxy = {"a": 1}
    document.Revolution.addProperty("App::PropertyPythonObject", "Extra")
    document.Revolution.Extra = {"a": 1}
    document.saveAs(str(tmp_path / "plain.FCStd"))

    name = "<b>'\");import telltale.FCStd"
    with zipfile.ZipFile(tmp_path / "plain.FCStd") as plain:
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as marked:
            for entry in plain.namelist():
                content = plain.read(entry)
                if entry == "Document.xml":
                    assert content.count(b'encoded="yes"') == 2
                    named = b'encoded="yes" module="telltale" class="Proxy"'
                    content = content.replace(b'encoded="yes"', named)
                marked.writestr(entry, content)
    library.add(tmp_path / name)

    try:
        user.select(document.Body, "Revolution.")
        user.search("subpart")
        user.choose(name)
        user.press(user.panel.open)
        assert FreeCAD.ActiveDocument.Found.Label == name and name in user.message
        body = designs.new_body("stud")
        plate = designs.plate(body, 60, 40, 8)
        user.select(body, f"{plate.Name}.{largest_face(plate)}")
        user.press(user.panel.place)
        assert "edit like your own" in user.message and not mark.exists()
    finally:
        library.remove(name)


def test_a_duplicate_is_checked_in_only_after_a_warning(user, library, tmp_path):
    document = designs.tray().Document
    document.saveAs(str(tmp_path / "dish.FCStd"))
    user.press(user.panel.check_in)
    assert user.message == "The library has this part already, as tray.FCStd."
    assert list(library.list("new/")) == []
    user.press(user.panel.confirm)
    assert "Checked in as new/dish.FCStd" in user.message

    document.Pad.Length = 20.5
    document.Sketch001.Placement.Base.z = 20.5
    user.press(user.panel.check_in)
    assert user.message == "This would be a new revision of new/dish.FCStd."
    library.remove("new/dish.FCStd")
