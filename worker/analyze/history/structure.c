// Each function makes a list of faces in the form that a part's record has, in the defeaturing's
// arena, and hands it to describe_faces.
#include "worker/analyze/history/structure.h"

#include "common/shape/descriptors.h"
#include "worker/analyze/sharp/blend_sides.h"

// Where more hosts than this border one gap, most pairs of them would not meet, so none are linked.
enum { MOST_HOSTS_TO_LINK = 8 };

void describe_faces(const struct part *part, const struct face *faces, size_t count, double wall,
                    struct descriptor *descriptor)
{
    descriptor_set_structure(descriptor, faces, count);
    if (part_has_sharp_graph(part))
        descriptor_set_graph(descriptor, faces, count, wall);
}

// Copies what the histograms need of a face, but for its neighbours.
static struct face unlinked_copy(const struct face *face)
{
    return (struct face){
        .id = face->id,
        .type = face->type,
        .convexity = face->convexity,
        .area = face->area,
        .perimeter = face->perimeter,
    };
}

// Returns one face's entry for another among its neighbours, or NULL.
static struct neighbour *find_link(const struct face *from, const struct face *to)
{
    EACH_IN (link, from->neighbours, from->neighbour_count)
        if (link->face == to->id)
            return link;
    return NULL;
}

// Both faces list a link, so the shorter list is searched. A plate may have thousands of holes.
static bool are_linked(const struct face *a, const struct face *b)
{
    if (a->neighbour_count < b->neighbour_count)
        return find_link(a, b) != NULL;
    return find_link(b, a) != NULL;
}

static void add_link(struct arena *arena, struct face *from, const struct face *to,
                     struct neighbour edge)
{
    edge.face = to->id;
    *ARENA_PUSH(arena, from->neighbours, from->neighbour_count) = edge;
}

static void merge_into_link(struct neighbour *link, struct neighbour edge)
{
    assert(link);
    link->length += edge.length;
    if (link->curve != edge.curve)
        link->curve = CURVE_MIXED;
    if (link->convexity != edge.convexity)
        link->convexity = CONVEXITY_MIXED;
    link->surrounded |= edge.surrounded;
}

// Records an edge on both of its faces, with whether each of them surrounds the other. All the
// edges between two faces make one link, and an edge within one face counts for nothing.
static void link_faces(struct arena *arena, struct face *a, struct face *b, struct neighbour edge,
                       const bool surrounds[2])
{
    if (a == b)
        return;

    struct neighbour from_a = edge;
    struct neighbour from_b = edge;
    from_a.surrounded = surrounds[0];
    from_b.surrounded = surrounds[1];
    if (are_linked(a, b)) {
        merge_into_link(find_link(a, b), from_a);
        merge_into_link(find_link(b, a), from_b);
    } else {
        add_link(arena, a, b, from_a);
        add_link(arena, b, a, from_b);
    }
}

// Degrees between two faces that have these normals at their edge.
static double angle_between_faces(struct vec normal, struct vec other_normal)
{
    return 180 - angle_between(normal, other_normal) * 180 / M_PI;
}

static struct neighbour link_of_edge(const struct brep_edge *edge)
{
    return (struct neighbour){
        .convexity = edge->convexity,
        .curve = edge->curve,
        .length = edge->length,
        .angle = angle_between_faces(edge->normals[0], edge->normals[1]),
    };
}

static void add_across_blend(struct arena *arena, struct face *face, struct neighbour across)
{
    *ARENA_PUSH(arena, face->geometry.across_blends, face->geometry.across_blend_count) = across;
}

// The faces of a level while they are being worked out. Hosts that a patch joins become one face,
// as the two halves of a block's top do when the slot between them is removed.
struct level_faces {
    const struct defeaturing *defeaturing;
    struct face *faces; // by index in the part
    uint32_t *merged;   // a partition of those; the first of each set stands for all of it
};

static struct face *merged_face(const struct level_faces *level, uint32_t face)
{
    return &level->faces[partition_find(level->merged, face)];
}

