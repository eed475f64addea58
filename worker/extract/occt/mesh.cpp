#include "worker/extract/occt/geometry.hpp"

#include <BRepAdaptor_Curve.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Tool.hxx>
#include <Poly_PolygonOnTriangulation.hxx>
#include <Poly_Triangulation.hxx>

namespace
{

void append_point(struct buffer &floats, struct vec point)
{
    const float xyz[] = {static_cast<float>(point.x), static_cast<float>(point.y),
                         static_cast<float>(point.z)};
    buffer_append(&floats, xyz, sizeof xyz);
}

} // namespace

void triangulate(const TopoDS_Shape &shape, double area)
{
    IMeshTools_Parameters fineness;
    fineness.Deflection = std::max(1.5e-3 * std::sqrt(area), 1e-5);
    fineness.Angle = 0.6;
    // A mesh that came with the file would make the part depend on how it was saved.
    BRepTools::Clean(shape);
    BRepMesh_IncrementalMesh mesher(shape, fineness);
}

void trace_edge(struct arena *arena, const TopoDS_Edge &edge, const TopoDS_Face &face,
                struct brep_edge &traced)
{
    const int steps_without_mesh = 8;
    TopLoc_Location place;
    const Handle(Poly_Triangulation) &mesh = BRep_Tool::Triangulation(face, place);
    Handle(Poly_PolygonOnTriangulation) polygon;
    if (!mesh.IsNull())
        polygon = BRep_Tool::PolygonOnTriangulation(edge, mesh, place);
    int count = polygon.IsNull() ? steps_without_mesh + 1 : polygon->NbNodes();
    traced.point_count = static_cast<size_t>(count);
    traced.points = ARENA_ARRAY(arena, struct vec, traced.point_count);
    for (int i = 0; i < count && !polygon.IsNull(); i++)
        traced.points[i] = plain(mesh->Node(polygon->Node(i + 1)).Transformed(place).XYZ());
    for (int i = 0; i < count && polygon.IsNull(); i++) {
        BRepAdaptor_Curve curve(edge);
        traced.points[i] = plain(
            curve
                .Value(curve.FirstParameter() +
                       (curve.LastParameter() - curve.FirstParameter()) * i / steps_without_mesh)
                .XYZ());
    }
    if (edge.Orientation() == TopAbs_REVERSED)
        std::reverse(traced.points, traced.points + count);
}

void copy_triangles(struct arena *arena, const std::vector<Surface> &surfaces,
                    const std::vector<size_t> &place, struct brep &brep)
{
    struct buffer points = {}, faces = {}, corners = {}, lines = {};
    for (size_t i = 0; i < surfaces.size(); i++) {
        TopLoc_Location location;
        const Handle(Poly_Triangulation) &mesh =
            BRep_Tool::Triangulation(surfaces[i].face, location);
        if (mesh.IsNull())
            continue;
        struct brep_face &face = brep.faces[place[i]];
        const size_t first = face.point_count, drawn = faces.size / sizeof(float);
        const auto id = static_cast<float>(brep.part->faces[place[i]].id);
        const bool reversed = (surfaces[i].face.Orientation() == TopAbs_REVERSED) !=
                              location.Transformation().IsNegative();
        for (int node = 1; node <= mesh->NbNodes(); node++) {
            append_point(points, *ARENA_PUSH(arena, face.points, face.point_count) =
                                     plain(mesh->Node(node).Transformed(location).XYZ()));
            buffer_append(&faces, &id, sizeof id);
        }
        for (int t = 1; t <= mesh->NbTriangles(); t++) {
            int nodes[3];
            mesh->Triangle(t).Get(nodes[0], nodes[reversed ? 2 : 1], nodes[reversed ? 1 : 2]);
            const struct vec *own = face.points + first;
            *ARENA_PUSH(arena, face.triangles, face.triangle_count) = {
                own[nodes[0] - 1], own[nodes[1] - 1], own[nodes[2] - 1]};
            for (int node : nodes) {
                const auto corner = static_cast<uint32_t>(drawn + static_cast<size_t>(node) - 1);
                buffer_append(&corners, &corner, sizeof corner);
            }
        }
    }
    EACH_IN (edge, brep.edges, brep.edge_count)
        for (size_t i = 1; i < edge->point_count; i++) {
            append_point(lines, edge->points[i - 1]);
            append_point(lines, edge->points[i]);
        }
    brep.mesh = {buffer_finish(&points, arena), buffer_finish(&faces, arena),
                 buffer_finish(&corners, arena), buffer_finish(&lines, arena)};
}
