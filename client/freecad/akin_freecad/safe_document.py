"""Reads the features of another person's FreeCAD file without running anything in it.

When FreeCAD opens a file it imports the Python modules that the file names, evaluates its
expressions, and opens the files that it links to. So FreeCAD gets a copy with only the objects and
the properties of plain, known types, and without the views. That copy is never recomputed.
"""
import contextlib
import io
import re
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import FreeCAD

# These modules are FreeCAD's own, and their types are written in C++ unless they say Python.
OBJECT_TYPES = re.compile(
    r"(Part|PartDesign)::(?!\w*(Python|Import|CurveNet))\w+"
    r"|Sketcher::SketchObject|App::(Origin|Line|Plane|Point)"
)

# The types of property whose values mean the same in any document, and all that may be read.
VALUE_TYPES = re.compile(
    r"App::Property(Bool|Enumeration|Length|Distance|Angle|Precision"
    r"|(Integer|Float|Quantity)(Constraint)?)"
)
LINK_TYPES = re.compile(r"App::PropertyLink(Sub)?(List)?(Child|Global|Hidden)?")
OTHER_TYPES = re.compile(
    r"App::Property(String|Vector|VectorDistance|Direction|Placement)"
    r"|Part::Property(PartShape|GeometryList)|Sketcher::PropertyConstraintList"
)

# A file whose entries would unpack to more bytes than this is not read.
LARGEST_CONTENT = 1 << 29


class Unreadable(Exception):
    """The file is damaged, or is not as FreeCAD writes them."""


def _is_plain_property(element: ElementTree.Element) -> bool:
    kind = element.get("type", "")
    is_known = any(types.fullmatch(kind) for types in (VALUE_TYPES, LINK_TYPES, OTHER_TYPES))
    return element.tag == "Property" and is_known


def _keep(parent: ElementTree.Element, children: list[ElementTree.Element]) -> None:
    """FreeCAD reads as many children as their parent announces, and then wants an end tag."""
    parent[:] = children
    parent.text = "\n"
    parent.attrib = {"Count": str(len(children))}


def _clean_object(data: ElementTree.Element) -> None:
    properties = data.find("Properties")
    if properties is None:
        raise Unreadable("an object has no properties")
    data[:] = [properties]
    data.attrib = {"name": data.get("name", "")}
    _keep(properties, [element for element in properties if _is_plain_property(element)])

    # FreeCAD's reader skips ahead to the next element of the name that it wants, at any depth. So
    # none that it would take for an object or a property may hide within a value.
    structure = {
        "Object",
        "Objects",
        "ObjectData",
        "Properties",
        "Property",
        "Extensions",
        "Python",
    }
    for element in properties:
        if any(inner.tag in structure for value in element for inner in value.iter()):
            raise Unreadable("a property holds more than a value")


def _clean(text: bytes) -> ElementTree.Element:
    if b"<!DOCTYPE" in text or b"\0" in text:
        raise Unreadable("its list of objects is not plain XML")
    root = ElementTree.fromstring(text)
    objects, data = root.find("Objects"), root.find("ObjectData")
    if objects is None or data is None:
        raise Unreadable("it lists no objects")

    declared = [
        ElementTree.Element("Object", type=item.get("type", ""), name=item.get("name", ""))
        for item in objects.findall("Object")
        if OBJECT_TYPES.fullmatch(item.get("type", ""))
    ]
    names = {item.get("name") for item in declared}
    _keep(objects, declared)
    _keep(data, [item for item in data.findall("Object") if item.get("name") in names])
    for item in data:
        _clean_object(item)

    # FreeCAD 1.0 keeps the table of its faces' lasting names before all else.
    tables = [item for item in root if item.tag.startswith("StringHasher") and len(item) == 0]
    properties = ElementTree.Element("Properties")
    _keep(properties, [])
    root[:] = [*tables, properties, objects, data]
    return root


def write_plain_copy(content: bytes, path: Path) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as source:
            if sum(entry.file_size for entry in source.infolist()) > LARGEST_CONTENT:
                raise Unreadable("it is too large")
            root = _clean(source.read("Document.xml"))
            needed = {element.get("file") for element in root.iter()}
            needed -= {"Document.xml", "GuiDocument.xml"}
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
                copy.writestr("Document.xml", ElementTree.tostring(root, "utf-8"))
                for name in source.namelist():
                    if name in needed:
                        copy.writestr(name, source.read(name))
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError) as cause:
        raise Unreadable(str(cause)) from cause


@contextlib.contextmanager
def opened(content: bytes) -> Iterator[Any]:
    """The plain copy as a hidden document. The active one stays as it was."""
    active = FreeCAD.ActiveDocument
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "akin_source.FCStd")
        write_plain_copy(content, path)
        hidden = True
        document = FreeCAD.openDocument(str(path), hidden)
        try:
            FreeCAD.setActiveDocument(active.Name)
            yield document
        finally:
            FreeCAD.closeDocument(document.Name)
            FreeCAD.setActiveDocument(active.Name)
