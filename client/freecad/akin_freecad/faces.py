"""Finds akin's faces among those of a FreeCAD shape.

Both number faces in the order in which OCCT holds them, and akin lists the pieces of a merged face
as its members. But a file's solids may be read in another order, and its loose faces left out. So
no number is trusted until the areas and the centres agree.
"""
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import Part as Shapes

from akin.parts import Face, Part

# The share by which two areas may differ, and that of a face's size by which two centres may.
SAME_AREA = 5e-3
SAME_CENTRE = 5e-3

# Millimetres within which a point lies on a face.
ON_SURFACE = 1e-5


class Patch(NamedTuple):
    area: float
    centre: Sequence[float]


def patch_of(face: Any) -> Patch:
    return Patch(face.Area, tuple(face.CenterOfMass))


def make_up(pieces: Sequence[Patch], face: Face) -> bool:
    """Whether the pieces together have the face's area and centre."""
    area = sum(piece.area for piece in pieces)
    if area <= 0 or not math.isclose(area, face.area, rel_tol=SAME_AREA):
        return False
    centre = [sum(piece.area * piece.centre[i] for piece in pieces) / area for i in range(3)]
    return math.dist(centre, face.centre) <= SAME_CENTRE * math.sqrt(area)


def numbers_of(face: Face, patches: Sequence[Patch]) -> list[int]:
    """FreeCAD's numbers for the pieces of one of akin's faces, or none if the shape lacks it."""
    possible = range(1 - min(face.members), len(patches) - max(face.members) + 1)
    for shifts in [0], possible:
        for shift in shifts:
            numbers = [member + shift for member in face.members]
            if shift in possible and make_up([patches[number - 1] for number in numbers], face):
                return numbers
    return []


def freecad_numbers(part: Part, ids: Iterable[int], patches: Sequence[Patch]) -> list[int]:
    wanted = set(ids)
    return [
        number for face in part.faces if face.id in wanted for number in numbers_of(face, patches)
    ]


def akin_ids(part: Part, patches: Sequence[Patch]) -> dict[int, int]:
    """The id of akin's face for each of FreeCAD's numbers that has one."""
    return {number: face.id for face in part.faces for number in numbers_of(face, patches)}


def _point_on(face: Any) -> Any:
    """The middle of a face may be in a hole, and that of one of its triangles is not."""
    points, triangles = face.copy().tessellate(face.BoundBox.DiagonalLength / 100)
    if not triangles:
        return face.CenterOfMass
    a, b, c = (points[corner] for corner in triangles[0])
    return face.Surface.value(*face.Surface.parameter((a + b + c) / 3))


def faces_on(shape: Any, other: Any) -> list[int]:
    """The numbers of those of a shape's faces that lie on the surface of another."""
    surface = Shapes.makeCompound(other.Faces)
    return [
        number
        for number, face in enumerate(shape.Faces, start=1)
        if surface.distToShape(Shapes.Vertex(_point_on(face)))[0] <= ON_SURFACE
    ]
