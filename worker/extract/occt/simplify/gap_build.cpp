// On a curved face, each edge also needs its curve in the parameters of the surface, which OCCT
// calls a pcurve. Those parameters repeat with each turn round a cylinder, so each new pcurve is
// moved by whole turns until it starts where the one before it in the loop ends.
#include "worker/extract/occt/simplify/gap_tables.hpp"

#include <BRepCheck_Analyzer.hxx>
#include <BRepLib.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Geom2d_Curve.hxx>
#include <GeomAPI_Interpolate.hxx>
#include <GeomProjLib.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_Circle.hxx>
#include <Geom_Line.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>
#include <Precision.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Wire.hxx>

#include <algorithm>
#include <map>

namespace
{

// Millimetres by which a new edge may miss its faces, as one that a CAD system has written may.
constexpr double EDGE_TOLERANCE = 1e-5;

// The steps of a new spline: at least so many, and so many for each that its track was traced in.
constexpr int SPLINE_MIN_STEPS = 8;
constexpr double SPLINE_STEPS_PER_TRACED = 1.5;

// ---- Edges

// A curve whose parameter runs from 0 to `last` along the edge.
struct Curve {
    Handle(Geom_Curve) geometry;
    double last;
};

Curve spline_along(const struct track &track, double length)
{
    const double *traced =
        std::lower_bound(track.distances, track.distances + track.point_count, length);
    const int steps =
        SPLINE_MIN_STEPS +
        static_cast<int>(SPLINE_STEPS_PER_TRACED * static_cast<double>(traced - track.distances));
    const Handle(TColgp_HArray1OfPnt) points = new TColgp_HArray1OfPnt(1, steps + 1);
    for (int step = 0; step <= steps; step++)
        points->SetValue(step + 1, to_xyz(track_point(&track, length * step / steps)));

    const bool is_periodic = false;
    GeomAPI_Interpolate spline(points, is_periodic, Precision::Confusion());
    spline.Load(to_xyz(track.heading), to_xyz(track_heading(&track, length)), false);
    spline.Perform();
    const Handle(Geom_Curve) curve(spline.Curve().get());
    return {curve, curve->LastParameter()};
}

Curve curve_along(const struct track &track, double length)
{
    if (track.type == CURVE_LINE)
        return {new Geom_Line(to_xyz(track.start), to_xyz(track.heading)), length};
    if (track.type == CURVE_SPLINE)
        return spline_along(track, length);

    const struct vec radial = vec_sub(track.start, track.centre);
    const gp_Ax2 frame(to_xyz(track.centre), to_xyz(vec_cross(radial, track.heading)),
                       to_xyz(radial));
    return {new Geom_Circle(frame, vec_length(radial)), length / vec_length(radial)};
}

// Widens the vertex's tolerance, if the curve does not quite reach it.
void add_end(TopoDS_Edge &edge, const TopoDS_Vertex &vertex, TopAbs_Orientation end,
             const gp_Pnt &reached)
{
    const BRep_Builder builder;
    builder.UpdateVertex(vertex, BRep_Tool::Pnt(vertex).Distance(reached) + EDGE_TOLERANCE);
    builder.Add(edge, vertex.Oriented(end));
}

TopoDS_Edge build_edge(const GapTables &tables, const struct half_edge &half_edge)
{
    const Curve curve = curve_along(half_edge.track, half_edge.length);
    const BRep_Builder builder;
    TopoDS_Edge edge;
    builder.MakeEdge(edge, curve.geometry, EDGE_TOLERANCE);
    add_end(edge, tables.vertices[half_edge.from], TopAbs_FORWARD, curve.geometry->Value(0));
    add_end(edge, tables.vertices[half_edge.to], TopAbs_REVERSED,
            curve.geometry->Value(curve.last));
    builder.Range(edge, 0, curve.last);
    return edge;
}

// ---- Faces

// The half-edges of a loop, without the mere links.
using Loop = std::vector<uint32_t>;

// The loops of all the hosts that have become one face. The rim is no longer among them.
std::vector<Loop> loops_of(const GapTables &tables, uint32_t host)
{
    const struct gap &gap = tables.gap;
    std::vector<bool> is_listed(gap.half_edge_count);
    std::vector<Loop> loops;
    for (uint32_t first = 0; first < gap.half_edge_count; first++) {
        const struct half_edge &half_edge = gap.half_edges[first];
        if (half_edge.point_count > 0 || partition_find(gap.faces, half_edge.host) != host)
            continue;

        Loop loop;
        for (uint32_t i = first; !is_listed[i]; i = gap.half_edges[i].next) {
            is_listed[i] = true;
            if (!tables.edges[i].IsNull())
                loop.push_back(i);
        }
        if (!loop.empty())
            loops.push_back(loop);
    }
    return loops;
}

Handle(Geom_Surface) whole_surface_of(const TopoDS_Face &face)
{
    Handle(Geom_Surface) surface = BRep_Tool::Surface(face);
    const auto trimmed = Handle(Geom_RectangularTrimmedSurface)::DownCast(surface);
    return trimmed.IsNull() ? surface : trimmed->BasisSurface();
}

// An edge's pcurve, with its parameters at the start and the end of the half-edge.
struct Pcurve {
    Handle(Geom2d_Curve) geometry;
    double start = 0;
    double end = 0;
};

// The edge's own pcurve if it has one on that face, and else a new one.
Pcurve pcurve_of(const TopoDS_Edge &edge, const TopoDS_Face &face, bool &is_new)
{
    Pcurve pcurve;
    pcurve.geometry = BRep_Tool::CurveOnSurface(edge, face, pcurve.start, pcurve.end);
    is_new = pcurve.geometry.IsNull();
    if (is_new) {
        const Handle(Geom_Curve) curve = BRep_Tool::Curve(edge, pcurve.start, pcurve.end);
        double tolerance = EDGE_TOLERANCE;
        if (!curve.IsNull())
            pcurve.geometry = GeomProjLib::Curve2d(curve, pcurve.start, pcurve.end,
                                                   whole_surface_of(face), tolerance);
        if (pcurve.geometry.IsNull())
            throw Standard_Failure("an edge does not lie on its face");
    }
    if (edge.Orientation() == TopAbs_REVERSED)
        std::swap(pcurve.start, pcurve.end);
    return pcurve;
}

void move_to_start_near(Pcurve &pcurve, const gp_Pnt2d &place, const Geom_Surface &surface)
{
    const gp_Vec2d offset(pcurve.geometry->Value(pcurve.start), place);
    gp_Vec2d turns(0, 0);
    if (surface.IsUPeriodic())
        turns.SetX(offset.X() - std::remainder(offset.X(), surface.UPeriod()));
    if (surface.IsVPeriodic())
        turns.SetY(offset.Y() - std::remainder(offset.Y(), surface.VPeriod()));
    pcurve.geometry->Translate(turns);
}

// The new pcurves of a face, by half-edge.
using Pcurves = std::map<uint32_t, Handle(Geom2d_Curve)>;

// It starts after a half-edge that has its pcurve already, if the loop has one.
void project_loop(const GapTables &tables, const TopoDS_Face &face, Loop loop, Pcurves &added)
{
    const auto has_pcurve = [&](uint32_t half_edge) {
        double first = 0;
        double last = 0;
        return !BRep_Tool::CurveOnSurface(tables.edges[half_edge], face, first, last).IsNull();
    };
    std::rotate(loop.begin(), std::find_if(loop.begin(), loop.end(), has_pcurve), loop.end());

    const Handle(Geom_Surface) surface = whole_surface_of(face);
    gp_Pnt2d reached;
    for (const uint32_t half_edge : loop) {
        bool is_new = false;
        Pcurve pcurve = pcurve_of(tables.edges[half_edge], face, is_new);
        if (is_new && half_edge != loop.front())
            move_to_start_near(pcurve, reached, *surface);
        if (is_new)
            added[half_edge] = pcurve.geometry;
        reached = pcurve.geometry->Value(pcurve.end);
    }
}

// A seam is in its face twice, and has a pcurve for each. The first is that of the half-edge which
// runs forwards when the face does.
void store_pcurves(const GapTables &tables, const TopoDS_Face &face, const Pcurves &added)
{
    const BRep_Builder builder;
    for (const auto &[half_edge, pcurve] : added) {
        const TopoDS_Edge edge = TopoDS::Edge(tables.edges[half_edge].Oriented(TopAbs_FORWARD));
        const auto twin = added.find(tables.gap.half_edges[half_edge].twin);
        if (twin == added.end())
            builder.UpdateEdge(edge, pcurve, face, EDGE_TOLERANCE);
        else if (tables.edges[half_edge].Orientation() == face.Orientation())
            builder.UpdateEdge(edge, pcurve, twin->second, face, EDGE_TOLERANCE);
        else
            continue;

        // This measures how far the pcurve is off, and widens the edge's tolerance by that.
        builder.SameParameter(edge, false);
        BRepLib::SameParameter(edge, EDGE_TOLERANCE);
        for (TopExp_Explorer vertex(edge, TopAbs_VERTEX); vertex.More(); vertex.Next())
            builder.UpdateVertex(TopoDS::Vertex(vertex.Current()), BRep_Tool::Tolerance(edge));
    }
}

} // namespace

