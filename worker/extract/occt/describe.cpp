#include "worker/extract/occt/describe.hpp"

#include "worker/extract/occt/edge.hpp"

#include <BRep_Tool.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Vertex.hxx>

#include <algorithm>
#include <cassert>
#include <set>

namespace
{

// One piece's use of an edge. In a closed solid every edge has two: by two pieces, or twice by the
// same piece where it is a seam.
struct EdgeUse {
    uint32_t piece;
    TopoDS_Edge edge; // oriented as in that piece
};

using EdgeUses = std::vector<EdgeUse>;

// All the edges that two faces share.
struct Border {
    std::set<enum convexity> convexities;
    std::vector<EdgeCurve> curves;
    double length = 0;
};

// By the indices of the two faces, the lower one first.
using Borders = std::map<std::pair<uint32_t, uint32_t>, Border>;

std::vector<Piece> list_pieces(const TopoDS_Shape &shape)
{
    const TopTools_IndexedMapOfShape faces = sub_shapes(shape, TopAbs_FACE);
    std::vector<Piece> pieces;
    pieces.reserve(static_cast<size_t>(faces.Extent()));
    for (int number = 1; number <= faces.Extent(); number++)
        pieces.emplace_back(TopoDS::Face(faces(number)));
    return pieces;
}

// Whether an edge bounds its face. One that has shrunk to a point, as at a cone's apex, does not;
// nor does one that is only drawn inside or outside the face.
bool is_boundary(const TopoDS_Edge &edge)
{
    const TopAbs_Orientation orientation = edge.Orientation();
    return !BRep_Tool::Degenerated(edge) &&
           (orientation == TopAbs_FORWARD || orientation == TopAbs_REVERSED);
}

// For each edge, the pieces that it bounds.
std::vector<EdgeUses> list_edges(const std::vector<Piece> &pieces)
{
    TopTools_IndexedMapOfShape numbers;
    std::vector<EdgeUses> edges;
    for (uint32_t piece = 0; piece < pieces.size(); piece++) {
        for (TopExp_Explorer at(pieces[piece].geometry.face, TopAbs_EDGE); at.More(); at.Next()) {
            const TopoDS_Edge &edge = TopoDS::Edge(at.Current());
            if (!is_boundary(edge))
                continue;

            const size_t index = static_cast<size_t>(numbers.Add(edge)) - 1;
            if (index == edges.size())
                edges.emplace_back();
            EdgeUse &use = edges[index].emplace_back();
            use.piece = piece;
            use.edge = edge;
        }
    }
    return edges;
}

// The analytic types that the file writes as such somewhere in the part.
std::set<enum face_type> declared_analytic_types(const std::vector<Piece> &pieces)
{
    std::set<enum face_type> types;
    for (const Piece &piece : pieces)
        if (piece.geometry.is_analytic_in_file())
            types.insert(piece.geometry.surface.type);
    return types;
}

// Whether a piece is meant as free-form. A spline that fits a cylinder may be a real cylinder, from
// an exporter that writes all of them so. But if the file declares cylinders elsewhere, it is a
// stretch of a free-form surface that just happens to fit one.
bool is_free_form(const FaceGeometry &geometry, const std::set<enum face_type> &declared_types)
{
    if (geometry.is_analytic_in_file())
        return false;
    const enum face_type type = geometry.surface.type;
    return !face_type_is_analytic(type) || declared_types.count(type);
}

// Whether the two pieces at an edge are of one surface. Analytic surfaces are compared by their
// numbers. Splines have none to compare, so they are one where they continue across the edge.
bool are_one_surface(const TopoDS_Edge &edge, const FaceGeometry &a, const FaceGeometry &b,
                     const std::set<enum face_type> &declared_types)
{
    if (face_type_is_analytic(a.surface.type) && face_type_is_analytic(b.surface.type))
        return surfaces_same(&a.surface, &b.surface);
    return is_free_form(a, declared_types) && is_free_form(b, declared_types) &&
           continues_across(edge, a, b);
}

// Partitions the pieces into faces, by joining the two at each edge where they are of one surface.
uint32_t *merge_pieces(struct arena *arena, const std::vector<Piece> &pieces,
                       const std::vector<EdgeUses> &edges)
{
    const std::set<enum face_type> declared_types = declared_analytic_types(pieces);
    uint32_t *partition = partition_new(arena, pieces.size());
    for (const EdgeUses &uses : edges) {
        if (uses.size() != 2 || uses[0].piece == uses[1].piece)
            continue;
        const FaceGeometry &a = pieces[uses[0].piece].geometry;
        const FaceGeometry &b = pieces[uses[1].piece].geometry;
        if (are_one_surface(uses[0].edge, a, b, declared_types))
            partition_join(partition, uses[0].piece, uses[1].piece);
    }
    return partition;
}

// Makes an empty face for each set of the partition, and tells the pieces theirs. A face's id is
// the number of its lowest piece, so the faces come in ascending order.
void create_faces(struct arena *arena, uint32_t *partition, std::vector<Piece> &pieces,
                  struct brep &brep)
{
    struct part &part = *brep.part;
    part.faces = ARENA_ARRAY(arena, struct face, pieces.size());
    brep.faces = ARENA_ARRAY(arena, struct brep_face, pieces.size());
    for (uint32_t i = 0; i < pieces.size(); i++) {
        const uint32_t lowest = partition_find(partition, i);
        assert(lowest <= i);
        if (lowest < i) {
            pieces[i].face_index = pieces[lowest].face_index;
            continue;
        }
        pieces[i].face_index = static_cast<uint32_t>(part.face_count);
        part.faces[part.face_count].id = i + 1;
        part.face_count++;
    }
    brep.face_count = part.face_count;
}

// Adds a piece's area to its face, and moves the face's centre towards the piece's by its share.
void add_area(struct face &face, const AreaAndCentre &piece)
{
    face.area += piece.area;
    const double share = face.area > 0 ? piece.area / face.area : 1;
    const struct vec centre = vec_from(face.centre);
    vec_store(vec_step(centre, vec_sub(piece.centre, centre), share), face.centre);
}

// The piece that gives a merged face its surface: the largest, but any spline before all others.
struct LeadingPiece {
    bool is_spline = false;
    double area = -1; // so that any piece leads over none

