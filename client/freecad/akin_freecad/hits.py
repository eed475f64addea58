"""Fetches a hit, and opens it or inserts it.

What is opened is STEP that the server wrote from the solid, never the file that was checked in, and
no file is named after the hit. So nothing that another person saved can run here.
"""
import io
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui
import Part

import akin
from akin.results import FeatureHit, Hit, MachiningHit, ShapeHit, SubpartHit

from .documents import one_step
from .faces import freecad_numbers, patch_of


@dataclass(frozen=True)
class FetchedPart:
    hit: Hit
    part: akin.parts.Part
    step: bytes


def export(client: akin.Client, name: str, form: str, **flags: Any) -> bytes:
    client.export(name, form, content := io.BytesIO(), **flags)
    return content.getvalue()


def matched_faces(hit: Hit) -> list[int]:
    """Those that the hit names itself. A machining hit names only features."""
    if isinstance(hit, FeatureHit):
        return [pair.target for pair in hit.faces]
    return hit.faces if isinstance(hit, SubpartHit) else []


def picture(client: akin.Client, hit: Hit) -> bytes:
    return export(client, hit.name, "png", faces=matched_faces(hit) or None)


def reason(hit: Hit) -> str:
    """Why it was found, in a few words."""
    if isinstance(hit, FeatureHit):
        return "; ".join(["mirrored"] * hit.mirrored + hit.differences[:2]) or "the same faces"
    if isinstance(hit, SubpartHit):
        return f"{'cuts' if hit.subtractive else 'adds'} {', '.join(hit.features)}"
    if isinstance(hit, MachiningHit):
        return f"{len(hit.paired)} features alike, {len(hit.unpaired)} not"
    if isinstance(hit, ShapeHit) and hit.left_out:
        return f"without {len(hit.left_out)} of its details"
    return "the whole part"


def short_name(hit: Hit) -> str:
    return hit.name.rsplit("/", 1)[-1]


def fetch(client: akin.Client, hit: Hit) -> FetchedPart:
    return FetchedPart(hit, client.inspect(hit.name).parts[0], export(client, hit.name, "step"))


def shape_from(step: bytes) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.step")
        path.write_bytes(step)
        return Part.read(str(path))


def _faces_to_show(fetched: FetchedPart) -> list[int]:
    if not isinstance(fetched.hit, MachiningHit):
        return matched_faces(fetched.hit)
    paired = {pair.target for pair in fetched.hit.paired}
    return [id for feature in fetched.part.features if feature.id in paired for id in feature.faces]


def insert(fetched: FetchedPart, document: Any) -> Any:
    """Adds the part to a document, with its matched faces selected."""
    shape = shape_from(fetched.step)
    with one_step(document, "Insert a part"):
        added = document.addObject("Part::Feature", "Found")
        added.Label = short_name(fetched.hit)
        added.Shape = shape
        added.addProperty("App::PropertyString", "LibraryName", "akin", "Its name in the library")
        added.LibraryName = fetched.hit.name
        document.recompute()

    patches = [patch_of(face) for face in added.Shape.Faces]
    FreeCADGui.Selection.clearSelection()
    for number in freecad_numbers(fetched.part, _faces_to_show(fetched), patches):
        FreeCADGui.Selection.addSelection(document.Name, added.Name, f"Face{number}")
    return added


def open_alone(fetched: FetchedPart) -> Any:
    document = FreeCAD.newDocument("Found")
    document.Label = short_name(fetched.hit).rsplit(".", 1)[0]
    added = insert(fetched, document)
    view = FreeCADGui.getDocument(document.Name).ActiveView
    view.viewIsometric()
    view.fitAll()
    return added
