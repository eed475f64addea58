"""Designs for the tests, made as a designer would in Part Design."""
import FreeCAD
import Part
import Sketcher
from FreeCAD import Placement, Rotation, Vector

UPRIGHT = Rotation(Vector(1, 0, 0), 90)


def new_body(label):
    document = FreeCAD.newDocument(label)
    document.Label = label
    return document.addObject("PartDesign::Body", "Body")


def sketch(body, geometry, placement=Placement()):
    made = body.newObject("Sketcher::SketchObject", "Sketch")
    made.addGeometry(geometry)
    made.Placement = placement
    made.Visibility = False
    return made


def polygon(*corners):
    points = [Vector(x, y) for x, y in corners]
    return [Part.LineSegment(a, b) for a, b in zip(points, points[1:] + points[:1])]


def circle(diameter, x=0, y=0):
    return Part.Circle(Vector(x, y), Vector(0, 0, 1), diameter / 2)


def feature(body, kind, label, **values):
    before = body.Tip
    made = body.newObject(f"PartDesign::{kind}", kind)
    made.Label = label
    for name, value in values.items():
        setattr(made, name, value)
    body.Document.recompute()
    assert made.isValid(), label
    if before is not None:
        before.Visibility = False
    return made


def plate(body, length, width, thickness):
    outline = sketch(body, polygon((0, 0), (length, 0), (length, width), (0, width)))
    return feature(body, "Pad", "Plate", Profile=outline, Length=thickness)


def tapered_head(body, z, bottom=24, top=14, height=12):
    """Its height is a dimension of its sketch, named Height."""
    corners = (0, 0), (bottom / 2, 0), (top / 2, height), (0, height)
    section = sketch(body, polygon(*corners), Placement(Vector(0, 0, z), UPRIGHT))
    for side in range(4):
        section.addConstraint(Sketcher.Constraint("Coincident", side, 2, (side + 1) % 4, 1))
    for words in [
        ("Coincident", 0, 1, -1, 1),
        ("Horizontal", 0),
        ("Horizontal", 2),
        ("Vertical", 3),
        ("DistanceX", 0, 2, bottom / 2),
        ("DistanceX", 1, 2, top / 2),
        ("DistanceY", 1, 2, height),
    ]:
        last = section.addConstraint(Sketcher.Constraint(*words))
    section.renameConstraint(last, "Height")
    return feature(body, "Revolution", "Head", Profile=section, ReferenceAxis=(section, ["V_Axis"]))


def pin():
    """The thesis's case: a shank and a collar under a tapered head, and not at the origin."""
    body = new_body("pin")
    feature(body, "Pad", "Shank", Profile=sketch(body, circle(12)), Length=50)
    collar = sketch(body, circle(32), Placement(Vector(0, 0, 50), Rotation()))
    feature(body, "Pad", "Collar", Profile=collar, Length=5)
    tapered_head(body, 55)
    body.Placement = Placement(Vector(30, -20, 7), Rotation(Vector(1, 2, 3), 40))
    body.Document.recompute()
    return body


def tray():
    """A block with a pocket whose floor is rounded."""
    body = new_body("tray")
    plate(body, 90, 70, 20)
    outline = polygon((10, 10), (40, 10), (40, 28), (10, 28))
    top = Placement(Vector(0, 0, 20), Rotation())
    pocket = feature(body, "Pocket", "Recess", Profile=sketch(body, outline, top), Length=6)
    floor = [
        f"Edge{number}"
        for number, edge in enumerate(pocket.Shape.Edges, 1)
        if abs(edge.CenterOfMass.z - 14) < 1e-6
    ]
    feature(body, "Fillet", "Floor radius", Base=(pocket, floor), Radius=1.5)
    return body


def bracket(pitch):
    """A plate with a square of screw holes, and one larger hole apart from them."""
    body = new_body("bracket")
    plate(body, 100, 70, 5)
    holes = [circle(5.5, 8 + x, 8 + y) for x in (0, pitch) for y in (0, pitch)]
    top = Placement(Vector(0, 0, 5), Rotation())
    outline = sketch(body, [circle(14, 85, 35), *holes], top)
    feature(body, "Pocket", "Holes", Profile=outline, Type="ThroughAll")
    return body