    bool leads_over(const LeadingPiece &other) const
    {
        if (is_spline != other.is_spline)
            return is_spline;
        return area > other.area;
    }
};

// Gives the faces their surfaces, areas and centres, and lists the pieces as their members.
void fill_faces(struct arena *arena, const std::vector<Piece> &pieces, const StepIds &step_ids,
                struct brep &brep)
{
    struct part &part = *brep.part;
    std::vector<LeadingPiece> leaders(part.face_count);
    for (uint32_t i = 0; i < pieces.size(); i++) {
        const FaceGeometry &geometry = pieces[i].geometry;
        const uint32_t index = pieces[i].face_index;
        struct face &face = part.faces[index];

        const AreaAndCentre measured = geometry.measure();
        if (!std::isfinite(measured.area + vec_length(measured.centre)))
            throw Refusal(STATUS_INVALID, "its face " + std::to_string(i + 1) +
                                              " has no bounds; export the file again");
        add_area(face, measured);
        part.area += measured.area;

        LeadingPiece candidate;
        candidate.is_spline = !face_type_is_analytic(geometry.surface.type);
        candidate.area = measured.area;
        if (candidate.leads_over(leaders[index])) {
            leaders[index] = candidate;
            brep.faces[index].surface = geometry.surface;
            face.type = geometry.surface.type;
            face.convexity = geometry.surface.convexity;
        }

        *ARENA_PUSH(arena, face.members, face.member_count) = i + 1;
        const auto entity = step_ids.find(key_of(geometry.face));
        if (entity != step_ids.end())
            *ARENA_PUSH(arena, face.step_ids, face.step_id_count) = entity->second;
    }
}

// The index of a vertex, from 0 in the order in which they are first met.
uint32_t vertex_index(TopTools_IndexedMapOfShape &vertices, const TopoDS_Vertex &vertex)
{
    return static_cast<uint32_t>(vertices.Add(vertex) - 1);
}

// Adds an edge between two faces to the tables and to their border. It is oriented as in the first.
void add_edge(struct arena *arena, const TopoDS_Edge &shape, const Piece &first,
              const Piece &second, TopTools_IndexedMapOfShape &vertices, Border &border,
              struct brep &brep)
{
    const bool as_oriented = true;
    const EdgeCurve curve = measure_curve(shape);
    struct brep_edge &edge = *ARENA_PUSH(arena, brep.edges, brep.edge_count);
    edge.faces[0] = first.face_index;
    edge.faces[1] = second.face_index;
    edge.vertices[0] = vertex_index(vertices, TopExp::FirstVertex(shape, as_oriented));
    edge.vertices[1] = vertex_index(vertices, TopExp::LastVertex(shape, as_oriented));
    edge.curve = curve.type;
    edge.length = curve.length;
    measure_convexity(shape, first.geometry, second.geometry, edge);
    trace_edge(arena, shape, first.geometry.face, edge);

