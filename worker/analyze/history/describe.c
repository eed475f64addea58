// The simplified levels with their ESA descriptors, and the sub-parts with their PSA descriptors.
#include "worker/analyze/history/history.h"

#include "common/shape/descriptors.h"
#include "common/shape/fdag.h"
#include "worker/analyze/history/patches.h"

#include <string.h>

enum { MOST_LEVELS = 8, MOST_HOSTS_TO_JOIN = 8, LIKE_SUBPARTS_KEPT = 64 };

// The thesis's limit on the change of the bounding box; and the share of the area that makes a
// feature more than a detail.
static const double most_box_change = 0.25, large_share = 0.15;

static struct neighbour *link_to(const struct face *from, const struct face *to)
{
    for (size_t i = 0; i < from->neighbour_count; i++)
        if (from->neighbours[i].face == to->id)
            return &from->neighbours[i];
    return NULL;
}

static bool are_linked(const struct face *a, const struct face *b)
{
    return a->neighbour_count < b->neighbour_count ? link_to(a, b) : link_to(b, a);
}

// Adds an edge between two faces, as a part's record lists it on both.
static void link_faces(struct arena *arena, struct face *a, struct face *b, struct neighbour edge)
{
    bool known = are_linked(a, b);
    for (int side = 0; side < 2 && a != b; side++) {
        struct face *from = side ? b : a, *to = side ? a : b;
        edge.face = to->id;
        if (!known) {
            *ARENA_PUSH(arena, from->neighbours, from->neighbour_count) = edge;
            continue;
        }
        struct neighbour *link = link_to(from, to);
        link->length += edge.length;
        link->curve = link->curve == edge.curve ? edge.curve : CURVE_MIXED;
        link->convexity = link->convexity == edge.convexity ? edge.convexity : CONVEXITY_MIXED;
    }
}

static struct face bare(const struct face *face)
{
    return (struct face){.id = face->id,
                         .type = face->type,
                         .convexity = face->convexity,
                         .area = face->area,
                         .perimeter = face->perimeter};
}

// The faces around a step or a blend meet where it was, unless they are parallel. The new edge is
// taken for a side of the smaller plane, or for the rim of a round face.
static void join_hosts(struct arena *arena, const struct brep *brep, struct face *faces,
                       uint32_t *heirs, struct ids hosts, enum convexity convexity)
{
    for (size_t i = 0; i < hosts.count && hosts.count <= MOST_HOSTS_TO_JOIN; i++)
        for (size_t j = 0; j < i; j++) {
            const struct surface *a = brep_surface(brep, hosts.items[i]),
                                 *b = brep_surface(brep, hosts.items[j]);
            struct face *one = &faces[partition_find(heirs, hosts.items[i])],
                        *two = &faces[partition_find(heirs, hosts.items[j])];
            bool flat = a->type == FACE_PLANE && b->type == FACE_PLANE;
            if (!(flat && directions_parallel(a->axis, b->axis)) && !are_linked(one, two))
                link_faces(
                    arena, one, two,
                    (struct neighbour){0, convexity, flat ? CURVE_LINE : CURVE_CIRCLE,
                                       flat ? fmin(one->perimeter, two->perimeter) / 4
                                            : (a->type == FACE_PLANE ? two : one)->perimeter / 2});
        }
}

static void bridge_gaps(struct arena *arena, const struct healing *healing, struct face *faces,
                        uint32_t *heirs)
{
    const struct brep *brep = healing->brep;
    struct ids *hosts =
        ARENA_ARRAY(arena, struct ids, brep->face_count + brep->part->history.node_count + 1);
    EACH_IN (edge, brep->edges, brep->edge_count) {
        size_t kept = healing->gone[edge->faces[0]];
        uint32_t face = edge->faces[!kept];
        if (!healing->gone[edge->faces[kept]] && healing->gone[face] &&
            !brep->part->history.nodes[healing->owners[face] - 1].sign)
            ids_add(arena, &hosts[face], edge->faces[kept]);
        else if (!healing->gone[edge->faces[kept]] && healing->gone[face] &&
                 !brep->loops[edge->loops[kept]].inner)
            ids_add(arena, &hosts[brep->face_count + healing->owners[face]], edge->faces[kept]);
    }
    for (uint32_t i = 0; i <= brep->face_count + brep->part->history.node_count; i++)
        join_hosts(arena, brep, faces, heirs, ids_sorted(arena, hosts[i]),
                   i < brep->face_count && brep_surface(brep, i)->convexity == CONCAVE &&
                           brep_surface(brep, i)->type != FACE_CONE
                       ? CONCAVE
                       : CONVEX);
}

