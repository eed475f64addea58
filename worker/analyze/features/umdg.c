// Finds which features meet. Those pairs are the edges of the undirected machining dependency graph
// (UMDG) of Cicirello and Regli, 2002, which machining search compares.
//
// Two features meet where their faces touch. But two cuts can also cross in the air that a third
// has left, as two holes do inside a pocket, and then they share no edge. So the cuts whose volumes
// are convex are also tested by their convex hulls.
#include "worker/analyze/features/recognition.h"

#include <assert.h>

// A feature's volume, as the convex hull of some points. It has no points if it is not known.
struct hull {
    struct vec *points;
    size_t count;
    struct vec middle;  // the mean of the points
    struct span box[3]; // along the axes of the part's frame
};

// Whether the feature is a cut that fills its convex hull.
static bool has_convex_volume(const struct feature *feature)
{
    bool is_cut = !feature_is_blend(feature->kind) && !feature_is_protrusion(feature->kind);
    if (!is_cut || feature->kind == FEATURE_GROOVE || feature->kind == FEATURE_BEND ||
        feature->kind == FEATURE_THREAD || feature->kind == FEATURE_MARKING)
        return false;

    return feature->profile != PROFILE_OTHER && feature->profile != PROFILE_TWO_SIDED &&
           feature->profile != PROFILE_T_SLOT &&
           feature->dimensions.of[DIMENSION_COUNTERBORE_DIAMETER] == 0 &&
           feature->dimensions.of[DIMENSION_COUNTERSINK_DIAMETER] == 0;
}

// The hull of the feature's mesh points. The faces of a step span only half of its volume, and the
// rest lies over its floor. So for a step or a blind slot, each point is also lifted to the level
// at which the tool goes in.
//
//     ###+ . . . . o     o is the lifted corner of the floor
//     ###|         .
//     ###+---------+
static struct hull hull_of(struct arena *arena, const struct brep *brep,
                           const struct feature *feature, struct ids faces)
{
    struct hull hull = {.box = {span_empty(), span_empty(), span_empty()}};
    struct vec inwards = vec_from(feature->direction);
    double entry_level = brep_span(brep, faces, inwards).low;
    bool is_lifted =
        feature->kind == FEATURE_STEP || (feature->kind == FEATURE_SLOT && !feature->through);

    EACH_ID (face, faces) {
        EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count) {
            *ARENA_PUSH(arena, hull.points, hull.count) = *point;
            if (is_lifted)
                *ARENA_PUSH(arena, hull.points, hull.count) =
                    vec_step(*point, inwards, entry_level - vec_dot(*point, inwards));
        }
    }

    EACH_IN (point, hull.points, hull.count) {
        hull.middle = vec_step(hull.middle, *point, 1.0 / (double)hull.count);
        for (size_t i = 0; i < 3; i++)
            span_include(&hull.box[i], vec_dot(*point, brep->frame.axes[i]));
    }
    return hull;
}

static struct vec farthest_point(const struct hull *hull, struct vec direction)
{
    struct vec farthest = hull->points[0];
    EACH_IN (point, hull->points, hull->count)
        if (vec_dot(*point, direction) > vec_dot(farthest, direction))
            farthest = *point;
    return farthest;
}

// Gilbert's algorithm (1966). The differences between a point of one hull and a point of the other
// are a convex set, which holds zero if the hulls meet. `gap` is one such difference. Each step
// finds the set's farthest corner against it, and moves it to the shortest point on the way there.
// If even that corner is on the same side of zero, a plane lies between the hulls. A step costs one
// pass over the points of both.
static bool hulls_meet(const struct hull *a, const struct hull *b)
{
    assert(a->count && b->count);
    struct vec gap = vec_sub(a->middle, b->middle);

    for (int step = 0; step < HULL_MAX_STEPS && vec_length(gap) > FIT_MARGIN; step++) {
        struct vec corner = vec_sub(farthest_point(a, vec_scale(gap, -1)), farthest_point(b, gap));
        if (vec_dot(corner, vec_unit(gap)) > FIT_MARGIN)
            return false;

        struct vec way = vec_sub(corner, gap);
        gap = vec_step(gap, way, fmin(-vec_dot(gap, way) / vec_dot(way, way), 1));
    }
    return true;
}

static bool spans_overlap(struct span a, struct span b)
{
    return a.low <= b.high + FIT_MARGIN && b.low <= a.high + FIT_MARGIN;
}

static void add_meeting(struct arena *arena, struct feature *a, struct feature *b)
{
    ids_add(arena, &a->meets, b->id);
    ids_add(arena, &b->meets, a->id);
}

// Sweeps along the part's length, so that only hulls whose boxes overlap are tested.
static void add_meetings_of_hulls(struct arena *arena, struct part *part, const struct hull *hulls)
{
    struct keyed *starts = NULL;
    size_t count = 0;
    for (uint32_t i = 0; i < part->feature_count; i++)
        if (hulls[i].count)
            *ARENA_PUSH(arena, starts, count) = (struct keyed){.key = hulls[i].box[0].low, .id = i};
    keyed_sort(starts, count);

    size_t pairs_left = HULL_MAX_PAIRS;
    for (size_t i = 0; i < count; i++) {
        const struct hull *a = &hulls[starts[i].id];
        for (size_t j = i + 1; j < count && pairs_left > 0; j++) {
            const struct hull *b = &hulls[starts[j].id];
            if (!spans_overlap(a->box[0], b->box[0]))
                break;
            if (!spans_overlap(a->box[1], b->box[1]) || !spans_overlap(a->box[2], b->box[2]))
                continue;

            pairs_left--;
            if (hulls_meet(a, b))
                add_meeting(arena, &part->features[starts[i].id], &part->features[starts[j].id]);
        }
    }
}

void find_meetings(struct arena *arena, const struct brep *brep)
{
    struct part *part = brep->part;
    struct feature **owners = ARENA_ARRAY(arena, struct feature *, brep->face_count);
    struct hull *hulls = ARENA_ARRAY(arena, struct hull, part->feature_count);

    for (size_t i = 0; i < part->feature_count; i++) {
        struct feature *feature = &part->features[i];
        struct ids faces = brep_indices(arena, brep, feature->faces);
        EACH_ID (face, faces)
            owners[face] = feature;
        if (has_convex_volume(feature))
            hulls[i] = hull_of(arena, brep, feature, faces);
    }

    EACH_IN (edge, brep->edges, brep->edge_count) {
        struct feature *a = owners[edge->faces[0]];
        struct feature *b = owners[edge->faces[1]];
        if (a && b && a != b)
            add_meeting(arena, a, b);
    }
    add_meetings_of_hulls(arena, part, hulls);

    EACH_IN (feature, part->features, part->feature_count)
        feature->meets = ids_sorted(arena, feature->meets);
}
