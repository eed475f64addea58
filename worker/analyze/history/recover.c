#include "worker/analyze/history/history.h"

static struct node *add_node(struct arena *arena, struct history *history,
                             const struct feature *feature, const char *type, enum sign sign)
{
    struct node *node = history_add_node(
        arena, history, arena_format(arena, "%s %u", type, feature->id), type, sign);
    node->feature = feature->id;
    node_refer(arena, node,
               (struct attribute){.type = sign ? ATTRIBUTE_SURFACE : ATTRIBUTE_LINE,
                                  .name = sign ? "face" : "edge"});
    if (sign) {
        node_refer(
            arena, node,
            (struct attribute){ATTRIBUTE_SKETCH, "profile", profile_names[feature->profile], 0});
        node_refer(arena, node, (struct attribute){ATTRIBUTE_SIGN, "sign", sign_names[sign], 0});
    }
    // The one number that a profile leaves open.
    static const enum dimension extents[] = {DIMENSION_DEPTH, DIMENSION_HEIGHT, DIMENSION_RADIUS,
                                             DIMENSION_WIDTH};
    const enum dimension *extent = extents;
    while (extent + 1 < extents + COUNT_OF(extents) && feature->dimensions.of[*extent] == 0)
        extent++;
    enum dimension which = text_equal(type, "counterbore")   ? DIMENSION_COUNTERBORE_DEPTH
                           : text_equal(type, "countersink") ? DIMENSION_COUNTERSINK_DIAMETER
                                                             : *extent;
    node_refer(arena, node,
               (struct attribute){ATTRIBUTE_PARAMETER, dimensions_schema.fields[which].key,
                                  arena_format(arena, "%.9g", feature->dimensions.of[which]), 0});
    return node;
}

// A counterbore is a wider cylinder with its floor, and a countersink a wider cone.
static void add_hole(struct arena *arena, const struct brep *brep, const struct feature *hole)
{
    static const char *const types[] = {"hole", "counterbore", "countersink"};
    struct ids steps[COUNT_OF(types)] = {0}, faces = brep_indices(arena, brep, hole->faces);
    struct surface axis = {.origin = vec_from(hole->centre), .axis = vec_from(hole->direction)};
    EACH_ID (face, faces)
        if (brep_surface(brep, face)->type == FACE_CYLINDER)
            axis.origin = brep_surface(brep, face)->origin;
    EACH_ID (face, faces) {
        bool wider = false;
        EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count)
            wider |= vec_length(surface_radial(&axis, *point)) >
                     hole->dimensions.of[DIMENSION_DIAMETER] / 2 + FIT_MARGIN;
        size_t step = !wider ? 0
                      : brep_surface(brep, face)->type == FACE_CONE
                          ? 2
                          : hole->dimensions.of[DIMENSION_COUNTERBORE_DIAMETER] > 0;
        ids_add(arena, &steps[step], face);
    }
    for (size_t step = 0; step < COUNT_OF(types); step++)
        if (steps[step].count)
            add_node(arena, &brep->part->history, hole, types[step],
                     step == 2 ? SIGN_NONE : SIGN_MINUS)
                ->faces = brep_ids(arena, brep, steps[step]);
}

// A small group of faces that lies within another face is a detail, even where it has no name.
static void add_unnamed(struct arena *arena, const struct brep *brep)
{
    const double largest_share = 0.1;
    const uint32_t *owners = history_owners(arena, brep);
    uint32_t *joined = partition_new(arena, brep->face_count), count = 0;
    double *raised = ARENA_ARRAY(arena, double, brep->face_count);
    EACH_IN (edge, brep->edges, brep->edge_count)
        if (!owners[edge->faces[0]] && !owners[edge->faces[1]] &&
            !brep->loops[edge->loops[0]].inner && !brep->loops[edge->loops[1]].inner)
            partition_join(joined, edge->faces[0], edge->faces[1]);
    EACH_IN (edge, brep->edges, brep->edge_count)
        for (size_t side = 0; side < 2; side++)
            if (!owners[edge->faces[side]] && brep->loops[edge->loops[!side]].inner)
                raised[partition_find(joined, edge->faces[side])] +=
                    edge->convexity == CONCAVE ? edge->length : -edge->length;
    const struct ids *groups = partition_sets(arena, joined, brep->face_count);
    double left = 0;
    for (uint32_t face = 0; face < brep->face_count; face++)
        left += owners[face] ? 0 : brep->part->faces[face].area;
    for (uint32_t first = 0; first < brep->face_count; first++) {
        if (raised[first] == 0 || brep_area(brep, groups[first]) > largest_share * left)
            continue;
        enum sign sign = raised[first] > 0 ? SIGN_PLUS : SIGN_MINUS;
        struct node *node =
            history_add_node(arena, &brep->part->history,
                             arena_format(arena, "unnamed %u", ++count), "unnamed", sign);
        node->faces = brep_ids(arena, brep, groups[first]);
        node_refer(arena, node, (struct attribute){.type = ATTRIBUTE_SURFACE, .name = "face"});
        node_refer(arena, node, (struct attribute){ATTRIBUTE_SIGN, "sign", sign_names[sign], 0});
    }
}

void history_recover(struct arena *arena, const struct brep *brep)
{
    struct part *part = brep->part;
    struct history *history = &part->history;
    *history = (struct history){.source = HISTORY_RECOVERED, .system = "akin"};
    struct node *base = history_add_node(arena, history, "base", "base", SIGN_PLUS);
    for (enum attribute_type type = ATTRIBUTE_SKETCH; type <= ATTRIBUTE_SIGN; type++)
        node_refer(arena, base,
                   (struct attribute){type,
                                      type == ATTRIBUTE_SKETCH ? "profile"
                                      : type == ATTRIBUTE_SIGN ? "sign"
                                                               : "height",
                                      type == ATTRIBUTE_SIGN ? "plus"
                                      : type == ATTRIBUTE_PARAMETER
                                          ? arena_format(arena, "%.6g", part->size[2])
                                          : NULL,
                                      0});
    node_refer(arena, base, (struct attribute){.type = ATTRIBUTE_SURFACE, .name = "plane"});
    EACH_IN (feature, part->features, part->feature_count)
        if (feature->kind == FEATURE_HOLE)
            add_hole(arena, brep, feature);
        else
            add_node(arena, history, feature, feature_kind_names[feature->kind],
                     feature_is_blend(feature->kind)        ? SIGN_NONE
                     : feature_is_protrusion(feature->kind) ? SIGN_PLUS
                                                            : SIGN_MINUS)
                ->faces = feature->faces;
    add_unnamed(arena, brep);

    const uint32_t *owners = history_owners(arena, brep);
    for (size_t face = 0; face < brep->face_count; face++)
        if (!owners[face])
            ids_add(arena, &history->nodes[0].faces, part->faces[face].id);
    history_connect(arena, brep);
    // What a feature is sketched on was made by the last of the nodes that it is built on.
    EACH_IN (edge, history->edges, history->edge_count)
        history->nodes[edge->to - 1].references[0].maker = edge->from;
}
