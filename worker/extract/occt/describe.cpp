// A shape's MDAAM and its tables: its faces, with the pieces of one surface merged, and how they
// meet.
#include "worker/extract/occt/geometry.hpp"

#include <BRepGProp.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Vertex.hxx>

#include <set>

namespace
{

struct EdgeUse {
    uint32_t face;
    TopoDS_Edge edge; // oriented as in that face
};

struct Border {
    std::set<enum convexity> convexities;
    std::vector<Curve> curves;
    double length = 0;
};

using Edges = std::vector<std::vector<EdgeUse>>;

Edges uses_of_edges(const std::vector<Surface> &surfaces)
{
    TopTools_IndexedMapOfShape edges;
    Edges uses;
    for (uint32_t face = 0; face < surfaces.size(); face++)
        for (TopExp_Explorer at(surfaces[face].face, TopAbs_EDGE); at.More(); at.Next()) {
            const TopoDS_Edge &edge = TopoDS::Edge(at.Current());
            if (BRep_Tool::Degenerated(edge) || edge.Orientation() > TopAbs_REVERSED)
                continue;
            size_t index = static_cast<size_t>(edges.Add(edge)) - 1;
            uses.resize(std::max(uses.size(), index + 1));
            uses[index].push_back({face, edge});
        }
    return uses;
}

// For each surface, the one that it is a piece of. Splines are one where they bend alike. A stretch
// of such a run that happens to be plain belongs to it, if the file writes that form plainly
// elsewhere.
uint32_t *merge_pieces(struct arena *arena, const std::vector<Surface> &surfaces,
                       const Edges &edges)
{
    uint32_t *pieces = partition_new(arena, surfaces.size());
    std::set<enum face_type> written_plainly = {FACE_SPLINE, FACE_OTHER};
    for (const Surface &surface : surfaces)
        if (!surface.is_written_as_spline())
            written_plainly.insert(surface.form.type);
    auto is_free = [&](const Surface &surface) {
        return surface.is_written_as_spline() && written_plainly.count(surface.form.type);
    };
    for (const auto &uses : edges) {
        const Surface &a = surfaces[uses.front().face], &b = surfaces[uses.back().face];
        if (uses.size() == 2 && &a != &b &&
            (surfaces_same(&a.form, &b.form) ||
             (std::max(a.form.type, b.form.type) > FACE_TORUS && is_free(a) && is_free(b) &&
              bend_alike(uses[0].edge, a, b))))
            partition_join(pieces, uses[0].face, uses[1].face);
    }
    return pieces;
}

// Gives each surface's face.
std::vector<size_t> add_faces(struct arena *arena, const std::vector<Surface> &surfaces,
                              const Edges &edges, const StepIds &step_ids, struct brep &brep)
{
    struct part &part = *brep.part;
    uint32_t *pieces = merge_pieces(arena, surfaces, edges);
    std::vector<std::pair<bool, double>> leading(surfaces.size(), {false, -1});
    std::vector<size_t> place(surfaces.size());
    part.faces = ARENA_ARRAY(arena, struct face, surfaces.size());
    brep.faces = ARENA_ARRAY(arena, struct brep_face, surfaces.size());
    for (uint32_t i = 0; i < surfaces.size(); i++) {
        uint32_t lowest = partition_find(pieces, i);
        place[i] = lowest == i ? part.face_count++ : place[lowest];
        struct face &face = part.faces[place[i]];
        struct vec centre;
        double area = surfaces[i].measure(centre);
        if (!std::isfinite(area + vec_length(centre)))
            throw Refusal(STATUS_INVALID, "its face " + std::to_string(i + 1) +
                                              " has no bounds; export the file again");
        // The largest piece gives the face its form, but a spline before any other.
        if (std::pair piece(!face_type_is_analytic(surfaces[i].form.type), area);
            piece > leading[lowest]) {
            leading[lowest] = piece;
            brep.faces[place[i]].surface = surfaces[i].form;
            face.type = surfaces[i].form.type;
            face.convexity = surfaces[i].form.convexity;
        }
        face.id = lowest + 1;
        face.area += area;
        part.area += area;
        vec_store(vec_step(vec_from(face.centre), vec_sub(centre, vec_from(face.centre)),
                           face.area > 0 ? area / face.area : 1),
                  face.centre);
        *ARENA_PUSH(arena, face.members, face.member_count) = i + 1;
        auto id = step_ids.find(surfaces[i].face.TShape().get());
        if (id != step_ids.end())
            *ARENA_PUSH(arena, face.step_ids, face.step_id_count) = id->second;
    }
    brep.face_count = part.face_count;
    return place;
}

void add_neighbours(struct arena *arena, const std::map<std::pair<size_t, size_t>, Border> &borders,
                    struct part &part)
{
    // In the order of the map, each face's neighbours ascend.
    for (const auto &[pair, border] : borders) {
        struct neighbour neighbour = {
            0, border.convexities.size() == 1 ? *border.convexities.begin() : CONVEXITY_MIXED,
            common_curve(border.curves), border.length};
        for (auto [own, other] : {pair, {pair.second, pair.first}}) {
            struct face &face = part.faces[own];
            neighbour.face = part.faces[other].id;
            *ARENA_PUSH(arena, face.neighbours, face.neighbour_count) = neighbour;
            face.perimeter += border.length;
        }
    }
}

void add_edges(struct arena *arena, const std::vector<Surface> &surfaces, const Edges &edges,
               const std::vector<size_t> &place, struct brep &brep)
{
    std::map<std::pair<size_t, size_t>, Border> borders;
    TopTools_IndexedMapOfShape vertices;
    for (const auto &uses : edges) {
        if (uses.size() == 1)
            brep.part->faces[place[uses[0].face]].perimeter += curve_of(uses[0].edge).length;
        // Where bodies touch along an edge, each has two faces there.
        for (size_t i = 0; i + 1 < uses.size(); i += 2) {
            size_t a = place[uses[i].face], b = place[uses[i + 1].face];
            if (a == b)
                continue;
            const TopoDS_Edge &shape = uses[i].edge;
            Border &border = borders[std::minmax(a, b)];
            const Curve &curve = border.curves.emplace_back(curve_of(shape));
            struct brep_edge &edge = *ARENA_PUSH(arena, brep.edges, brep.edge_count);
            edge.faces[0] = static_cast<uint32_t>(a);
            edge.faces[1] = static_cast<uint32_t>(b);
            edge.vertices[0] =
                static_cast<uint32_t>(vertices.Add(TopExp::FirstVertex(shape, true)) - 1);
            edge.vertices[1] =
                static_cast<uint32_t>(vertices.Add(TopExp::LastVertex(shape, true)) - 1);
            edge.curve = curve.type;
            edge.length = curve.length;
            measure_bend(shape, surfaces[uses[i].face], surfaces[uses[i + 1].face], edge);
            trace_edge(arena, shape, surfaces[uses[i].face].face, edge);
            border.convexities.insert(edge.convexity);
            border.length += curve.length;
        }
    }
    brep.vertex_count = static_cast<size_t>(vertices.Extent());
    add_neighbours(arena, borders, *brep.part);
}

} // namespace

void describe_shape(struct arena *arena, const TopoDS_Shape &shape, const StepIds &step_ids,
                    struct brep &brep)
{
    TopTools_IndexedMapOfShape faces;
    TopExp::MapShapes(shape, TopAbs_FACE, faces);
    std::vector<Surface> surfaces;
    surfaces.reserve(static_cast<size_t>(faces.Extent()));
    for (int i = 1; i <= faces.Extent(); i++)
        surfaces.emplace_back(TopoDS::Face(faces(i)));
    const Edges edges = uses_of_edges(surfaces);
    const std::vector<size_t> place = add_faces(arena, surfaces, edges, step_ids, brep);
    for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next()) {
        GProp_GProps properties;
        BRepGProp::VolumeProperties(solid.Current(), properties);
        brep.part->volume += std::abs(properties.Mass());
    }
    triangulate(shape, brep.part->area);
    add_edges(arena, surfaces, edges, place, brep);
    copy_triangles(arena, surfaces, place, brep);
    measure_box(surfaces, place, brep);
    brep_finish(arena, &brep);
}