static void set_level_structure(struct arena *arena, const struct healing *healing,
                                struct descriptor *descriptor)
{
    const struct brep *brep = healing->brep;
    struct face *faces = ARENA_ARRAY(arena, struct face, brep->face_count);
    uint32_t *heirs = partition_new(arena, brep->face_count);
    for (size_t i = 0; i < brep->face_count; i++)
        faces[i] = bare(&brep->part->faces[i]);
    EACH_IN (patch, healing->patches, healing->patch_count) {
        faces[patch->host].area += patch->area;
        faces[patch->host].perimeter -= patch->rim;
        if (patch > healing->patches && patch[-1].node == patch->node &&
            brep->faces[patch[-1].host].sheet == brep->faces[patch->host].sheet)
            partition_join(heirs, patch[-1].host, patch->host);
    }
    EACH_IN (edge, brep->edges, brep->edge_count)
        if (!healing->gone[edge->faces[0]] && !healing->gone[edge->faces[1]])
            link_faces(arena, &faces[partition_find(heirs, edge->faces[0])],
                       &faces[partition_find(heirs, edge->faces[1])],
                       (struct neighbour){0, edge->convexity, edge->curve, edge->length});
    bridge_gaps(arena, healing, faces, heirs);
    for (uint32_t i = 0; i < brep->face_count; i++)
        if (partition_find(heirs, i) != i) {
            struct face *heir = &faces[partition_find(heirs, i)];
            heir->perimeter *= sqrt((heir->area + faces[i].area) / fmax(heir->area, 1e-30));
            heir->area += faces[i].area;
        }
    size_t count = 0;
    for (uint32_t i = 0; i < brep->face_count; i++)
        if (!healing->gone[i] && partition_find(heirs, i) == i)
            faces[count++] = faces[i];
    descriptor_set_structure(descriptor, faces, count);
}

static double box_volume(const struct healing *healing)
{
    double volume = 1;
    EACH_IN (axis, healing->brep->frame.axes, 3) {
        struct span span = span_empty();
        EACH_IN (triangle, healing->triangles, healing->triangle_count) {
            span_include(&span, vec_dot(triangle->a, *axis));
            span_include(&span, vec_dot(triangle->b, *axis));
            span_include(&span, vec_dot(triangle->c, *axis));
        }
        volume *= span_length(span);
    }
    return volume;
}

// Gives false where the box has changed too much. `volume` is the whole part's, or 0 at first; with
// none the level is a bare one, whose box may change: a short pin doubles a thin plate's.
static bool add_level(struct arena *arena, const struct brep *brep, const uint32_t *owners,
                      struct ids left_out, double *volume)
{
    struct history *history = &brep->part->history;
    struct arena scratch = {0};
    bool *gone = ARENA_ARRAY(&scratch, bool, brep->face_count);
    struct healing healing = {.brep = brep, .owners = owners, .gone = gone};
    struct level level = {
        (uint32_t)history->level_count, ids_sorted(arena, left_out), !volume, {.size = 0}};
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!(gone[face] = ids_has(level.left_out, owners[face])))
            heal_keep_face(&scratch, &healing, face);
    EACH_ID (id, left_out)
        heal_node(&scratch, &healing, &history->nodes[id - 1]);
    if (volume && !left_out.count)
        *volume = box_volume(&healing);
    bool holds = !volume || fabs(box_volume(&healing) - *volume) <= most_box_change * *volume;
    if (holds) {
        descriptor_set_d2(&level.descriptor, healing.triangles, healing.triangle_count,
                          &brep->frame, CELLS_OF_A_PART);
        set_level_structure(&scratch, &healing, &level.descriptor);
        if (level.descriptor.size > 0)
            *ARENA_PUSH(arena, history->levels, history->level_count) = level;
        else
            part_warn(arena, brep->part,
                      arena_format(arena,
                                   "level %u of its shape could not be built, and is not searched",
                                   level.number));
    }
    if (!left_out.count) {
        history->as_subpart = level.descriptor;
        descriptor_set_d2(&history->as_subpart, healing.triangles, healing.triangle_count,
                          &brep->frame, CELLS_OF_A_SUBPART);
    }
    arena_clear(&scratch);
    return holds && level.descriptor.size > 0;
}

