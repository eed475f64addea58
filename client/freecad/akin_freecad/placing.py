"""Places a found sub-part on a face of the design, added or cut as it was in its source.

The middle of its foot (see pieces.py) goes to the middle of the picked face.
"""
import math
from dataclasses import dataclass
from typing import Any

import FreeCAD
import Part

import akin
from akin.results import SubpartHit

from . import Advice, safe_document
from .documents import document_named, one_step
from .feature_copy import PRIMITIVES, CannotCopy, Copier
from .hits import export, shape_from, short_name
from .pieces import Piece, frame_on, is_flat, piece_of_design, piece_of_export
from .selection import body_of, picks

# The share of a sub-part's solid, or of what its copied features change, that the two must have in
# common. It is not all of either, since a cut through everything is as deep as its new host.
LEAST_OVERLAP = 0.8

# A solid that adds or removes less than this share of its volume has missed the host.
LEAST_CHANGE = 1e-3

STEP_NAME = "Place a sub-part"


@dataclass(frozen=True)
class Target:
    """The picked face, by names, since the user may work on while the sub-part is fetched."""

    document: str
    object: str
    face: int
    area: float


@dataclass(frozen=True)
class FetchedSubpart:
    hit: SubpartHit
    part: akin.parts.Part
    content: bytes
    is_design: bool  # the content is its FreeCAD file, and not its solid as STEP


class NeedsSolid(Exception):
    """The design is of no use, so the server has to make the solid. The text says why."""


def picked_target() -> Target:
    selected = picks()
    if len(selected) != 1 or selected[0].face is None:
        raise Advice("Pick the one face of your design that it is to go on.")
    host, number = selected[0].object, selected[0].face
    if not host.isDerivedFrom("Part::Feature") or not host.Shape.Solids:
        raise Advice(f"{host.Label} is no solid. Pick a face of a body.")
    return Target(host.Document.Name, host.Name, number, host.Shape.Faces[number - 1].Area)


def fetch(client: akin.Client, hit: SubpartHit, wants_design: bool = True) -> FetchedSubpart:
    part = client.inspect(hit.name).parts[0]
    if wants_design and part.history.source == "freecad":
        return FetchedSubpart(hit, part, export(client, hit.name, "source"), is_design=True)
    step = export(client, hit.name, "step", subpart=hit.subpart)
    return FetchedSubpart(hit, part, step, is_design=False)


def _resolve(target: Target) -> tuple[Any, Any]:
    """The object and its face. For a body, that is its last feature."""
    host = document_named(target.document).getObject(target.object)
    faces = host.Shape.Faces if host is not None else []
    if len(faces) < target.face or not math.isclose(faces[target.face - 1].Area, target.area):
        raise Advice("The face has changed meanwhile. Pick it again.")
    if host.isDerivedFrom("PartDesign::Body"):
        host = host.Tip
    return host, host.Shape.Faces[target.face - 1]


def _beside(host: Any, kind: str, name: str) -> Any:
    """A new object in the same part as the host, so that the two have the same coordinates."""
    added = host.Document.addObject(kind, name)
    group = (body_of(host) or host).getParentGeoFeatureGroup()
    if group is not None:
        group.addObject(added)
    return added


def _body_around(solid: Any) -> Any:
    body = _beside(solid, "PartDesign::Body", "Body")
    body.BaseFeature = solid
    body.Tip.Placement = solid.Placement
    solid.Visibility = False
    solid.Document.recompute()
    return body


def _show_only_tip(body: Any) -> None:
    for feature in body.Group:
        if feature.isDerivedFrom("PartDesign::Feature"):
            feature.Visibility = feature == body.Tip


def _join_to_body(body: Any, shape: Any, subtractive: bool) -> tuple[Any, Any]:
    """Gives the tool, which for Part Design has to be a body too, and the result."""
    tool = _beside(body, "PartDesign::Body", "Subpart")
    tool.newObject("PartDesign::Feature", "Solid").Shape = shape
    result = body.newObject("PartDesign::Boolean", "Placed")
    result.Type = "Cut" if subtractive else "Fuse"
    result.addObjects([tool])
    _show_only_tip(body)
    return tool, result


