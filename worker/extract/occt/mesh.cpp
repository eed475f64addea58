// Meshes a shape, and copies the triangles out of OCCT twice: in double precision by face for the
// analysis, and as the flat arrays of a struct mesh for drawing.
#include "worker/extract/occt/describe.hpp"
#include "worker/extract/occt/edge.hpp"
#include "worker/extract/occt/thresholds.hpp"

extern "C" {
#include "worker/analyze/drawing.h"
}

#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Tool.hxx>
#include <Poly_PolygonOnTriangulation.hxx>
#include <Poly_Triangulation.hxx>

#include <algorithm>

namespace
{

// The segments of an edge whose face could not be meshed. They are enough to show an arc.
constexpr int STEPS_WITHOUT_MESH = 8;

// The arrays of a struct mesh, while they grow.
struct MeshBuffers {
    struct buffer points = {};
    struct buffer faces = {};
    struct buffer triangles = {};
    size_t point_count = 0;
};

// The points of the face's mesh that lie on the edge; or where there are none, some on its curve.
std::vector<struct vec> edge_points(const TopoDS_Edge &edge, const TopoDS_Face &face)
{
    TopLoc_Location location;
    const Handle(Poly_Triangulation) &mesh = BRep_Tool::Triangulation(face, location);
    Handle(Poly_PolygonOnTriangulation) polygon;
    if (!mesh.IsNull())
        polygon = BRep_Tool::PolygonOnTriangulation(edge, mesh, location);
    if (polygon.IsNull())
        return sample_curve(BRepAdaptor_Curve(edge), STEPS_WITHOUT_MESH);

    std::vector<struct vec> points;
    for (int i = 1; i <= polygon->NbNodes(); i++)
        points.push_back(to_vec(mesh->Node(polygon->Node(i)).Transformed(location).XYZ()));
    return points;
}

// The indices of a triangle's corners among its mesh's nodes, from 0.
std::array<size_t, 3> triangle_corners(const Poly_Triangle &triangle, bool flipped)
{
    int a, b, c;
    triangle.Get(a, b, c);
    if (flipped)
        std::swap(b, c);
    return {static_cast<size_t>(a - 1), static_cast<size_t>(b - 1), static_cast<size_t>(c - 1)};
}

// Appends one piece's points and triangles to its face, and to the mesh to draw.
void copy_piece(struct arena *arena, const Piece &piece, struct brep &brep, MeshBuffers &buffers)
{
    TopLoc_Location location;
    const Handle(Poly_Triangulation) &mesh =
        BRep_Tool::Triangulation(piece.geometry.face, location);
    if (mesh.IsNull())
        return;

    struct brep_face &face = brep.faces[piece.face_index];
    const size_t first_in_face = face.point_count;
    const size_t first_in_mesh = buffers.point_count;
    const auto face_id = static_cast<float>(brep.part->faces[piece.face_index].id);
    for (int node = 1; node <= mesh->NbNodes(); node++) {
        const struct vec point = to_vec(mesh->Node(node).Transformed(location).XYZ());
        *ARENA_PUSH(arena, face.points, face.point_count) = point;
        drawing_append_point(&buffers.points, point);
        buffer_append(&buffers.faces, &face_id, sizeof face_id);
        buffers.point_count++;
    }

    // Triangles have to run anticlockwise from outside. OCCT's follow the surface, so a reversed
    // face flips them, and so does a location that mirrors.
    const bool reversed = piece.geometry.face.Orientation() == TopAbs_REVERSED;
    const bool mirrored = location.Transformation().IsNegative();
    for (int i = 1; i <= mesh->NbTriangles(); i++) {
        const auto corners = triangle_corners(mesh->Triangle(i), reversed != mirrored);
        struct triangle &triangle = *ARENA_PUSH(arena, face.triangles, face.triangle_count);
        triangle.a = face.points[first_in_face + corners[0]];
        triangle.b = face.points[first_in_face + corners[1]];
        triangle.c = face.points[first_in_face + corners[2]];

        for (size_t corner : corners) {
            const auto index = static_cast<uint32_t>(first_in_mesh + corner);
            buffer_append(&buffers.triangles, &index, sizeof index);
        }
    }
}

} // namespace

void triangulate(const TopoDS_Shape &shape, double area)
{
    IMeshTools_Parameters fineness;
    fineness.Deflection = std::max(MESH_DEFLECTION_SHARE * std::sqrt(area), MIN_MESH_DEFLECTION);
    fineness.Angle = MESH_ANGLE;

    // A mesh that came with the file would make the part depend on how it was saved.
    BRepTools::Clean(shape);
    // The constructor does the work, and leaves a mesh on each face.
    BRepMesh_IncrementalMesh mesher(shape, fineness);
}

void trace_edge(struct arena *arena, const TopoDS_Edge &edge, const TopoDS_Face &face,
                struct brep_edge &traced)
{
    std::vector<struct vec> points = edge_points(edge, face);
    if (edge.Orientation() == TopAbs_REVERSED)
        std::reverse(points.begin(), points.end());

    traced.point_count = points.size();
    traced.points = ARENA_ARRAY(arena, struct vec, points.size());
    std::copy(points.begin(), points.end(), traced.points);
}

void copy_mesh(struct arena *arena, const std::vector<Piece> &pieces, struct brep &brep)
{
    MeshBuffers buffers;
    for (const Piece &piece : pieces)
        copy_piece(arena, piece, brep, buffers);

    brep.mesh.points = buffer_finish(&buffers.points, arena);
    brep.mesh.faces = buffer_finish(&buffers.faces, arena);
    brep.mesh.triangles = buffer_finish(&buffers.triangles, arena);
    drawing_set_lines(arena, &brep);
}