void build_edges(GapTables &tables)
{
    const struct gap &gap = tables.gap;
    for (size_t i = tables.vertices.size(); i < gap.vertex_count; i++)
        BRep_Builder().MakeVertex(tables.vertices.emplace_back(), to_xyz(gap.vertices[i]),
                                  EDGE_TOLERANCE);

    for (size_t i = tables.edges.size(); i < gap.half_edge_count; i++) {
        const struct half_edge &half_edge = gap.half_edges[i];
        TopoDS_Edge edge;
        if (half_edge.twin < i)
            edge = TopoDS::Edge(tables.edges[half_edge.twin].Reversed());
        else if (half_edge.twin != NO_HALF_EDGE)
            edge = build_edge(tables, half_edge);
        tables.edges.push_back(edge);
    }
}

TopoDS_Face build_face(const GapTables &tables, uint32_t host)
{
    const BRep_Builder builder;
    TopoDS_Face face = TopoDS::Face(tables.hosts[host].EmptyCopied());
    const std::vector<Loop> loops = loops_of(tables, host);

    Pcurves added;
    for (const Loop &loop : loops) {
        if (tables.gap.surfaces[host].type != FACE_PLANE)
            project_loop(tables, face, loop, added);
        TopoDS_Wire wire;
        builder.MakeWire(wire);
        for (const uint32_t half_edge : loop)
            builder.Add(wire, tables.edges[half_edge]);
        wire.Closed(true);
        builder.Add(face, wire);
    }
    store_pcurves(tables, face, added);
    return !loops.empty() && BRepCheck_Analyzer(face).IsValid() ? face : TopoDS_Face();
}
