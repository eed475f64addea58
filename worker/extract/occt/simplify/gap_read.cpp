#include "worker/extract/occt/face.hpp"
#include "worker/extract/occt/simplify/gap_tables.hpp"

#include <BRepAdaptor_Curve.hxx>
#include <BRepTools_WireExplorer.hxx>
#include <BRep_Tool.hxx>
#include <TopTools_DataMapOfShapeInteger.hxx>
#include <TopoDS.hxx>
#include <gp_Circ.hxx>

#include <algorithm>

namespace
{

// The steps in which a curved edge of the rim is sampled.
constexpr int RIM_STEPS = 12;

struct Reader {
    struct arena *arena;
    GapTables &tables;
    TopTools_IndexedMapOfShape removed_edges;
    TopTools_IndexedMapOfShape removed_vertices;
    TopTools_IndexedMapOfShape vertices;
    TopTools_DataMapOfShapeInteger first_half_edges;
};

bool touches(const TopoDS_Shape &face, const TopTools_IndexedMapOfShape &vertices)
{
    for (TopExp_Explorer vertex(face, TopAbs_VERTEX); vertex.More(); vertex.Next())
        if (vertices.Contains(vertex.Current()))
            return true;
    return false;
}

// A spline can't grow, even if it fits an analytic surface.
struct surface surface_to_grow(const TopoDS_Face &face)
{
    const bool within_outline = false;
    const GeomAbs_SurfaceType type = BRepAdaptor_Surface(face, within_outline).GetType();
    if (type == GeomAbs_Plane || type == GeomAbs_Cylinder || type == GeomAbs_Cone ||
        type == GeomAbs_Sphere || type == GeomAbs_Torus)
        return FaceGeometry(face).surface;

    struct surface spline = {};
    spline.type = FACE_SPLINE;
    return spline;
}

uint32_t vertex_index(Reader &reader, const TopoDS_Vertex &vertex)
{
    struct gap &gap = reader.tables.gap;
    const auto index = static_cast<uint32_t>(reader.vertices.Add(vertex) - 1);
    if (index == gap.vertex_count) {
        *ARENA_PUSH(reader.arena, gap.vertices, gap.vertex_count) =
            to_vec(BRep_Tool::Pnt(vertex).XYZ());
        reader.tables.vertices.push_back(vertex);
    }
    return index;
}

// The curve's parameter at a fraction of the way along an edge, as that is oriented.
double parameter_at(const BRepAdaptor_Curve &curve, double fraction)
{
    const bool is_reversed = curve.Edge().Orientation() == TopAbs_REVERSED;
    return interpolate(curve.FirstParameter(), curve.LastParameter(),
                       is_reversed ? 1 - fraction : fraction);
}

struct vec point_at(const BRepAdaptor_Curve &curve, double fraction)
{
    return to_vec(curve.Value(parameter_at(curve, fraction)).XYZ());
}

void sample_rim(struct arena *arena, const TopoDS_Edge &edge, struct half_edge &half_edge)
{
    const BRepAdaptor_Curve curve(edge);
    const int steps = curve.GetType() == GeomAbs_Line ? 1 : RIM_STEPS;
    for (int step = 0; step <= steps; step++)
        *ARENA_PUSH(arena, half_edge.points, half_edge.point_count) =
            point_at(curve, static_cast<double>(step) / steps);
}

// How an edge would go on backwards from its start. Some exporters write lines and circles as
// splines, so those are told by their points.
struct track track_behind(const TopoDS_Edge &edge)
{
    const BRepAdaptor_Curve curve(edge);
    gp_Pnt start;
    gp_Vec derivative;
    curve.D1(parameter_at(curve, 0), start, derivative);
    const double sense = edge.Orientation() == TopAbs_REVERSED ? 1 : -1;

    struct track track =
        track_line(to_vec(start.XYZ()), vec_unit(vec_scale(to_vec(derivative.XYZ()), sense)), 0);
    if (curve.GetType() == GeomAbs_Line)
        return track;
    if (curve.GetType() == GeomAbs_Circle)
        return track_circle(track.start, track.heading, to_vec(curve.Circle().Location().XYZ()));