// The features that are small, with all that is built on them: first only the cuts and blends, and
// then the protrusions too. A plain model lacks just these, however many rounds they would take.
static struct ids details_of(struct arena *arena, const struct brep *brep,
                             const struct keyed *leaves_first, size_t count, bool with_protrusions)
{
    const struct history *history = &brep->part->history;
    const struct ids *parents = fdag_links(arena, history, true);
    bool *stays = ARENA_ARRAY(arena, bool, history->node_count + 1);
    struct ids details = {0};
    EACH_IN (turn, leaves_first, count) {
        const struct node *node = &history->nodes[turn->id - 1];
        stays[node->id] |= (node->sign == SIGN_PLUS && !with_protrusions) ||
                           brep_area(brep, brep_indices(arena, brep, node->faces)) >
                               large_share * brep->part->area;
        EACH_ID (parent, parents[node->id])
            stays[parent] |= stays[node->id];
        if (!stays[node->id])
            ids_add(arena, &details, node->id);
    }
    return ids_sorted(arena, details);
}

static bool is_a_level(const struct history *history, struct ids left_out)
{
    EACH_IN (level, history->levels, history->level_count)
        if (level->left_out.count == left_out.count &&
            (!left_out.count || memcmp(level->left_out.items, left_out.items,
                                       left_out.count * sizeof *left_out.items) == 0))
            return true;
    return false;
}

static void find_levels(struct arena *arena, const struct brep *brep, const uint32_t *owners)
{
    struct history *history = &brep->part->history;
    const uint32_t *rounds = fdag_rounds(arena, history);
    const struct ids *parents = fdag_links(arena, history, true);
    struct keyed *turns = NULL;
    struct ids left_out = {0};
    size_t count = 0;
    double volume = 0;
    EACH_IN (node, history->nodes, history->node_count)
        if (parents[node->id].count)
            *ARENA_PUSH(arena, turns, count) = (struct keyed){rounds[node->id], node->id};
    keyed_sort(turns, count);
    bool goes_on = add_level(arena, brep, owners, left_out, &volume);
    for (size_t i = 0; i < count && goes_on; i++) {
        size_t round = rounds[turns[i].id], last = rounds[turns[count - 1].id];
        ids_add(arena, &left_out, turns[i].id);
        // A long chain gives evenly spaced levels.
        if ((i + 1 == count || turns[i + 1].key != turns[i].key) &&
            round * (MOST_LEVELS - 1) / last != (round - 1) * (MOST_LEVELS - 1) / last)
            goes_on = add_level(arena, brep, owners, left_out, &volume);
    }
    for (int with_protrusions = 0; with_protrusions < 2 && history->level_count &&
                                   history->nodes[0].faces.count < brep->face_count;
         with_protrusions++) {
        struct ids details = details_of(arena, brep, turns, count, with_protrusions);
        if (!is_a_level(history, details))
            add_level(arena, brep, owners, details, NULL);
    }
}

static enum convexity turned_over(enum convexity convexity, bool over)
{
    return !over || convexity > CONCAVE ? convexity : convexity == CONVEX ? CONCAVE : CONVEX;
}

// The solid of a sub-part: its faces and a lid for each face that it is attached to. That of a
// depression is its air, so all is inside out.
static void set_solid_structure(struct arena *arena, const struct healing *healing,
                                struct ids indices, struct subpart *subpart)
{
    const struct brep *brep = healing->brep;
    struct ids all = {0};
    ids_add_all(arena, &all, indices);
    EACH_IN (patch, healing->patches, healing->patch_count)
        ids_add(arena, &all, brep->faces[patch->host].sheet);
    all = ids_sorted(arena, all);
    struct part solid = {.faces = ARENA_ARRAY(arena, struct face, all.count),
                         .face_count = all.count};
    for (size_t i = 0; i < all.count; i++) {
        bool own = healing->gone[all.items[i]];
        solid.faces[i] = bare(&brep->part->faces[all.items[i]]);
        solid.faces[i].convexity =
            turned_over(solid.faces[i].convexity, own == subpart->subtractive);
        solid.faces[i].area *= own;
        solid.faces[i].perimeter *= own;
    }
    EACH_IN (patch, healing->patches, healing->patch_count)
        ((struct face *)part_face(&solid, brep->part->faces[brep->faces[patch->host].sheet].id))
            ->area += patch->area;
    EACH_ID (face, indices)
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t other = edge_beyond(edge, face);
            struct face *beyond = (struct face *)part_face(
                &solid,
                brep->part->faces[healing->gone[other] ? other : brep->faces[other].sheet].id);
            if (!beyond || (healing->gone[other] && other < face))
                continue;
            beyond->perimeter += healing->gone[other] ? 0 : edge->length;
            link_faces(arena, (struct face *)part_face(&solid, brep->part->faces[face].id), beyond,
                       (struct neighbour){0,
                                          healing->gone[other]
                                              ? turned_over(edge->convexity, subpart->subtractive)
                                              : CONVEX,
                                          edge->curve, edge->length});
        }
    descriptor_set_structure(&subpart->solid, solid.faces, solid.face_count);
}