// Grows each host by its patches, and merges the hosts of one surface group that a node parted.
static void apply_patches(struct level_faces *level)
{
    const struct defeaturing *defeaturing = level->defeaturing;
    const struct brep_face *faces = defeaturing->brep->faces;
    const struct patch *previous = NULL;
    EACH_IN (patch, defeaturing->patches, defeaturing->patch_count) {
        level->faces[patch->host].area += patch->area;
        level->faces[patch->host].perimeter -= patch->loop_length;
        if (previous && previous->node == patch->node &&
            faces[previous->host].surface_group == faces[patch->host].surface_group)
            partition_join(level->merged, previous->host, patch->host);
        previous = patch;
    }
}

static void link_kept_edges(struct level_faces *level)
{
    const struct defeaturing *defeaturing = level->defeaturing;
    EACH_IN (edge, defeaturing->brep->edges, defeaturing->brep->edge_count) {
        if (defeaturing->removed[edge->faces[0]] || defeaturing->removed[edge->faces[1]])
            continue;
        const bool surrounds[] = {is_on_inner_loop(defeaturing->brep, edge, edge->faces[0]),
                                  is_on_inner_loop(defeaturing->brep, edge, edge->faces[1])};
        link_faces(defeaturing->arena, merged_face(level, edge->faces[0]),
                   merged_face(level, edge->faces[1]), link_of_edge(edge), surrounds);
    }
}

// Two faces that a blend parts are neighbours in the sharp graph, whether or not the blend stays.
static void link_across_blends(struct level_faces *level)
{
    const struct defeaturing *defeaturing = level->defeaturing;
    const struct brep *brep = defeaturing->brep;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct face_geometry *geometry = &brep->part->faces[face].geometry;
        EACH_IN (across, geometry->across_blends, geometry->across_blend_count) {
            struct neighbour link = *across;
            link.face = merged_face(level, brep_index(brep, across->face))->id;
            add_across_blend(defeaturing->arena, merged_face(level, face), link);
        }
    }
}

// Links two hosts that meet once the gap between them is closed, unless they are parallel planes.
// The new edge is not built. Between planes it is taken for one of the four sides of the smaller,
// and else for one of the two rims of a round face.
static void link_hosts(struct level_faces *level, uint32_t host_a, uint32_t host_b,
                       enum convexity convexity)
{
    const struct surface *surface_a = brep_surface(level->defeaturing->brep, host_a);
    const struct surface *surface_b = brep_surface(level->defeaturing->brep, host_b);
    bool are_planes = surface_a->type == FACE_PLANE && surface_b->type == FACE_PLANE;
    if (are_planes && directions_parallel(surface_a->axis, surface_b->axis))
        return;

    struct face *a = merged_face(level, host_a);
    struct face *b = merged_face(level, host_b);
    if (are_linked(a, b))
        return;

    struct neighbour edge = {.convexity = convexity};
    if (are_planes) {
        edge.curve = CURVE_LINE;
        edge.length = fmin(a->perimeter, b->perimeter) / 4;
        edge.angle = angle_between_faces(surface_a->axis, surface_b->axis);
    } else {
        const struct face *round_face = surface_a->type == FACE_PLANE ? b : a;
        edge.curve = CURVE_CIRCLE;
        edge.length = round_face->perimeter / 2;
        if (directions_parallel(surface_a->axis, surface_b->axis))
            edge.angle = 90;
    }
    link_faces(level->defeaturing->arena, a, b, edge, (const bool[]){false, false});
}

// Links each pair of the hosts around one gap.
static void link_around_gap(struct level_faces *level, struct ids hosts, enum convexity convexity)
{
    hosts = ids_sorted(level->defeaturing->arena, hosts);
    if (hosts.count > MOST_HOSTS_TO_LINK)
        return;

    for (size_t i = 0; i < hosts.count; i++)
        for (size_t j = 0; j < i; j++)
            link_hosts(level, hosts.items[i], hosts.items[j], convexity);
}

// Guesses the convexity of the edge that a blend replaced. A concave fillet lies in a concave
// corner. A concave cone is a countersink, on the convex rim of a hole.
static enum convexity convexity_under_blend(const struct surface *blend)
{
    return blend->convexity == CONCAVE && blend->type != FACE_CONE ? CONCAVE : CONVEX;
}

