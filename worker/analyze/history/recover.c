// Makes up a history for a part that came without one, as a STEP file does. Each recognised feature
// becomes a node, and a hole up to three. So does each small detail that has no name, and the faces
// that are left are the base.
//
// A node also gets the attributes that a CAD system would ask for to make it, so that the history
// can be mapped to that system's features. A feature's first one is the face or edge that it is
// placed on.
#include "worker/analyze/history/internal.h"
#include "worker/analyze/history/thresholds.h"

static void add_attribute(struct arena *arena, struct node *node, enum attribute_type type,
                          const char *name, const char *value)
{
    node_add_reference(arena, node, (struct attribute){.type = type, .name = name, .value = value});
}

// The base stands as a profile that is extruded to the part's smallest size.
static void add_base(struct arena *arena, struct part *part)
{
    struct node *base = history_add_node(arena, &part->history, "base", "base", SIGN_PLUS);
    assert(base->id == BASE_NODE);

    const char *height = arena_format(arena, "%.6g", part->size[2]);
    add_attribute(arena, base, ATTRIBUTE_SKETCH, "profile", NULL);
    add_attribute(arena, base, ATTRIBUTE_PARAMETER, "height", height);
    add_attribute(arena, base, ATTRIBUTE_SIGN, "sign", sign_names[SIGN_PLUS]);
    add_attribute(arena, base, ATTRIBUTE_SURFACE, "plane", NULL);
}

// What is to be made of a recognised feature, or of one step of a hole.
struct feature_node {
    const char *type;
    enum sign sign;
    enum dimension parameter; // the one number that its profile or its edge leaves open
    struct ids faces;         // by id
};

static void add_feature_node(struct arena *arena, struct history *history,
                             const struct feature *feature, struct feature_node wanted)
{
    const char *name = arena_format(arena, "%s %u", wanted.type, feature->id);
    struct node *node = history_add_node(arena, history, name, wanted.type, wanted.sign);
    node->feature = feature->id;
    node->faces = wanted.faces;

    if (node_is_blend(node)) {
        add_attribute(arena, node, ATTRIBUTE_LINE, "edge", NULL);
    } else {
        add_attribute(arena, node, ATTRIBUTE_SURFACE, "face", NULL);
        add_attribute(arena, node, ATTRIBUTE_SKETCH, "profile", profile_names[feature->profile]);
        add_attribute(arena, node, ATTRIBUTE_SIGN, "sign", sign_names[node->sign]);
    }

    const char *key = field_key(&dimensions_schema.fields[wanted.parameter]);
    const char *value = arena_format(arena, "%.9g", feature->dimensions.of[wanted.parameter]);
    add_attribute(arena, node, ATTRIBUTE_PARAMETER, key, value);
}

// Chooses the angle of a bend, the pitch of a thread, the depth of a cut, the height of a
// protrusion, the radius of a fillet, or else the width.
static enum dimension main_parameter(const struct feature *feature)
{
    if (feature->kind == FEATURE_BEND)
        return DIMENSION_ANGLE;

    static const enum dimension preferred[] = {DIMENSION_PITCH, DIMENSION_DEPTH, DIMENSION_HEIGHT,
                                               DIMENSION_RADIUS};
    EACH_IN (dimension, preferred, COUNT_OF(preferred))
        if (feature->dimensions.of[*dimension] != 0)
            return *dimension;
    return DIMENSION_WIDTH;
}

// A bend, like a blend, neither adds material nor removes it. Raised text has a height.
static enum sign sign_of(const struct feature *feature)
{
    if (feature_is_blend(feature->kind) || feature->kind == FEATURE_BEND)
        return SIGN_NONE;
    bool stands_out =
        feature_is_protrusion(feature->kind) || feature->dimensions.of[DIMENSION_HEIGHT] > 0;
    return stands_out ? SIGN_PLUS : SIGN_MINUS;
}

static void add_feature(struct arena *arena, struct history *history, const struct feature *feature)
{
    struct feature_node wanted = {
        .type = feature_kind_names[feature->kind],
        .sign = sign_of(feature),
        .parameter = main_parameter(feature),
        .faces = feature->faces,
    };
    add_feature_node(arena, history, feature, wanted);
}

// Returns a surface that has only the hole's axis. That of a cylinder is taken where there is one,
// since the centre of a hole whose wall is cut away need not lie on it.
static struct surface axis_of_hole(const struct brep *brep, const struct feature *hole,
                                   struct ids faces)
{
    struct surface axis = {.origin = vec_from(hole->centre), .axis = vec_from(hole->direction)};
    EACH_ID (face, faces)
        if (brep_surface(brep, face)->type == FACE_CYLINDER)
            axis.origin = brep_surface(brep, face)->origin;
    return axis;
}

static bool reaches_beyond(const struct brep_face *face, const struct surface *axis, double radius)
{
    EACH_IN (point, face->points, face->point_count)
        if (vec_length(surface_radial(axis, *point)) > radius + FIT_MARGIN)
            return true;
    return false;
}

