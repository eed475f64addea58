"""Packs small FreeCAD files, around the solids that `akin-samples --formats` models."""
import math
import struct
import zipfile
from xml.sax.saxutils import quoteattr


def link(name, target, *elements):
    subs = "".join(f'<Sub value="{element}"/>' for element in elements)
    return (
        f'<Property name="{name}" type="App::PropertyLinkSub">'
        f'<LinkSub value="{target}" count="{len(elements)}">{subs}</LinkSub></Property>'
    )


def value(name, tag, given):
    return (
        f'<Property name="{name}" type="App::Property{tag}">'
        f"<{tag} value={quoteattr(str(given))}/></Property>"
    )


def element(name, kind, xml):
    return f'<Property name="{name}" type="App::Property{kind}">{xml}</Property>'


def members(name, *objects):
    links = "".join(f'<Link value="{member}"/>' for member in objects)
    return element(name, "LinkList", f"<LinkList>{links}</LinkList>")


def linked(target, file="", path=""):
    return element(
        "LinkedObject", "XLink", f'<XLink file={quoteattr(file)} name="{target}" sub="{path}"/>'
    )


def script(module, name):
    return element("Proxy", "PythonObject", f'<Python module="{module}" class="{name}"/>')


def pose(x, y, z, degrees=0):
    """A position, and a turn about z as a quaternion."""
    half = math.radians(degrees) / 2
    return x, y, z, 0, 0, math.sin(half), math.cos(half)


def placed(*where):
    names = "Px", "Py", "Pz", "Q0", "Q1", "Q2", "Q3"
    numbers = " ".join(f'{name}="{number}"' for name, number in zip(names, pose(*where)))
    return element("Placement", "Placement", f"<PropertyPlacement {numbers}/>")


def scaled(x, y, z):
    vector = f'<PropertyVector valueX="{x}" valueY="{y}" valueZ="{z}"/>'
    return element("ScaleVector", "Vector", vector)


def placements_in(entry):
    return element("PlacementList", "PlacementList", f'<PlacementList file="{entry}"/>')


def packed_list(rows):
    """The content of an array's entry in the archive."""
    numbers = [number for row in rows for number in row]
    return struct.pack(f"<I{len(numbers)}d", len(rows), *numbers)


HIDDEN = value("Visibility", "Bool", "false")


def shape_property(name):
    part = f'<Part file="{name}.brp"/>'
    return f'<Property name="Shape" type="Part::PropertyPartShape">{part}</Property>'


def write(path, solids, objects, prologue="", entries=()):
    """Each object is a name, a type, the name of its solid or None, and its properties."""
    path.parent.mkdir(parents=True, exist_ok=True)
    listed = "".join(f'<Object type="{kind}" name="{name}"/>' for name, kind, *_ in objects)
    data = "".join(
        f'<Object name="{name}"><Properties>{"".join(properties)}'
        f'{shape_property(name) if solid else ""}</Properties></Object>'
        for name, _, solid, *properties in objects
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "Document.xml",
            f'<?xml version="1.0"?>{prologue}<Document>'
            f'<Properties>{value("Label", "String", path.stem)}</Properties>'
            f"<Objects>{listed}</Objects><ObjectData>{data}</ObjectData></Document>",
        )
        for name, content in dict(entries).items():
            archive.writestr(name, content)
        for name, _, solid, *_ in objects:
            if solid:
                archive.write(solids / f"{solid}.brp", f"{name}.brp")
    return path


def top_face(akin, solids, solid, height):
    return next(
        f"Face{face['id']}"
        for face in akin.part(solids / f"{solid}.brp")["faces"]
        if face["type"] == "plane" and abs(face["centre"][2] - height) < 1e-6
    )


def body(akin, solids, steps):
    """A Part Design body. Each step is a name, a type, its solid, and the height of its sketch."""
    objects, last, last_solid = [], "", None
    for name, kind, solid, height in steps:
        support = (
            [link("Support", last, top_face(akin, solids, last_solid, height))] if last else []
        )
        objects += [
            (f"{name}Sketch", "Sketcher::SketchObject", None, *support),
            (
                name,
                f"PartDesign::{kind}",
                solid,
                link("Profile", f"{name}Sketch"),
                link("BaseFeature", last),
                value("Length", "Float", 10),
            ),
        ]
        last, last_solid = name, solid
    return [*objects, ("Body", "PartDesign::Body", last_solid, link("Tip", last))]


# A plate with a pocket, and a boss with a bore in it.
BOSS_FIRST = [
    ("Plate", "Pad", "pad", 0),
    ("Boss", "Pad", "pad-boss", 12),
    ("Bore", "Pocket", "pad-boss-bore", 22),
    ("Recess", "Pocket", "design", 12),
]
POCKET_FIRST = [
    ("Plate", "Pad", "pad", 0),
    ("Recess", "Pocket", "pad-pocket", 12),
    ("Boss", "Pad", "pad-boss-pocket", 12),
    ("Bore", "Pocket", "design", 22),
]


def graph_of(part):
    """The FDAG, the levels and the sub-parts, by the features' names."""
    history = part["history"]
    names = {node["id"]: node["name"] for node in history["nodes"]}
    return (
        {(names[edge["from"]], names[edge["to"]]) for edge in history["edges"]},
        [{names[node] for node in level["left_out"]} for level in history["levels"]],
        {
            frozenset(names[node] for node in subpart["nodes"]): len(subpart["faces"])
            for subpart in history["subparts"]
        },
    )