// Adds the edges that the removed features had replaced. Each face of a blend is a gap of its own.
// Any other node is one gap, between the hosts whose outlines it cut into.
//
//     ------.                ------+
//            \       -->           |  a new edge
//             |                    |
static void link_across_gaps(struct level_faces *level)
{
    const struct defeaturing *defeaturing = level->defeaturing;
    const struct brep *brep = defeaturing->brep;
    struct arena *arena = defeaturing->arena;
    size_t node_count = brep->part->history.node_count;
    struct ids *hosts_of_face = ARENA_ARRAY(arena, struct ids, brep->face_count);
    struct ids *hosts_of_node = ARENA_ARRAY(arena, struct ids, node_count + 1);

    EACH_IN (edge, brep->edges, brep->edge_count) {
        if (defeaturing->removed[edge->faces[0]] == defeaturing->removed[edge->faces[1]])
            continue;
        uint32_t host = defeaturing_host_at(defeaturing, edge);
        uint32_t face = edge_beyond(edge, host);
        if (defeaturing_is_blend(defeaturing, face))
            ids_add(arena, &hosts_of_face[face], host);
        else if (!is_on_inner_loop(brep, edge, host))
            ids_add(arena, &hosts_of_node[defeaturing->owners[face]], host);
    }

    for (uint32_t face = 0; face < brep->face_count; face++)
        link_around_gap(level, hosts_of_face[face],
                        convexity_under_blend(brep_surface(brep, face)));
    for (uint32_t id = 1; id <= node_count; id++)
        link_around_gap(level, hosts_of_node[id], CONVEX);
}

// Adds the area of each merged face to the one that stands for it. That keeps its proportions, so
// its perimeter grows with the square root of its area.
static void sum_merged_areas(struct level_faces *level)
{
    for (uint32_t index = 0; index < level->defeaturing->brep->face_count; index++) {
        const struct face *piece = &level->faces[index];
        struct face *whole = merged_face(level, index);
        if (whole == piece)
            continue;
        whole->perimeter *= sqrt((whole->area + piece->area) / fmax(whole->area, LEAST_DIVISOR));
        whole->area += piece->area;
    }
}

void set_level_structure(const struct defeaturing *defeaturing, struct descriptor *descriptor)
{
    const struct brep *brep = defeaturing->brep;
    struct level_faces level = {
        .defeaturing = defeaturing,
        .faces = ARENA_ARRAY(defeaturing->arena, struct face, brep->face_count),
        .merged = partition_new(defeaturing->arena, brep->face_count),
    };
    for (size_t face = 0; face < brep->face_count; face++)
        level.faces[face] = unlinked_copy(&brep->part->faces[face]);

    apply_patches(&level);
    link_kept_edges(&level);
    link_across_blends(&level);
    link_across_gaps(&level);
    sum_merged_areas(&level);

    // The faces that remain move to the front.
    size_t count = 0;
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!defeaturing->removed[face] && partition_find(level.merged, face) == face)
            level.faces[count++] = level.faces[face];

    // A surface that does not close has no walls to go by.
    const struct part *part = brep->part;
    double wall = part->volume > 0 ? 2 * part->volume / part->area : ALL_BLENDS_SMALL;
    describe_faces(part, level.faces, count, wall, descriptor);
}

// A sub-part as a closed solid. It has the sub-part's own faces, and a lid for each surface group
// that it is attached to, which takes the id of that group's first face.
//
//         +-----+
//         |     |
//     ----+.....+----
//           lid
struct solid {
    const struct defeaturing *defeaturing;
    bool is_depression;
    struct part part; // only its faces are used
};

// Returns the convexity that a face or an edge has when seen from its other side.
static enum convexity inside_out(enum convexity convexity)
{
    if (convexity == CONVEX)
        return CONCAVE;
    if (convexity == CONCAVE)
        return CONVEX;
    return convexity;
}

// Returns the solid's face for the one at this index in the part, or NULL.
static struct face *solid_face(const struct solid *solid, uint32_t index)
{
    const struct face *found =
        part_face(&solid->part, solid->defeaturing->brep->part->faces[index].id);
    if (!found)
        return NULL;
    return &solid->part.faces[found - solid->part.faces];
}