static void describe_subpart(const struct brep *brep, const uint32_t *owners, const bool *gone,
                             struct ids indices, struct subpart *subpart)
{
    struct arena scratch = {0};
    struct healing healing = {.brep = brep, .owners = owners, .gone = gone};
    struct face *faces = ARENA_ARRAY(&scratch, struct face, indices.count);
    for (size_t i = 0; i < indices.count; i++) {
        faces[i] = brep->part->faces[indices.items[i]];
        heal_keep_face(&scratch, &healing, indices.items[i]);
    }
    descriptor_set_d2(&subpart->surface, healing.triangles, healing.triangle_count, &brep->frame,
                      CELLS_OF_A_SUBPART);
    descriptor_set_structure(&subpart->surface, faces, indices.count);
    EACH_ID (id, subpart->nodes)
        heal_node(&scratch, &healing, &brep->part->history.nodes[id - 1]);
    descriptor_set_d2(&subpart->solid, healing.triangles, healing.triangle_count, &brep->frame,
                      CELLS_OF_A_SUBPART);
    set_solid_structure(&scratch, &healing, indices, subpart);
    arena_clear(&scratch);
}

// The members of a pattern have faces of the same measures, and share their descriptors.
static double measure_of(const struct brep *brep, struct ids indices)
{
    struct vec centre = brep_centre(brep, indices);
    double measure = 0;
    EACH_ID (index, indices) {
        const struct face *face = &brep->part->faces[index];
        measure += sqrt(face->area) * (1.0 + face->type) + face->perimeter +
                   vec_distance(vec_from(face->centre), centre) + (double)face->neighbour_count;
    }
    return measure;
}

static void find_subparts(struct arena *arena, const struct brep *brep, const uint32_t *owners)
{
    struct history *history = &brep->part->history;
    bool *gone = ARENA_ARRAY(arena, bool, brep->face_count);
    struct keyed described[LIKE_SUBPARTS_KEPT];
    size_t count = 0;
    fdag_find_subparts(arena, history);
    EACH_IN (subpart, history->subparts, history->subpart_count) {
        struct ids hosts = {0};
        EACH_ID (id, subpart->nodes)
            ids_add_all(arena, &subpart->faces, history->nodes[id - 1].faces);
        subpart->faces = ids_sorted(arena, subpart->faces);
        struct ids indices = brep_indices(arena, brep, subpart->faces);
        EACH_ID (face, indices)
            gone[face] = true;
        EACH_ID (face, indices)
            EACH_ID (edge, brep->faces[face].edges)
                if (!gone[edge_beyond(&brep->edges[edge], face)])
                    ids_add(arena, &hosts, edge_beyond(&brep->edges[edge], face));
        subpart->attached_to = brep_ids(arena, brep, hosts);
        double measure = measure_of(brep, indices) * (subpart->subtractive ? -1 : 1);
        const struct subpart *twin = NULL;
        EACH_IN (earlier, described, count < LIKE_SUBPARTS_KEPT ? count : LIKE_SUBPARTS_KEPT)
            twin = fabs(earlier->key - measure) <= 1e-6 * fabs(measure)
                       ? &history->subparts[earlier->id]
                       : twin;
        if (twin) {
            subpart->solid = twin->solid;
            subpart->surface = twin->surface;
        } else if (indices.count) {
            describe_subpart(brep, owners, gone, indices, subpart);
            described[count++ % LIKE_SUBPARTS_KEPT] = (struct keyed){measure, subpart->id - 1};
        }
        EACH_ID (face, indices)
            gone[face] = false;
    }
}

void history_describe(struct arena *arena, const struct brep *brep)
{
    const uint32_t *owners = history_owners(arena, brep);
    find_levels(arena, brep, owners);
    find_subparts(arena, brep, owners);
}
