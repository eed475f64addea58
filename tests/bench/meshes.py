"""Meshes: how well they stand for their solids, and what their check-in costs as they grow."""
import math
import shutil

from check_in import adding
from report import at_least, at_most, figure, table, targets
from workload import WORK, harness

# These are in tests/system, which `workload` has put on the path.
import mesh_files  # isort: skip
import mesh_twins  # isort: skip

Mesh = tuple


def plate(triangles: int) -> Mesh:
    side = round(math.sqrt(triangles / (6 * 64)))
    return mesh_files.perforated(side, side, 64)


# Each gives a mesh of about so many triangles.
KINDS = {
    "A turned part, meshed ever finer": lambda count: mesh_files.knob(
        12 * round(math.sqrt(count * 1.2) / 12)
    ),
    "A plate with ever more holes": plate,
    "A scan": lambda count: mesh_files.scan(round(math.sqrt(count)), 0.01),
}


def growth() -> str:
    rows, ratios = [], []
    WORK.mkdir(parents=True, exist_ok=True)
    for kind, make in KINDS.items():
        costs = []
        for count in 100_000, 300_000, 1_000_000:
            mesh = mesh_files.turned(make(count), 1)
            (WORK / "mesh.stl").write_bytes(mesh_files.stl(mesh))
            _, seconds, mebibytes = adding(WORK / "mesh.stl")
            costs.append((len(mesh[1]), seconds, mebibytes))
            rows.append([kind, *map(figure, costs[-1])])
        for place, name in (1, "time"), (2, "memory"):
            first, last = (cost[place] / cost[0] for cost in (costs[0], costs[-1]))
            ratios.append(
                [f"{kind}: {name} for each triangle, last over first", *at_most(last / first, 1.2)]
            )
    headings = ["Mesh", "Triangles", "Check-in, CPU seconds", "Peak MiB"]
    return table(headings, rows) + "\n" + targets(ratios)


def is_copy(akin: harness.Akin, hit: dict, names: tuple[str, str]) -> bool:
    """Whether what was hit, be it a part or one of its bodies, is a copy of one of these."""
    if "body" not in hit:
        return any(akin("compare", name, hit["name"])["relation"] != "different" for name in names)
    (body,) = (body for body in akin.part(hit["name"])["bodies"] if body["name"] == hit["body"])
    return any(
        all(math.isclose(body[key], part[key], rel_tol=1e-5) for key in ("volume", "area"))
        for part in map(akin.part, names)
    )


def finds_first(akin: harness.Akin, query: str, twin: str) -> tuple[bool, float]:
    """Whether only copies of either come before the query's twin, and the twin's score."""
    hits = akin("search", "shape", query, "--top", 20)["hits"]
    for hit in hits:
        if hit["name"] == twin:
            return True, hit["score"]
        if not is_copy(akin, hit, (query, twin)):
            break
    return False, next((hit["score"] for hit in hits if hit["name"] == twin), 0)


def twins() -> str:
    shutil.rmtree(WORK / "twins", ignore_errors=True)
    akin = harness.Akin("--library", WORK / "twins")
    for folder in mesh_twins.MESHES.iterdir():
        mesh_twins.add_meshes(akin, folder.name)
    for folder, solids in mesh_twins.SOLID_FOLDERS.items():
        akin("add", harness.CORPUS / solids, "--into", "solids", status=None)

    searches, holes, exported = [], [], []
    for folder in mesh_twins.SOLID_FOLDERS:
        for mesh_path, solid_path in mesh_twins.namesakes(folder):
            names = f"meshes/{folder}/{mesh_path.name}", f"solids/{folder}/{solid_path.name}"
            mesh, solid = (akin.part(name, "--whole") for name in names)
            if mesh_twins.are_twins(mesh, solid):
                searches += [finds_first(akin, *names), finds_first(akin, *names[::-1])]
                holes.append(mesh_twins.holes_found(mesh, solid))
                exported.append(akin("compare", *names)["relation"] == "exported")

    found, wanted = map(sum, zip(*holes))
    firsts, scores = zip(*searches)
    return targets(
        [
            [
                f"Share of {len(firsts)} searches by shape with the twin first",
                *at_least(sum(firsts) / len(firsts), 1),
            ],
            ["Lowest score of a twin", *at_least(min(scores), 0.95)],
            [
                f"Share of the solids' {wanted} holes found on the meshes",
                *at_least(found / wanted, 0.9),
            ],
            [f"Of {len(exported)} twins, those related as `exported`", sum(exported), ""],
        ]
    )