    struct vec points[RIM_STEPS + 1];
    for (int step = 0; step <= RIM_STEPS; step++)
        points[step] = point_at(curve, static_cast<double>(step) / RIM_STEPS);
    struct vec centre;
    double radius = 0;
    if (curve_fit(points, COUNT_OF(points), &centre, &radius) != CURVE_LINE)
        track.type = CURVE_SPLINE;
    return track;
}

void add_half_edge(Reader &reader, const TopoDS_Edge &edge, uint32_t host)
{
    struct gap &gap = reader.tables.gap;
    const bool as_oriented = true;
    const TopoDS_Vertex start = TopExp::FirstVertex(edge, as_oriented);
    const auto index = static_cast<uint32_t>(gap.half_edge_count);

    struct half_edge half_edge = {};
    half_edge.host = host;
    half_edge.next = index + 1;
    half_edge.twin = NO_HALF_EDGE;
    half_edge.from = vertex_index(reader, start);
    half_edge.to = vertex_index(reader, TopExp::LastVertex(edge, as_oriented));
    if (reader.removed_edges.Contains(edge))
        sample_rim(reader.arena, edge, half_edge);
    else if (reader.removed_vertices.Contains(start) && !BRep_Tool::Degenerated(edge))
        half_edge.track = track_behind(edge);

    if (const int *twin = reader.first_half_edges.Seek(edge)) {
        half_edge.twin = static_cast<uint32_t>(*twin);
        gap.half_edges[*twin].twin = index;
    } else {
        reader.first_half_edges.Bind(edge, static_cast<int>(index));
    }
    *ARENA_PUSH(reader.arena, gap.half_edges, gap.half_edge_count) = half_edge;
    reader.tables.edges.push_back(edge);
}

// Returns whether the wire's edges make one closed loop.
bool add_loop(Reader &reader, const TopoDS_Wire &wire, uint32_t host)
{
    struct gap &gap = reader.tables.gap;
    const size_t first = gap.half_edge_count;
    for (BRepTools_WireExplorer at(wire, reader.tables.hosts[host]); at.More(); at.Next())
        add_half_edge(reader, at.Current(), host);
    if (wire.NbChildren() == 0 ||
        gap.half_edge_count - first != static_cast<size_t>(wire.NbChildren()))
        return false;

    gap.half_edges[gap.half_edge_count - 1].next = static_cast<uint32_t>(first);
    for (size_t i = first; i < gap.half_edge_count; i++)
        if (gap.half_edges[i].to != gap.half_edges[gap.half_edges[i].next].from)
            return false;
    return true;
}

} // namespace

bool read_gap(struct arena *arena, const TopoDS_Shape &shape, const Faces &removed,
              GapTables &tables)
{
    Reader reader = {arena, tables, {}, {}, {}, {}};
    for (const TopoDS_Shape &face : removed) {
        TopExp::MapShapes(face, TopAbs_EDGE, reader.removed_edges);
        TopExp::MapShapes(face, TopAbs_VERTEX, reader.removed_vertices);
    }

    const TopTools_MapOfShape is_removed = as_set(removed);
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next())
        if (!is_removed.Contains(face.Current()) &&
            touches(face.Current(), reader.removed_vertices))
            tables.hosts.push_back(TopoDS::Face(face.Current()));

    struct surface *surfaces = ARENA_ARRAY(arena, struct surface, tables.hosts.size());
    tables.gap.surfaces = surfaces;
    tables.gap.host_count = tables.hosts.size();
    for (uint32_t host = 0; host < tables.hosts.size(); host++) {
        surfaces[host] = surface_to_grow(tables.hosts[host]);
        for (TopExp_Explorer wire(tables.hosts[host], TopAbs_WIRE); wire.More(); wire.Next())
            if (!add_loop(reader, TopoDS::Wire(wire.Current()), host))
                return false;
    }
    return !tables.hosts.empty();
}