def _join_to_solid(host: Any, shape: Any, subtractive: bool) -> tuple[Any, Any]:
    tool = _beside(host, "Part::Feature", "Subpart")
    tool.Shape = shape
    result = _beside(host, "Part::Cut" if subtractive else "Part::Fuse", "Placed")
    result.Base, result.Tool = host, tool
    host.Visibility = tool.Visibility = False
    return tool, result


def _shape_before(host: Any) -> Any:
    body = body_of(host)
    return (host if body is None else body.Tip).Shape.copy()


def _place_solid(piece: Piece, label: str, target: Target) -> None:
    host, face = _resolve(target)
    before = _shape_before(host)
    upright = piece.solid.copy()
    upright.transformShape(piece.foot.inverse().toMatrix(), True)
    shape = Part.makeCompound(upright.Solids) if len(upright.Solids) != 1 else upright.Solids[0]
    body = body_of(host)
    if body is None:
        tool, result = _join_to_solid(host, shape, piece.subtractive)
    else:
        tool, result = _join_to_body(body, shape, piece.subtractive)
    tool.Label = label
    tool.Placement = frame_on(face)
    host.Document.recompute()

    is_sound = result.isValid() and 0 < len(result.Shape.Solids) <= len(before.Solids)
    if not is_sound or abs(result.Shape.Volume - before.Volume) < LEAST_CHANGE * piece.solid.Volume:
        raise Advice("It finds no hold in the middle of that face, so nothing was changed.")


def _originals(fetched: FetchedSubpart, source: Any) -> list[Any]:
    """The sub-part's features in the source, where akin knows them by their labels."""
    (subpart,) = [item for item in fetched.part.history.subparts if item.id == fetched.hit.subpart]
    labels = [fetched.part.history.nodes[node - 1].name for node in subpart.nodes]
    found = [source.getObjectsByLabel(label) for label in labels]
    for label, objects in zip(labels, found):
        if len(objects) != 1:
            raise CannotCopy(f"{label} is scripted, or is in another file")
    originals = [objects[0] for objects in found]
    body = body_of(originals[0])
    if body is not None and all(original in body.Group for original in originals):
        originals.sort(key=body.Group.index)
    return originals


def _check_change(before: Any, after: Any, expected: Any, subtractive: bool) -> None:
    """Features can mean something else on another host, such as a pad up to the next face."""
    change = before.cut(after) if subtractive else after.cut(before)
    common = change.common(expected).Volume if change.Solids else 0
    if common <= 0 or common < LEAST_OVERLAP * min(change.Volume, expected.Volume):
        raise CannotCopy("they give another shape on this face")


def _place_features(piece: Piece, originals: list[Any], target: Target) -> None:
    host, face = _resolve(target)
    before = _shape_before(host)
    body = body_of(host)
    if body is None:
        body = _body_around(host)
        host = body.Tip

    motion = frame_on(face).multiply(piece.foot.inverse())
    copier = Copier(body, motion, (host, f"Face{target.face}") if is_flat(face) else None)
    for original in originals:
        if original.TypeId in PRIMITIVES:
            copier.add_primitive(original, piece.subtractive)
        else:
            copier.add(original)
    _show_only_tip(body)

    expected = piece.solid.copy()
    expected.transformShape(motion.toMatrix())
    _check_change(before, body.Tip.Shape, expected, piece.subtractive)


def place(fetched: FetchedSubpart, target: Target) -> str:
    """Gives a sentence on what was done. It is one step to undo."""
    document, hit = _resolve(target)[0].Document, fetched.hit
    done, why = "Cut" if hit.subtractive else "Added", ""
    if fetched.is_design:
        piece = None
        try:
            with safe_document.opened(fetched.content) as source:
                originals = _originals(fetched, source)
                piece = piece_of_design(originals, hit.subtractive)
                with one_step(document, STEP_NAME):
                    _place_features(piece, originals, target)
            return f"{done} {', '.join(hit.features)}, which you can edit like your own."
        except (CannotCopy, safe_document.Unreadable, FreeCAD.Base.FreeCADError) as cause:
            why = f" Its features could not be copied: {cause}."
        if piece is None:
            raise NeedsSolid(why)
    else:
        own_faces = [face for face in fetched.part.faces if face.id in hit.faces]
        piece = piece_of_export(shape_from(fetched.content), own_faces, hit.subtractive)

    with one_step(document, STEP_NAME):
        _place_solid(piece, f"From {short_name(hit)}", target)
    return f"{done} it as a solid. Edit its Placement to move it.{why}"
