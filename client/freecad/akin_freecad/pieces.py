r"""The solid that a sub-part adds or removes, and its *foot*: the face where it meets its part.

      ___
     /   \   a head on a pin
    /_____\  <- its foot
      | |
"""
from dataclasses import dataclass
from typing import Any

import FreeCAD
import Part

from akin.parts import Face

from .faces import faces_on, make_up, patch_of
from .feature_copy import CannotCopy

# A solid of fewer cubic millimetres is what a Boolean leaves between faces that coincide.
LEAST_VOLUME = 1e-6


@dataclass(frozen=True)
class Piece:
    solid: Any
    foot: Any  # a placement in the middle of the foot, whose z points out of the part
    subtractive: bool


def is_flat(face: Any) -> bool:
    return bool(face.Surface.TypeId == "Part::GeomPlane")


def frame_on(face: Any, outwards: int = 1) -> Any:
    """In the middle of a face, with z along its normal and x along its longest straight edge."""
    middle = face.Surface.parameter(face.CenterOfMass)
    normal = face.normalAt(*middle) * outwards
    straight = [
        edge
        for edge in face.Edges
        if not edge.Degenerated and edge.Curve.TypeId == "Part::GeomLine"
    ]
    rotation = FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), normal)
    if straight:
        along = max(straight, key=lambda edge: float(edge.Length)).Curve.Direction
        rotation = FreeCAD.Rotation(along, FreeCAD.Vector(), normal, "ZXY")
    return FreeCAD.Placement(face.Surface.value(*middle), rotation)


def _piece(solid: Any, feet: list[Any], subtractive: bool) -> Piece:
    """Where it meets its part in several faces, the largest flat one counts."""
    foot = max(feet or solid.Faces, key=lambda face: (is_flat(face), face.Area))
    # The mouth of a cut faces the way that its part did, and the foot of a boss faces into it.
    return Piece(solid, frame_on(foot, 1 if subtractive else -1), subtractive)


def piece_of_export(solid: Any, own_faces: list[Face], subtractive: bool) -> Piece:
    """From the solid that the server made. Its foot is a face that the part does not have."""
    feet = [
        face for face in solid.Faces if not any(make_up([patch_of(face)], own) for own in own_faces)
    ]
    return _piece(solid, feet, subtractive)


def _first_object(link: Any) -> Any:
    while isinstance(link, (list, tuple)):
        link = link[0] if link else None
    return link


def _built_on(feature: Any) -> Any:
    """The feature before this one. Until FreeCAD 0.17 only its other links said which."""
    sketch = _first_object(getattr(feature, "Profile", None))
    repeated = _first_object(getattr(feature, "Originals", None))
    links = [
        feature.BaseFeature,
        getattr(feature, "Base", None),
        getattr(sketch, "Support", None),
        getattr(sketch, "AttachmentSupport", None),
        repeated,
    ]
    for earlier in map(_first_object, links):
        if hasattr(earlier, "Shape") and earlier.Shape.Solids:
            return earlier
    return None


def _solids(shape: Any) -> Any:
    return Part.makeCompound([solid for solid in shape.Solids if solid.Volume > LEAST_VOLUME])


def _change_by_features(features: list[Any], subtractive: bool) -> tuple[Any, Any]:
    """What they add or remove together, from the shapes that the file has saved, and what was there
    before them. A fillet in a pocket gives back some of what the pocket removed.
    """
    change = Part.makeCompound([])
    for feature in features:
        before, after = _built_on(feature).Shape, feature.Shape
        gained, lost = _solids(after.cut(before)), _solids(before.cut(after))
        more, less = (lost, gained) if subtractive else (gained, lost)
        if more.Solids:
            change = _solids(change.fuse(more)) if change.Solids else more
        if less.Solids and change.Solids:
            change = _solids(change.cut(less))
    return change.removeSplitter() if change.Solids else change, _built_on(features[0]).Shape


def _change_by_operand(operand: Any, subtractive: bool) -> tuple[Any, Any]:
    """The same for an operand of a Boolean, which may reach beyond the others."""
    for boolean in operand.InList:
        operands = getattr(boolean, "Shapes", None) or [
            getattr(boolean, name, None) for name in ("Base", "Tool")
        ]
        others = [item.Shape for item in operands if hasattr(item, "Shape") and item != operand]
        if others and operand in operands:
            before = others[0].fuse(others[1:]) if others[1:] else others[0]
            change = operand.Shape.common(before) if subtractive else operand.Shape.cut(before)
            return _solids(change), before
    raise CannotCopy(f"{operand.Label} is built on nothing")


def piece_of_design(originals: list[Any], subtractive: bool) -> Piece:
    """From the design's own objects, in their coordinates."""
    if all(item.isDerivedFrom("PartDesign::Feature") and _built_on(item) for item in originals):
        solid, before = _change_by_features(originals, subtractive)
    elif len(originals) == 1:
        solid, before = _change_by_operand(originals[0], subtractive)
    else:
        raise CannotCopy("they are not all features of Part Design")
    if not solid.Solids:
        raise CannotCopy("in the saved design they add or remove nothing")
    feet = [solid.Faces[number - 1] for number in faces_on(solid, before)]
    return _piece(solid, feet, subtractive)