// Makes a node of each step of a hole. The faces that are wider than its diameter are a countersink
// if they are cones, and else a counterbore with its floor.
//
//     --+       +--      --.       .--
//       |_     _|           \     /
//         |   |              |   |
//         |   |              |   |
//      counterbore        countersink
static void add_hole(struct arena *arena, const struct brep *brep, const struct feature *hole)
{
    struct ids faces = brep_indices(arena, brep, hole->faces);
    struct surface axis = axis_of_hole(brep, hole, faces);
    double radius = hole->dimensions.of[DIMENSION_DIAMETER] / 2;
    bool has_counterbore = hole->dimensions.of[DIMENSION_COUNTERBORE_DIAMETER] > 0;

    struct ids bore = {0};
    struct ids counterbore = {0};
    struct ids countersink = {0};
    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        bool is_taper = surface->type == FACE_CONE && hole->dimensions.of[DIMENSION_DRAFT] > 0 &&
                        sin(surface->half_angle) < TAPER_MAX_SINE;
        bool is_wider = !is_taper && reaches_beyond(&brep->faces[face], &axis, radius);
        if (is_wider && surface->type == FACE_CONE)
            ids_add(arena, &countersink, face);
        else if (is_wider && has_counterbore)
            ids_add(arena, &counterbore, face);
        else
            ids_add(arena, &bore, face);
    }

    const struct feature_node steps[] = {
        {.type = "hole",
         .sign = SIGN_MINUS,
         .parameter = main_parameter(hole),
         .faces = brep_ids(arena, brep, bore)},
        {.type = "counterbore",
         .sign = SIGN_MINUS,
         .parameter = DIMENSION_COUNTERBORE_DEPTH,
         .faces = brep_ids(arena, brep, counterbore)},
        {.type = "countersink",
         .sign = SIGN_NONE,
         .parameter = DIMENSION_COUNTERSINK_DIAMETER,
         .faces = brep_ids(arena, brep, countersink)},
    };
    EACH_IN (step, steps, COUNT_OF(steps))
        if (step->faces.count > 0)
            add_feature_node(arena, &brep->part->history, hole, *step);
}

// Partitions the faces without an owner into connected groups, which end at any inner loop.
static uint32_t *group_unowned_faces(struct arena *arena, const struct brep *brep,
                                     const uint32_t *owners)
{
    uint32_t *partition = partition_new(arena, brep->face_count);
    EACH_IN (edge, brep->edges, brep->edge_count) {
        bool is_unowned = !owners[edge->faces[0]] && !owners[edge->faces[1]];
        bool is_on_inner_loop =
            brep->loops[edge->loops[0]].inner || brep->loops[edge->loops[1]].inner;
        if (is_unowned && !is_on_inner_loop)
            partition_join(partition, edge->faces[0], edge->faces[1]);
    }
    return partition;
}

// Finds whether each group stands on a face around it, or is sunk into it. The edges of that face's
// inner loop are concave around a protrusion, and convex around a depression:
//
//          +---+             ---+     +---  convex
//     -----+   +-----           +-----+
//       concave
//
// The result, at a group's first face, is the length of the concave ones less that of the others.
// It is 0 for a group that no face surrounds.
static double *measure_rise(struct arena *arena, const struct brep *brep, const uint32_t *owners,
                            uint32_t *partition)
{
    double *rise = ARENA_ARRAY(arena, double, brep->face_count);
    EACH_IN (edge, brep->edges, brep->edge_count) {
        for (size_t side = 0; side < 2; side++) {
            uint32_t face = edge->faces[side];
            bool is_surrounded = brep->loops[edge->loops[1 - side]].inner;
            if (!owners[face] && is_surrounded)
                rise[partition_find(partition, face)] +=
                    edge->convexity == CONCAVE ? edge->length : -edge->length;
        }
    }
    return rise;
}

static double unowned_area(const struct brep *brep, const uint32_t *owners)
{
    double area = 0;
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (!owners[face])
            area += brep->part->faces[face].area;
    return area;
}

// A small group of faces that lies within another face is a detail, such as an engraved letter,
// even where recognition has no name for it.
static void add_unnamed_details(struct arena *arena, const struct brep *brep)
{
    const uint32_t *owners = find_owners(arena, brep);
    uint32_t *partition = group_unowned_faces(arena, brep, owners);
    const double *rise = measure_rise(arena, brep, owners, partition);
    const struct ids *groups = partition_sets(arena, partition, brep->face_count);
    double largest_area = LARGEST_UNNAMED_SHARE * unowned_area(brep, owners);

    uint32_t count = 0;
    for (uint32_t first = 0; first < brep->face_count; first++) {
        if (rise[first] == 0 || brep_area(brep, groups[first]) > largest_area)
            continue;

        count++;
        const char *name = arena_format(arena, "unnamed %u", count);
        enum sign sign = rise[first] > 0 ? SIGN_PLUS : SIGN_MINUS;
        struct node *node = history_add_node(arena, &brep->part->history, name, "unnamed", sign);
        node->faces = brep_ids(arena, brep, groups[first]);
        add_attribute(arena, node, ATTRIBUTE_SURFACE, "face", NULL);
        add_attribute(arena, node, ATTRIBUTE_SIGN, "sign", sign_names[sign]);
    }
}

static void give_rest_to_base(struct arena *arena, const struct brep *brep)
{
    struct node *base = &brep->part->history.nodes[BASE_NODE - 1];
    const uint32_t *owners = find_owners(arena, brep);
    for (size_t face = 0; face < brep->face_count; face++)
        if (!owners[face])
            ids_add(arena, &base->faces, brep->part->faces[face].id);
}

// Takes the face or edge that a feature is placed on to be made by the last of the nodes that it is
// built on. The edges ascend, so that one is written last.
static void set_makers(struct history *history)
{
    EACH_IN (dependency, history->edges, history->edge_count)
        history->nodes[dependency->to - 1].references[0].maker = dependency->from;
}

void history_recover(struct arena *arena, const struct brep *brep)
{
    struct part *part = brep->part;
    part->history = (struct history){.source = HISTORY_RECOVERED, .system = "akin"};

    add_base(arena, part);
    EACH_IN (feature, part->features, part->feature_count) {
        if (feature->kind == FEATURE_HOLE)
            add_hole(arena, brep, feature);
        else
            add_feature(arena, &part->history, feature);
    }
    add_unnamed_details(arena, brep);
    give_rest_to_base(arena, brep);

    history_connect(arena, brep);
    set_makers(&part->history);
}