// Makes a face of the solid from one of the part. The solid of a depression lies on the other side
// of its own faces than the part does, and that of a protrusion on the other side of its lids. A
// lid starts with no size.
static struct face make_solid_face(const struct solid *solid, uint32_t index)
{
    struct face face = unlinked_copy(&solid->defeaturing->brep->part->faces[index]);
    bool is_lid = !solid->defeaturing->removed[index];
    if (is_lid) {
        face.area = 0;
        face.perimeter = 0;
    }

    bool is_reversed = is_lid ? !solid->is_depression : solid->is_depression;
    if (is_reversed)
        face.convexity = inside_out(face.convexity);
    return face;
}

static void make_solid_faces(struct solid *solid, struct ids own_faces)
{
    const struct defeaturing *defeaturing = solid->defeaturing;
    const struct brep *brep = defeaturing->brep;
    struct arena *arena = defeaturing->arena;

    struct ids indices = {0};
    ids_add_all(arena, &indices, own_faces);
    EACH_IN (patch, defeaturing->patches, defeaturing->patch_count)
        ids_add(arena, &indices, brep->faces[patch->host].surface_group);
    indices = ids_sorted(arena, indices);

    solid->part.faces = ARENA_ARRAY(arena, struct face, indices.count);
    solid->part.face_count = indices.count;
    for (size_t i = 0; i < indices.count; i++)
        solid->part.faces[i] = make_solid_face(solid, indices.items[i]);

    EACH_IN (patch, defeaturing->patches, defeaturing->patch_count) {
        struct face *lid = solid_face(solid, brep->faces[patch->host].surface_group);
        assert(lid);
        lid->area += patch->area;
    }
}

// Links one of the sub-part's own faces with what lies beyond one of its edges.
static void link_solid_edge(struct solid *solid, uint32_t face, const struct brep_edge *edge)
{
    const struct defeaturing *defeaturing = solid->defeaturing;
    uint32_t other = edge_beyond(edge, face);
    struct neighbour link = link_of_edge(edge);
    bool surrounds[] = {is_on_inner_loop(defeaturing->brep, edge, face), false};
    struct face *beyond;

    if (defeaturing->removed[other]) {
        // An edge between two of its own faces is met from both, and counts once.
        if (other < face)
            return;
        beyond = solid_face(solid, other);
        surrounds[1] = is_on_inner_loop(defeaturing->brep, edge, other);
        if (solid->is_depression)
            link.convexity = inside_out(link.convexity);
    } else {
        // A host that got no patch has no lid.
        beyond = solid_face(solid, defeaturing->brep->faces[other].surface_group);
        if (!beyond)
            return;
        beyond->perimeter += edge->length;
        link.convexity = CONVEX;
    }

    struct face *own = solid_face(solid, face);
    assert(own && beyond);
    link_faces(defeaturing->arena, own, beyond, link, surrounds);
}

// Links one of the sub-part's own faces with those that only a blend parts it from.
static void link_solid_across_blends(struct solid *solid, uint32_t face)
{
    const struct defeaturing *defeaturing = solid->defeaturing;
    const struct brep *brep = defeaturing->brep;
    const struct face_geometry *geometry = &brep->part->faces[face].geometry;
    EACH_IN (across, geometry->across_blends, geometry->across_blend_count) {
        uint32_t other = brep_index(brep, across->face);
        struct neighbour link = *across;
        if (!defeaturing->removed[other]) {
            link.face = brep->part->faces[brep->faces[other].surface_group].id;
            link.convexity = CONVEX;
        } else if (solid->is_depression) {
            link.convexity = inside_out(link.convexity);
        }
        add_across_blend(defeaturing->arena, solid_face(solid, face), link);
    }
}

void set_solid_structure(const struct defeaturing *defeaturing, struct ids faces,
                         bool is_depression, struct descriptor *descriptor)
{
    const struct brep *brep = defeaturing->brep;
    struct solid solid = {.defeaturing = defeaturing, .is_depression = is_depression};
    make_solid_faces(&solid, faces);
    EACH_ID (face, faces) {
        EACH_ID (index, brep->faces[face].edges)
            link_solid_edge(&solid, face, &brep->edges[index]);
        link_solid_across_blends(&solid, face);
    }
    describe_faces(brep->part, solid.part.faces, solid.part.face_count, ALL_BLENDS_SMALL,
                   descriptor);
}