    border.curves.push_back(curve);
    border.convexities.insert(edge.convexity);
    border.length += curve.length;
}

// Fills the tables' edges, and returns them gathered by the faces that they lie between.
Borders add_edges(struct arena *arena, const std::vector<Piece> &pieces,
                  const std::vector<EdgeUses> &edges, struct brep &brep)
{
    Borders borders;
    TopTools_IndexedMapOfShape vertices;
    for (const EdgeUses &uses : edges) {
        // The rim of an open shell has no neighbour, yet it is part of its face's perimeter.
        if (uses.size() == 1) {
            struct face &face = brep.part->faces[pieces[uses[0].piece].face_index];
            face.perimeter += measure_curve(uses[0].edge).length;
        }

        // Where bodies touch along an edge, each has two faces there, so the uses come in pairs.
        for (size_t i = 0; i + 1 < uses.size(); i += 2) {
            const Piece &first = pieces[uses[i].piece];
            const Piece &second = pieces[uses[i + 1].piece];
            if (first.face_index == second.face_index)
                continue;
            Border &border = borders[std::minmax(first.face_index, second.face_index)];
            add_edge(arena, uses[i].edge, first, second, vertices, border, brep);
        }
    }
    brep.vertex_count = static_cast<size_t>(vertices.Extent());
    return borders;
}

// Lists another face as a neighbour, which the rest of `shared` describes.
void add_neighbour(struct arena *arena, struct face &face, const struct face &other,
                   struct neighbour shared)
{
    shared.face = other.id;
    *ARENA_PUSH(arena, face.neighbours, face.neighbour_count) = shared;
    face.perimeter += shared.length;
}

// The borders are sorted by their faces, so each face's neighbours come in ascending order.
void add_neighbours(struct arena *arena, const Borders &borders, struct part &part)
{
    for (const auto &[faces, border] : borders) {
        struct neighbour shared = {};
        shared.convexity =
            border.convexities.size() == 1 ? *border.convexities.begin() : CONVEXITY_MIXED;
        shared.curve = common_curve_type(border.curves);
        shared.length = border.length;

        add_neighbour(arena, part.faces[faces.first], part.faces[faces.second], shared);
        add_neighbour(arena, part.faces[faces.second], part.faces[faces.first], shared);
    }
}

} // namespace

void describe_shape(struct arena *arena, const TopoDS_Shape &shape, const StepIds &step_ids,
                    struct brep &brep)
{
    assert(brep.part && brep.part->face_count == 0);
    struct part &part = *brep.part;
    std::vector<Piece> pieces = list_pieces(shape);
    const std::vector<EdgeUses> edges = list_edges(pieces);

    create_faces(arena, merge_pieces(arena, pieces, edges), pieces, brep);
    fill_faces(arena, pieces, step_ids, brep);

    // The edges take their points from the mesh, and the mesh to draw takes its lines from them.
    triangulate(shape, part.area);
    const Borders borders = add_edges(arena, pieces, edges, brep);
    add_neighbours(arena, borders, part);
    copy_mesh(arena, pieces, brep);

    measure_box(pieces, brep);
    brep_finish(arena, &brep);
}
