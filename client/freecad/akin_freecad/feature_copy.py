"""Builds the features of another design anew on a face of this one, so that they stay editable.

A feature of Part Design is fixed by its sketches and its numbers. The numbers are copied, and each
sketch is attached to the picked face at the offset that one rigid motion gives it. What a feature
took from the rest of its own design, such as an axis, becomes a datum in that place.
"""
from collections.abc import Sequence
from typing import Any, Optional

import FreeCAD

from .safe_document import LINK_TYPES, VALUE_TYPES

# These are about an object's place in its own design, and are made anew for the copy.
OWN_PROPERTIES = {
    "AttacherEngine",
    "AttachmentSupport",
    "BaseFeature",
    "MapMode",
    "MapPathParameter",
    "MapReversed",
    "Support",
    "Visibility",
    "_Body",
}

# The solids of the Part workbench that Part Design has too, with the same dimensions.
PRIMITIVES = {
    f"Part::{kind}" for kind in ("Box", "Cone", "Cylinder", "Ellipsoid", "Prism", "Sphere", "Torus")
}

# In a constraint, geometry numbers from this one down are edges from outside the sketch, unless
# they are the number for none.
FIRST_EXTERNAL, NO_GEOMETRY = -3, -2000

# Millimetres within which an edge or a face of the copy is the one of the original.
SAME_PLACE = 1e-3

X, Z = FreeCAD.Vector(1, 0, 0), FreeCAD.Vector(0, 0, 1)


class CannotCopy(Exception):
    """The text says why, as the end of a sentence."""


def copy_values(original: Any, copy: Any) -> None:
    names = [
        name
        for name in original.PropertiesList
        if name in copy.PropertiesList
        and name not in OWN_PROPERTIES
        and VALUE_TYPES.fullmatch(original.getTypeIdOfProperty(name))
    ]
    # Some values choose among others, as a hole's thread does among its sizes. So one that is
    # refused or reset in the first pass is set in the second.
    for _ in range(2):
        for name in names:
            try:
                setattr(copy, name, getattr(original, name))
            except (AttributeError, ValueError):
                continue


def _is_within_sketch(constraint: Any) -> bool:
    ends = constraint.First, constraint.Second, constraint.Third
    return all(end > FIRST_EXTERNAL or end == NO_GEOMETRY for end in ends)


