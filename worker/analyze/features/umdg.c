// The edges of the UMDG. Volumes meet where their faces touch, or where the hulls of two convex
// ones overlap: they may cross in the air that a third has left, and share no edge.
#include "worker/analyze/features/state.h"

enum { SEARCH_STEPS = 400, HULL_BUDGET = 200000 };

struct hull {
    struct vec *points;
    size_t count;
    struct span box[3];
};

static struct hull hull_of(struct arena *arena, const struct brep *brep,
                           const struct feature *feature, struct ids faces)
{
    struct hull hull = {.box = {span_empty(), span_empty(), span_empty()}};
    struct vec inwards = vec_from(feature->direction);
    double mouth = brep_span(brep, faces, inwards).low;
    // A step's faces hold only half of its volume; the rest lies over its floor.
    bool lifted =
        feature->kind == FEATURE_STEP || (feature->kind == FEATURE_SLOT && !feature->through);
    EACH_ID (face, faces)
        EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count) {
            *ARENA_PUSH(arena, hull.points, hull.count) = *point;
            if (lifted)
                *ARENA_PUSH(arena, hull.points, hull.count) =
                    vec_step(*point, inwards, mouth - vec_dot(*point, inwards));
        }
    EACH_IN (point, hull.points, hull.count)
        for (size_t i = 0; i < 3; i++)
            span_include(&hull.box[i], vec_dot(*point, brep->frame.axes[i]));
    return hull;
}

static struct vec farthest(const struct hull *hull, struct vec direction)
{
    const struct vec *best = hull->points;
    EACH_IN (point, hull->points, hull->count)
        best = vec_dot(*point, direction) > vec_dot(*best, direction) ? point : best;
    return *best;
}

// Gilbert's search for the shortest way from one hull to the other, until it shows a plane between.
static bool hulls_meet(const struct hull *a, const struct hull *b)
{
    struct vec gap = vec_sub(a->points[0], b->points[0]);
    for (int step = 0; step < SEARCH_STEPS && vec_length(gap) > FIT_MARGIN; step++) {
        struct vec corner = vec_sub(farthest(a, vec_scale(gap, -1)), farthest(b, gap)),
                   way = vec_sub(corner, gap);
        if (vec_dot(corner, vec_unit(gap)) > FIT_MARGIN)
            return false;
        gap = vec_step(gap, way, fmin(-vec_dot(gap, way) / vec_dot(way, way), 1));
    }
    return true;
}

static void meet(struct arena *arena, struct part *part, uint32_t a, uint32_t b)
{
    if (a && b && a != b) {
        ids_add(arena, &part->features[a - 1].meets, b);
        ids_add(arena, &part->features[b - 1].meets, a);
    }
}

// A sweep along the part's length meets only the hulls whose boxes overlap there.
static void meet_in_the_air(struct arena *arena, struct part *part, const struct hull *hulls)
{
    struct keyed *order = NULL;
    size_t count = 0;
    long budget = HULL_BUDGET;
    for (uint32_t i = 0; i < part->feature_count; i++)
        if (hulls[i].count)
            *ARENA_PUSH(arena, order, count) = (struct keyed){hulls[i].box[0].low, i};
    keyed_sort(order, count);
    for (size_t i = 0; i < count; i++)
        for (size_t j = i + 1;
             j < count && order[j].key <= hulls[order[i].id].box[0].high + FIT_MARGIN; j++) {
            const struct hull *a = &hulls[order[i].id], *b = &hulls[order[j].id];
            bool near = true;
            for (size_t axis = 1; axis < 3; axis++)
                near &= a->box[axis].low <= b->box[axis].high + FIT_MARGIN &&
                        b->box[axis].low <= a->box[axis].high + FIT_MARGIN;
            if (near && budget-- > 0 && hulls_meet(a, b))
                meet(arena, part, order[i].id + 1, order[j].id + 1);
        }
}

void find_meetings(struct arena *arena, const struct brep *brep)
{
    struct part *part = brep->part;
    uint32_t *owner = ARENA_ARRAY(arena, uint32_t, brep->face_count);
    struct hull *hulls = ARENA_ARRAY(arena, struct hull, part->feature_count);
    EACH_IN (feature, part->features, part->feature_count) {
        struct ids faces = brep_indices(arena, brep, feature->faces);
        EACH_ID (face, faces)
            owner[face] = feature->id;
        if (feature->kind <= FEATURE_STEP && feature->profile != PROFILE_OTHER &&
            feature->profile != PROFILE_TWO_SIDED &&
            feature->dimensions.of[DIMENSION_COUNTERBORE_DIAMETER] == 0 &&
            feature->dimensions.of[DIMENSION_COUNTERSINK_DIAMETER] == 0)
            hulls[feature->id - 1] = hull_of(arena, brep, feature, faces);
    }
    EACH_IN (edge, brep->edges, brep->edge_count)
        meet(arena, part, owner[edge->faces[0]], owner[edge->faces[1]]);
    meet_in_the_air(arena, part, hulls);
    EACH_IN (feature, part->features, part->feature_count)
        feature->meets = ids_sorted(arena, feature->meets);
}
