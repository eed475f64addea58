"""Searching and reusing an akin library from inside FreeCAD.

    workbench.py       what FreeCAD is told of: the workbench, its command and the preferences
    panel.py           the docked widgets
    actions.py         what each of its buttons does
    background.py      runs requests on threads, so that FreeCAD never waits for the network
    query.py           turns the selection into a query
    selection.py       finds what is picked, among parts, bodies and links
    faces.py           finds akin's faces among FreeCAD's
    hits.py            fetches a hit, and opens or inserts it
    pieces.py          finds the solid of a sub-part, and the face that it stands on
    placing.py         places it on a face, as a solid or through feature_copy.py
    safe_document.py   reads another person's FreeCAD file without running anything in it
    check_in.py        warns of duplicates, and checks the document in

Only FreeCAD's main thread may touch its objects. A function that takes an `akin.Client` runs on
another thread, and so deals in plain values alone.
"""


class Advice(Exception):
    """Something that the user has to do first. Its text is shown as it is."""