class Copier:
    """`motion` takes the original body's coordinates to those of `body`. `support` is the feature
    and the name of the flat face to attach to, or None to leave the copies where they are put.
    """

    def __init__(self, body: Any, motion: Any, support: Optional[tuple[Any, str]]) -> None:
        self._body = body
        self._motion = motion
        self._support = support
        self._copies: dict[str, Any] = {}

    def add(self, feature: Any) -> None:
        """Adds a copy at the tip of the body. Features must come in the order of their design."""
        if not feature.isDerivedFrom("PartDesign::Feature"):
            raise CannotCopy(f"{feature.Label} is no feature of Part Design")
        links = {
            name: self._linked(getattr(feature, name), name)
            for name in feature.PropertiesList
            if name not in OWN_PROPERTIES
            and LINK_TYPES.fullmatch(feature.getTypeIdOfProperty(name))
            and getattr(feature, name)
        }
        copy = self._new(feature, feature.TypeId)
        for name, value in links.items():
            setattr(copy, name, value)
        copy_values(feature, copy)
        if getattr(feature, "UseCustomVector", False):
            copy.Direction = self._motion.Rotation.multVec(feature.Direction)
        if feature.isDerivedFrom("PartDesign::FeaturePrimitive"):
            self._put(copy, feature.Placement)
        self._finish(copy)

    def add_primitive(self, original: Any, subtractive: bool) -> None:
        """Adds a box, a cone or the like that was an operand of a Boolean."""
        sign = "Subtractive" if subtractive else "Additive"
        copy = self._new(original, original.TypeId.replace("Part::", f"PartDesign::{sign}"))
        copy_values(original, copy)
        self._put(copy, original.Placement)
        self._finish(copy)

    def _finish(self, copy: Any) -> None:
        self._body.Tip = copy
        self._body.Document.recompute()
        if not copy.isValid():
            raise CannotCopy(f"{copy.Label} fails on this face")

    def _new(self, original: Any, kind: str) -> Any:
        copy = self._body.newObject(kind, kind.split("::")[1])
        copy.Label = original.Label
        self._copies[original.Name] = copy
        return copy

    def _put(self, copy: Any, placement: Any) -> None:
        wanted = self._motion.multiply(placement)
        if self._support is None:
            copy.Placement = wanted
            return
        # FreeCAD 1.0 has renamed this property.
        name = "AttachmentSupport" if "AttachmentSupport" in copy.PropertiesList else "Support"
        setattr(copy, name, [self._support])
        copy.MapMode = "FlatFace"
        copy.positionBySupport()
        copy.AttachmentOffset = copy.Placement.inverse().multiply(wanted)

    def _sketch(self, original: Any) -> Any:
        if original.Name in self._copies:
            return self._copies[original.Name]
        copy = self._new(original, original.TypeId)
        copy.Geometry = original.Geometry
        copy.Constraints = [item for item in original.Constraints if _is_within_sketch(item)]
        self._put(copy, original.Placement)
        copy.Visibility = False
        return copy

    def _datum(self, kind: str, point: Any, direction: Any) -> Any:
        datum = self._body.newObject(f"PartDesign::{kind}", f"Datum{kind}")
        datum.Placement = self._motion.multiply(
            FreeCAD.Placement(point, FreeCAD.Rotation(Z, direction))
        )
        datum.Visibility = False
        return datum

    def _datum_for(self, original: Any, element: str) -> Any:
        """An axis or a plane where the original, or that element of it, lies."""
        place = original.Placement
        if original.TypeId in ("App::Line", "PartDesign::Line"):
            along = X if original.TypeId == "App::Line" else Z
            return self._datum("Line", place.Base, place.Rotation.multVec(along))
        if original.TypeId in ("App::Plane", "PartDesign::Plane"):
            return self._datum("Plane", place.Base, place.Rotation.multVec(Z))

        shape = original.Shape.getElement(element) if element else original.Shape
        if shape.ShapeType == "Face" and shape.Surface.TypeId == "Part::GeomPlane":
            return self._datum("Plane", shape.CenterOfMass, shape.normalAt(0, 0))
        if shape.ShapeType == "Edge" and shape.Curve.TypeId == "Part::GeomLine":
            return self._datum("Line", shape.CenterOfMass, shape.Curve.Direction)
        if shape.ShapeType == "Edge" and shape.Curve.TypeId == "Part::GeomCircle":
            return self._datum("Line", shape.Curve.Center, shape.Curve.Axis)
        raise CannotCopy(f"it depends on the shape of {original.Label}")

    def _same_element(self, original: Any, element: str) -> str:
        """The edge or face of the body, as it now is, that lies where that of the original does."""
        wanted = original.Shape.getElement(element)
        centre = self._motion.multVec(wanted.CenterOfMass)
        tip = self._body.Tip.Shape
        for number, other in enumerate(tip.Edges if wanted.ShapeType == "Edge" else tip.Faces, 1):
            is_as_long = abs(other.Length - wanted.Length) < SAME_PLACE
            if is_as_long and other.CenterOfMass.distanceToPoint(centre) < SAME_PLACE:
                return f"{wanted.ShapeType}{number}"
        raise CannotCopy(f"an edge of {original.Label} is not there on this part")

    def _linked_elements(self, original: Any, elements: Sequence[str], name: str) -> Any:
        if original.isDerivedFrom("Sketcher::SketchObject"):
            return self._sketch(original), list(elements)
        # That is what fillets, chamfers and drafts call the edges or faces that they work on.
        if name == "Base":
            return self._body.Tip, [self._same_element(original, item) for item in elements]
        if name in ("Profile", "Sections", "Spine"):
            raise CannotCopy(f"it is drawn from {original.Label}, which is no sketch")
        return self._datum_for(original, elements[0] if elements else ""), [""]

    def _linked(self, value: Any, name: str) -> Any:
        """What a link of the copy leads to. It is an object, one with elements, or a list."""
        if isinstance(value, list):
            return [self._linked(item, name) for item in value]
        if isinstance(value, tuple):
            return self._linked_elements(value[0], value[1], name)
        if value.isDerivedFrom("Sketcher::SketchObject"):
            return self._sketch(value)
        if value.Name not in self._copies:
            raise CannotCopy(f"it depends on {value.Label}")
        return self._copies[value.Name]
