// A shape's MDAAM: its faces, with the pieces of one surface merged, and how they meet.
#include "worker/extract/occt/geometry.hpp"

#include <BRepGProp.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

#include <algorithm>
#include <numeric>
#include <set>

namespace
{

struct EdgeUse {
    size_t face;
    TopoDS_Edge edge; // oriented as in that face
};

struct Border {
    std::set<enum convexity> convexities;
    std::vector<Curve> curves;
    double length = 0;
};

std::vector<std::vector<EdgeUse>> uses_of_edges(const std::vector<Surface> &surfaces)
{
    TopTools_IndexedMapOfShape edges;
    std::vector<std::vector<EdgeUse>> uses;
    for (size_t face = 0; face < surfaces.size(); face++)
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

// For each face, the lowest face of its surface.
std::vector<size_t> merge_pieces(const std::vector<Surface> &surfaces,
                                 const std::vector<std::vector<EdgeUse>> &edges)
{
    std::vector<size_t> lowest(surfaces.size());
    std::iota(lowest.begin(), lowest.end(), 0);
    auto root = [&](size_t face) {
        while (lowest[face] != face)
            face = lowest[face] = lowest[lowest[face]];
        return face;
    };
    for (const auto &uses : edges)
        if (uses.size() == 2 && same_surface(surfaces[uses[0].face], surfaces[uses[1].face])) {
            size_t a = root(uses[0].face), b = root(uses[1].face);
            lowest[std::max(a, b)] = std::min(a, b);
        }
    for (size_t face = 0; face < lowest.size(); face++)
        lowest[face] = root(face);
    return lowest;
}

void add_neighbours(struct arena *arena, const std::vector<Surface> &surfaces,
                    const std::vector<std::vector<EdgeUse>> &edges,
                    const std::vector<size_t> &place, struct part &part)
{
    std::map<std::pair<size_t, size_t>, Border> borders;
    for (const auto &uses : edges) {
        if (uses.size() == 1)
            part.faces[place[uses[0].face]].perimeter += curve_of(uses[0].edge).length;
        // Where bodies touch along an edge, each has two faces there.
        for (size_t i = 0; i + 1 < uses.size(); i += 2) {
            size_t a = place[uses[i].face], b = place[uses[i + 1].face];
            if (a == b)
                continue;
            Border &border = borders[std::minmax(a, b)];
            border.convexities.insert(
                edge_convexity(uses[i].edge, surfaces[uses[i].face], surfaces[uses[i + 1].face]));
            border.curves.push_back(curve_of(uses[i].edge));
            border.length += border.curves.back().length;
        }
    }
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

} // namespace

void describe_shape(struct arena *arena, const TopoDS_Shape &shape, const StepIds &step_ids,
                    struct part &part)
{
    TopTools_IndexedMapOfShape faces;
    TopExp::MapShapes(shape, TopAbs_FACE, faces);
    std::vector<Surface> surfaces;
    surfaces.reserve(static_cast<size_t>(faces.Extent()));
    for (int i = 1; i <= faces.Extent(); i++)
        surfaces.emplace_back(TopoDS::Face(faces(i)));
    const auto edges = uses_of_edges(surfaces);
    const std::vector<size_t> lowest = merge_pieces(surfaces, edges);

    std::vector<size_t> place(surfaces.size());
    part.faces = ARENA_ARRAY(arena, struct face, surfaces.size());
    for (size_t i = 0; i < surfaces.size(); i++) {
        place[i] = lowest[i] == i ? part.face_count++ : place[lowest[i]];
        struct face &face = part.faces[place[i]];
        face.id = static_cast<uint32_t>(lowest[i] + 1);
        face.type = surfaces[i].type;
        face.convexity = surfaces[i].convexity;
        face.area += surfaces[i].area;
        part.area += surfaces[i].area;
        *ARENA_PUSH(arena, face.members, face.member_count) = static_cast<uint32_t>(i + 1);
        auto id = step_ids.find(surfaces[i].face.TShape().get());
        if (id != step_ids.end())
            *ARENA_PUSH(arena, face.step_ids, face.step_id_count) = id->second;
    }
    add_neighbours(arena, surfaces, edges, place, part);

    for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next()) {
        GProp_GProps properties;
        BRepGProp::VolumeProperties(solid.Current(), properties);
        part.volume += std::abs(properties.Mass());
    }
    measure_box(shape, surfaces, part.size);
}
