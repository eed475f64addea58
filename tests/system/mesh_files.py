"""Makes meshes, and writes them in each format that akin reads.

A mesh is a pair of arrays: its points, and the three indices of each triangle.
"""
import base64
import io
import json
import struct
import zipfile

import numpy as np


def joined(*meshes):
    starts = np.cumsum([0, *(len(points) for points, _ in meshes)])
    return np.vstack([points for points, _ in meshes]), np.vstack(
        [triangles + start for (_, triangles), start in zip(meshes, starts)]
    )


def moved(mesh, by):
    return mesh[0] + by, mesh[1]


def scaled(mesh, by):
    return mesh[0] * by, mesh[1]


def inside_out(mesh):
    return mesh[0], mesh[1][:, ::-1]


def turned(mesh, seed):
    axes = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    return mesh[0] @ (axes * np.linalg.det(axes)), mesh[1]


def between_rings(rings):
    """Joins each closed ring of points to the next, and the last to the first."""
    count, steps, _ = rings.shape
    here = np.arange(count * steps).reshape(count, steps)
    beside, above = np.roll(here, -1, axis=1), np.roll(here, -1, axis=0)
    across = np.roll(beside, -1, axis=0)
    triangles = np.stack([here, beside, across, here, across, above], axis=-1)
    return rings.reshape(-1, 3), triangles.reshape(-1, 3)


def revolved(profile, steps):
    """The solid that an anticlockwise outline of radii and heights sweeps about z."""
    angles = np.arange(steps) * 2 * np.pi / steps
    radii, heights = np.array(profile, float).T[:, :, None]
    rings = radii * np.cos(angles), radii * np.sin(angles), heights + 0 * angles
    return between_rings(np.stack(rings, axis=-1))


def arc(centre, radius, first, last, steps):
    """Points of an outline, between two angles in degrees."""
    angles = np.radians(np.linspace(first, last, steps + 1))
    return list(np.c_[np.cos(angles), np.sin(angles)] * radius + centre)


def extruded(outline, height):
    """The prism over an anticlockwise outline, which is convex."""
    count = len(outline)
    points, walls = between_rings(np.array([np.c_[outline, [up] * count] for up in (0, height)]))
    fan = np.array([(0, i, i + 1) for i in range(1, count - 1)])
    return points, np.vstack([walls[: 2 * count], fan[:, ::-1], fan + count])


def box(x, y, z):
    return extruded(np.array([(0, 0), (x, 0), (x, y), (0, y)], float), z)


