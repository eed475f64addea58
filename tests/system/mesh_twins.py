"""The corpus's meshes, beside the solids of the same names."""
from harness import CORPUS

MESHES = CORPUS / "meshes"
SOLID_FOLDERS = {
    "koch": "machines/koch",
    "watchy": "machines/watchy",
    "so-arm100": "exporters/so-arm100",
}

# These declare no unit, and are not in millimetres.
IN_METRES = [MESHES / f"watchy/{name}.STL" for name in ("Bottom", "Button", "Top")]

# The shares within which a twin has its solid's volume, and a hole that was found its diameter.
SAME_VOLUME, SAME_DIAMETER = 0.01, 0.02


def namesakes(folder):
    """Each mesh of a folder that has a solid of its name, with that solid."""
    solids = {path.stem: path for path in (CORPUS / SOLID_FOLDERS[folder]).iterdir()}
    meshes = sorted((MESHES / folder).glob("*.[sS][tT][lL]"))
    return [(mesh, solids[mesh.stem]) for mesh in meshes if mesh.stem in solids]


def add_meshes(akin, folder):
    """Gives the result of `add`. The parts are named as `meshes/koch/Leader_Base.STL`."""
    result = akin("add", MESHES / folder, "--into", "meshes")
    if folder == "watchy":
        akin("add", *IN_METRES, "--into", "meshes/watchy", "--units", "m")
    return result


def are_twins(mesh, solid):
    return abs(mesh["volume"] / solid["volume"] - 1) <= SAME_VOLUME


def holes_found(mesh, solid):
    """How many of the solid's holes the mesh has too, and how many the solid has."""
    left, wanted = (
        [f["dimensions"]["diameter"] for f in part["features"] if f["kind"] == "hole"]
        for part in (mesh, solid)
    )
    found = 0
    for diameter in wanted:
        nearest = min(left, key=lambda other: abs(other - diameter), default=0)
        if abs(nearest / diameter - 1) <= SAME_DIAMETER:
            left.remove(nearest)
            found += 1
    return found, len(wanted)
