"""Turns the selection into a query, and asks it."""
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Union

import Part

import akin
from akin.results import FeatureSearch, MachiningSearch, ShapeSearch, SubpartSearch

from . import Advice
from .faces import Patch, akin_ids, faces_on, patch_of
from .selection import Pick, body_of, design_in_hand, picks

Found = Union[FeatureSearch, ShapeSearch, SubpartSearch, MachiningSearch]

HITS = 12


@dataclass(frozen=True)
class Query:
    """A copy of all that a search needs, so that the user may go on designing meanwhile."""

    kind: str  # one of akin's four, or "mating"
    title: str
    brep: str
    faces: list[int]  # FreeCAD's numbers; none for the whole shape
    patches: list[Patch]  # of all its faces, where some are picked


def _faces_made_by(feature: Any) -> list[int]:
    """Those of a Part Design feature's faces that its body did not have before it."""
    if feature.BaseFeature is None:
        return []
    old = faces_on(feature.Shape, feature.BaseFeature.Shape)
    return [number for number in range(1, len(feature.Shape.Faces) + 1) if number not in old]


def _is_design_feature(pick: Pick) -> bool:
    return bool(pick.object.isDerivedFrom("PartDesign::Feature"))


def _chosen() -> tuple[Pick, list[int]]:
    """The object to search with, and its picked faces."""
    selected = picks()
    if len({(pick.top, pick.path) for pick in selected}) > 1:
        raise Advice("Pick one object, or faces of one object.")
    if selected:
        return selected[0], sorted({pick.face for pick in selected if pick.face is not None})
    return _design(), []


def _design() -> Pick:
    design = design_in_hand()
    if design is None:
        raise Advice("There is no solid to search with yet. Pad or revolve a sketch, or add a box.")
    return design


def _query(kind: str, pick: Pick, faces: list[int], is_feature: bool) -> Query:
    shape, title = pick.shape, pick.object.Label
    if not shape.Solids:
        raise Advice(f"{title} has no solid. Pick a body or its faces, or pad the sketch first.")

    if faces and kind in ("shape", "machining"):
        faces = []
    elif faces:
        owner = (body_of(pick.object) or pick.object).Label
        title = f"{len(faces)} faces of {owner}" if len(faces) > 1 else f"a face of {owner}"
    elif is_feature and kind != "machining":
        faces = _faces_made_by(pick.object)

    # A shape search takes no faces, so it gets the solid that the feature adds or removes.
    if faces and kind == "shape":
        own = getattr(pick.object, "AddSubShape", Part.Shape())
        shape, faces = own if own.Solids else shape, []
    patches = [patch_of(face) for face in shape.Faces] if faces else []
    return Query(kind, title, shape.exportBrepToString(), faces, patches)


def query_of_selection(kind: str) -> Query:
    pick, faces = _chosen()
    return _query(kind, pick, faces, is_feature=not faces and _is_design_feature(pick))


def query_of_design(kind: str) -> Query:
    """The whole design, whatever is picked just now."""
    return _query(kind, _design(), [], is_feature=False)


def _picked_ids(client: akin.Client, upload: akin.Upload, query: Query) -> Optional[list[int]]:
    if not query.faces:
        return None
    ids = akin_ids(client.inspect(upload, whole=True).parts[0], query.patches)
    for number in query.faces:
        if number not in ids:
            raise Advice(f"akin could not read Face{number}. Check the geometry, or leave it out.")
    return sorted({ids[number] for number in query.faces})


def ask(client: akin.Client, query: Query) -> Found:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "design.brep")
        path.write_text(query.brep, encoding="utf-8")
        upload = client.upload(path)

    flags = {"top": HITS, "whole": True, "faces": _picked_ids(client, upload, query)}
    if query.kind == "shape":
        return client.search("shape", upload, **flags)
    if query.kind == "subpart":
        return client.search("subpart", upload, **flags)
    if query.kind == "machining":
        return client.search("machining", upload, **flags)
    return client.search("feature", upload, mating=query.kind == "mating", **flags)
