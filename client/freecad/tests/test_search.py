"""Searching from the selection, and what the panel does when it can't."""
import signal
import threading

import designs
import FreeCAD
import FreeCADGui
import Part
import pytest
from akin_freecad import preferences
from akin_freecad.background import Channel
from FreeCAD import Placement, Rotation, Vector
from harness import free_port

NEMA_23 = 47.14


def screw_holes(shape):
    return [
        f"Face{number}"
        for number, face in enumerate(shape.Faces, 1)
        if face.Surface.TypeId == "Part::GeomCylinder" and face.Surface.Radius < 3
    ]


def test_a_bolt_pattern_opens_the_part_that_mates_with_it(user):
    body = designs.bracket(NEMA_23)
    user.select(body, *(f"{body.Tip.Name}.{face}" for face in screw_holes(body.Shape)))
    scores = user.search("mating")
    assert scores["mounts/tapped.step"] == 1 and scores.get("mounts/wrong_pitch.step", 0) < 0.5
    user.screenshot("mating")

    user.choose("mounts/tapped.step")
    user.press(user.panel.open)
    (selected,) = FreeCADGui.Selection.getSelectionEx()
    assert selected.Document == FreeCAD.ActiveDocument != body.Document
    assert [face.Surface.Radius for face in selected.SubObjects] == pytest.approx([2.1] * 4)

    FreeCAD.setActiveDocument(body.Document.Name)
    user.press(user.panel.insert)
    assert body.Document.Found.LibraryName == "mounts/tapped.step"
    body.Document.undo()
    assert body.Document.getObject("Found") is None


@pytest.mark.parametrize("way", ["moved", "link", "link array", "in a part", "second solid"])
def test_picked_faces_are_akins_whatever_holds_the_solid(user, way):
    body = designs.bracket(NEMA_23)
    document, faces = body.Document, screw_holes(body.Shape)
    top, path = body, f"{body.Tip.Name}."
    if way.startswith("link"):
        top = document.addObject("App::Link", "Link")
        top.LinkedObject = body
    if way == "link array":
        top.ShowElement, top.ElementCount, path = False, 3, f"2.{path}"
    if way == "in a part":
        top, path = document.addObject("App::Part", "Part"), f"Body.{path}"
        top.addObject(body)
    if way == "second solid":
        loose = Part.makePlane(10, 10, Vector(0, 0, 90))
        top, path = document.addObject("Part::Feature", "Several"), ""
        top.Shape = Part.makeCompound([loose, Part.makeBox(9, 9, 9, Vector(0, 0, 50)), body.Shape])
        faces = screw_holes(top.Shape)
    top.Placement = Placement(Vector(900, -40, 3), Rotation(Vector(1, 1, 3), 110))
    document.recompute()

    user.select(top, *(path + face for face in faces))
    assert user.search("feature").get("mounts/mount.step", 0) > 0.99, user.message
    assert len(user.choose("mounts/mount.step").faces) == 4


@pytest.mark.parametrize("kind", ["shape", "machining", "feature"])
def test_with_nothing_picked_the_design_is_the_query(user, kind):
    designs.tray()
    assert list(user.search(kind).items())[0] == ("tray.FCStd", 1)


def test_a_feature_in_the_tree_stands_for_its_faces(user):
    body = designs.pin()
    user.select(body, f"{body.Tip.Name}.")
    user.search("feature")
    assert len(user.choose("pin.FCStd").faces) == 2


def test_freecad_goes_on_while_the_server_is_stuck_and_the_newest_answer_wins(user, server):
    user.set_kind("shape")
    user.panel.follow.setChecked(True)
    server.process.send_signal(signal.SIGSTOP)
    try:
        for design in designs.pin, designs.tray:
            user.panel.say("")
            design()
            user.wait_until(lambda: user.message.startswith("Searching"))
        assert user.actions.is_busy
    finally:
        server.process.send_signal(signal.SIGCONT)
    user.wait()
    assert list(user.scores())[0] == "tray.FCStd"


def test_a_late_answer_never_replaces_a_newer_one(user):
    seen, gate = [], threading.Event()
    channel = Channel(seen.append)
    before = set(threading.enumerate())
    channel.start(lambda: gate.wait() and "late", seen.append)
    (late,) = set(threading.enumerate()) - before
    channel.start(lambda: "newer", seen.append)
    user.wait_until(lambda: not channel.is_busy)
    gate.set()
    late.join()
    channel.start(lambda: "last", seen.append)
    user.wait_until(lambda: not channel.is_busy)
    assert seen == ["newer", "last"]


@pytest.mark.parametrize(
    "key, value, advice",
    [
        ("Url", f"http://127.0.0.1:{free_port()}", "Start `akin serve`"),
        ("Url", "no address", "correct the server"),
        ("Token", "x" * 24, "Enter a token"),
    ],
)
def test_the_panel_says_what_to_mend_in_the_preferences(user, key, value, advice):
    page = preferences.Page()
    page.loadSettings()
    page.fields[key].setText(value)
    page.saveSettings()

    document = designs.tray().Document
    objects, steps = document.Objects, document.UndoCount
    for button in user.panel.search, user.panel.check_in:
        user.press(button)
        assert advice in user.message
    assert (document.Objects, document.UndoCount, document.FileName) == (objects, steps, "")


def test_a_design_with_no_solid_gets_advice(user):
    user.press(user.panel.check_in)
    assert user.message == "Open or create a document first."
    body = designs.new_body("empty")
    outline = designs.sketch(body, designs.circle(10))
    body.Document.recompute()
    for button in user.panel.search, user.panel.check_in:
        user.press(button)
        assert "no solid" in user.message and "Pad or revolve" in user.message
    user.select(body, f"{outline.Name}.")
    user.press(user.panel.search)
    assert "pad the sketch first" in user.message
