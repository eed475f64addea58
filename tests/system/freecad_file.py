"""Packs small FreeCAD files, around the solids that `akin-samples --formats` models."""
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


def write(path, solids, objects, prologue=""):
    """Each object is a name, a type, the name of its solid or None, and its properties."""
    listed = "".join(f'<Object type="{kind}" name="{name}"/>' for name, kind, *_ in objects)
    data = "".join(
        f'<Object name="{name}"><Properties>{"".join(properties)}'
        f'<Property name="Shape" type="Part::PropertyPartShape"><Part file="{name}.brp"/>'
        "</Property></Properties></Object>"
        for name, _, _, *properties in objects
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "Document.xml",
            f'<?xml version="1.0"?>{prologue}<Document>'
            f"<Objects>{listed}</Objects><ObjectData>{data}</ObjectData></Document>",
        )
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