def knob(steps):
    """It has each kind of face: a Ø6.6 bore with a countersink, a Ø30 flange, a fillet of R3 at
    the foot of a Ø16 neck, and a dome of R8."""
    dome = arc((0, 20), 8, 0, 50, steps // 6)
    fillet = arc((11, 8), 3, 270, 180, steps // 4)
    return revolved(
        [(5.3, 0), (15, 0), (15, 5), *fillet, *dome, (3.3, dome[-1][1]), (3.3, 2)], steps
    )


def perforated(columns, rows, steps, diameter=4, pitch=10, thickness=3):
    """A plate with a hole in each square of a grid. The steps are a multiple of 8."""
    angles = np.arange(steps) * 2 * np.pi / steps
    circle = np.c_[np.cos(angles), np.sin(angles)]
    square = (circle / abs(circle).max(axis=1, keepdims=True) * pitch / 2).round(6)
    hole = circle * diameter / 2
    outline = (hole, 0), (square, 0), (square, thickness), (hole, thickness)
    points, triangles = between_rings(
        np.array([np.c_[ring, np.full(steps, height)] for ring, height in outline])
    )
    places = np.array([(x, y, 0) for x in range(columns) for y in range(rows)]) * pitch
    points, triangles = joined(*((points + place, triangles) for place in places))

    # The walls between the squares are left out.
    is_wall = np.arange(len(triangles)) // (2 * steps) % 4 == 1
    middles = points[triangles].mean(axis=1)[:, :2]
    is_inner = (abs(middles - places[-1, :2] / 2) < (places[-1, :2] + pitch) / 2 - 1e-6).all(axis=1)
    return points, triangles[~(is_wall & is_inner)]


def scan(steps, noise, seed=1):
    """A lumpy ring, as a scanner would see it. It has the square of `steps` triangles."""
    points, triangles = revolved(arc((30, 0), 10, 0, 360, steps // 2)[:-1], steps)
    points = points * (1 + 0.05 * np.sin(points[:, [1, 2, 0]] / 5))
    return points + np.random.default_rng(seed).normal(0, noise, points.shape), triangles


def of_solid(akin, part, scratch):
    """The mesh that akin draws a solid with, whose points lie on its true surfaces."""
    akin("export", part, "--as", "glb", "-o", scratch / "drawn.glb")
    content = (scratch / "drawn.glb").read_bytes()
    (length,) = struct.unpack_from("<I", content, 12)
    document, data = json.loads(content[20 : 20 + length]), content[28 + length :]

    def read(index, kind, width):
        accessor = document["accessors"][index]
        start = document["bufferViews"][accessor["bufferView"]].get("byteOffset", 0)
        return np.frombuffer(data, kind, accessor["count"] * width, start).reshape(-1, 3)

    faces = document["meshes"][0]["primitives"][0]
    points = read(faces["attributes"]["POSITION"], "<f4", 3)
    return points.astype(float), read(faces["indices"], "<u4", 1).astype(int)


def stl(mesh, header=b""):
    points, triangles = mesh
    rows = np.zeros(len(triangles), [("normal", "<f4", 3), ("at", "<f4", (3, 3)), ("more", "<u2")])
    rows["at"] = points[triangles]
    return header.ljust(80) + struct.pack("<I", len(rows)) + rows.tobytes()


def text_stl(mesh, name="", digits="e"):
    lines = [f"solid {name}"]
    for corners in mesh[0][mesh[1]]:
        lines += ["  facet normal 0 0 0", "    outer loop"]
        lines += [f"      vertex {x:{digits}} {y:{digits}} {z:{digits}}" for x, y, z in corners]
        lines += ["    endloop", "  endfacet"]
    return "\n".join([*lines, f"endsolid {name}", ""]).encode()


def obj(head="", **objects):
    lines, start = [head], 1
    for name, (points, polygons) in objects.items():
        lines += [f"o {name}", *(f"v {x:f} {y:f} {z:f}" for x, y, z in points)]
        lines += ["f " + " ".join(str(start + index) for index in face) for face in polygons]
        start += len(points)
    return "\n".join([*lines, ""]).encode()


def ply(mesh, encoding="binary_little_endian"):
    points, polygons = mesh
    head = (
        f"ply\nformat {encoding} 1.0\nelement vertex {len(points)}\n"
        "property float x\nproperty float y\nproperty float z\nproperty uchar red\n"
        f"element face {len(polygons)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    rows = [("fffB", (*point, 9)) for point in points]
    rows += [(f"B{len(face)}i", (len(face), *face)) for face in polygons]
    if encoding == "ascii":
        return (head + "".join(" ".join(map(str, row)) + "\n" for _, row in rows)).encode()
    order = ">" if "big" in encoding else "<"
    return head.encode() + b"".join(struct.pack(order + kinds, *row) for kinds, row in rows)


def gltf_document(mesh, nodes=({},), **more):
    """The JSON and the buffer. Each node places the mesh, whose millimetres become metres."""
    points, indices = (mesh[0] / 1000).astype("<f4"), mesh[1].astype("<u4").ravel()
    document = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": list(range(len(nodes)))}],
        "nodes": [{"mesh": 0, **node} for node in nodes],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": len(points), "type": "VEC3"},
            {"bufferView": 1, "componentType": 5125, "count": len(indices), "type": "SCALAR"},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": points.nbytes},
            {"buffer": 0, "byteOffset": points.nbytes, "byteLength": indices.nbytes},
        ],
        "buffers": [{"byteLength": points.nbytes + indices.nbytes}],
    }
    return document | more, points.tobytes() + indices.tobytes()


def gltf(mesh, uri=None, **more):
    document, data = gltf_document(mesh, **more)
    embedded = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    document["buffers"][0]["uri"] = uri or embedded
    return json.dumps(document).encode()


def glb(mesh, **more):
    document, data = gltf_document(mesh, **more)
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text
    chunks += struct.pack("<I4s", len(data), b"BIN") + data
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def model_object(number, mesh, attributes=""):
    vertices = "".join(f'<vertex x="{x:f}" y="{y:f}" z="{z:f}"/>' for x, y, z in mesh[0])
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh[1])
    return (
        f'<object id="{number}" {attributes}><mesh><vertices>{vertices}</vertices>'
        f"<triangles>{triangles}</triangles></mesh></object>"
    )


def model(resources, build='<item objectid="1"/>', unit="millimeter"):
    """The XML of a 3MF model."""
    return (
        f'<model unit="{unit}" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" '
        'xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06">'
        f"<resources>{resources}</resources><build>{build}</build></model>"
    )


def three_mf(root, **others):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "_rels/.rels",
            '<Relationships><Relationship Target="/3D/main.model" Id="a" '
            'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>',
        )
        for name, text in {"main": root, **others}.items():
            archive.writestr(f"3D/{name}.model", text)
    return packed.getvalue()


def in_every_format(mesh):
    return {
        "binary.stl": stl(mesh, b"solid, as some binary files say"),
        "text.stl": text_stl(mesh),
        "a.obj": obj(Knob=mesh),
        "text.ply": ply(mesh, "ascii"),
        "little.ply": ply(mesh),
        "big.ply": ply(mesh, "binary_big_endian"),
        "a.gltf": gltf(mesh),
        "a.glb": glb(mesh),
        "a.3mf": three_mf(model(model_object(1, mesh))),
    }
