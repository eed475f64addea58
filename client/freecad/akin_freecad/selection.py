"""What the user has picked, wherever it lies among parts, bodies and links."""
from dataclasses import dataclass
from typing import Any, Optional

import FreeCAD
import FreeCADGui
import Part


@dataclass(frozen=True)
class Pick:
    top: Any  # the object at the top of the tree
    path: str  # from there to the picked object, such as "Body.Pad."
    face: Optional[int]  # FreeCAD's number, or None for the whole object

    @property
    def object(self) -> Any:
        """The object that has the shape. For a link, that is the one that it leads to."""
        return (self.top.getSubObject(self.path, retType=1) or self.top).getLinkedObject(True)

    @property
    def shape(self) -> Any:
        """As it is shown, with the placements and scales of all that is above it."""
        return Part.getShape(self.top, self.path, needSubElement=False)


def _pick_of(top: Any, subname: str) -> Pick:
    *steps, element = subname.split(".")
    # FreeCAD 1.0 puts a lasting name, which starts with a semicolon, before the element's number.
    path = "".join(f"{step}." for step in steps if not step.startswith(";"))
    return Pick(top, path, int(element[len("Face") :]) if element.startswith("Face") else None)


def picks() -> list[Pick]:
    unresolved = 0
    return [
        _pick_of(selected.Object, subname)
        for selected in FreeCADGui.Selection.getSelectionEx("", unresolved)
        for subname in selected.SubElementNames or [""]
    ]


def _has_solid(candidate: Any) -> bool:
    return bool(Part.getShape(candidate).Solids)


def design_in_hand() -> Optional[Pick]:
    """The active body, or else the newest visible solid that is no part of another object."""
    if FreeCAD.ActiveDocument is None:
        return None
    view = FreeCADGui.ActiveDocument.ActiveView
    body = view.getActiveObject("pdbody") if hasattr(view, "getActiveObject") else None
    if body is not None and _has_solid(body):
        return Pick(body, "", None)
    for candidate in reversed(FreeCAD.ActiveDocument.RootObjects):
        if candidate.Visibility and _has_solid(candidate):
            return Pick(candidate, "", None)
    return None


def body_of(feature: Any) -> Any:
    """The Part Design body that this is, or is in, or else None."""
    for candidate in feature, feature.getParentGeoFeatureGroup():
        if candidate is not None and candidate.isDerivedFrom("PartDesign::Body"):
            return candidate
    return None
