// Restores what rounding has blurred. Regions that lie on one surface become one. Then axes that
// are nearly parallel, square or the same are made exactly so, and sizes become round numbers,
// wherever the points fit that as well. The rules of recognition can then compare faces as they do
// a solid's.
#include "worker/analyze/mesh/regions.h"

#include "worker/analyze/mesh/thresholds.h"

// A region is compared with so many directions, and axes, of larger ones. That bounds the time.
enum { MOST_DIRECTIONS = 128, MOST_AXES = 2048 };

// So many pairs of those that are near are tried by a fit.
enum { MOST_TRIES = 4 };

static bool is_analytic(const struct region *region)
{
    return region->facets.count > 0 && face_type_is_analytic(region->primitive.type);
}

// Whether one surface fits both regions. If so, the first gets it.
static bool fit_jointly(struct segmentation *segmentation, struct region *region,
                        const struct region *other, double tolerance)
{
    struct arena scratch = {0};
    struct ids both = {0};
    ids_add_all(&scratch, &both, region->facets);
    ids_add_all(&scratch, &both, other->facets);
    struct patch patch = patch_of(&scratch, segmentation, both);
    struct primitive joint = region->primitive;
    struct misses misses = primitive_fit(&joint, patch.points, patch.point_count, HOLD_NOTHING);
    arena_clear(&scratch);
    if (misses.worst > tolerance)
        return false;
    region->primitive = joint;
    region->misses = misses;
    return true;
}

// Whether the smaller region could be more of the larger one's surface, as a band of a torus that
// was taken for a cone is. Planes go only with planes.
static bool could_merge(const struct facets *facets, const struct region *region,
                        const struct region *other, double tolerance)
{
    bool is_plane = region->primitive.type == FACE_PLANE;
    if (!is_analytic(other) || is_plane != (other->primitive.type == FACE_PLANE))
        return false;
    EACH_ID (facet, other->facets)
        if (facet_miss(facets, facet, &region->primitive) > TRIAL_TOLERANCES * tolerance ||
            facet_lean(facets, facet, &region->primitive) > STEEPEST_LEAN ||
            (!is_plane && facet_is_flat_on(facets, facet, region)))
            return false;
    return true;
}

static void try_merge(struct segmentation *segmentation, uint32_t index, struct region *other,
                      struct ids *to_visit, struct arena *arena)
{
    struct region *region = &segmentation->regions[index];
    double tolerance = MERGE_TOLERANCES * fmax(segmentation->facets.tolerance,
                                               fmax(region->misses.worst, other->misses.worst) / 2);
    if (!could_merge(&segmentation->facets, region, other, tolerance) ||
        !fit_jointly(segmentation, region, other, tolerance))
        return;

    size_t first = to_visit->count;
    ids_add_all(arena, to_visit, other->facets);
    ids_add_all(arena, to_visit, other->strays);
    for (size_t i = first; i < to_visit->count; i++)
        segmentation->owners[to_visit->items[i]] = index;
    ids_add_all(segmentation->arena, &region->facets, other->facets);
    ids_add_all(segmentation->arena, &region->strays, other->strays);
    other->facets.count = 0;
    other->strays.count = 0;
}

// The analytic regions, those of most area first.
static struct keyed *sort_by_area(struct arena *arena, const struct segmentation *segmentation,
                                  size_t *count)
{
    struct keyed *order = ARENA_ARRAY(arena, struct keyed, segmentation->region_count);
    *count = 0;
    for (uint32_t index = 0; index < segmentation->region_count; index++) {
        if (!is_analytic(&segmentation->regions[index]))
            continue;
        order[*count].id = index;
        EACH_ID (facet, segmentation->regions[index].facets)
            order[*count].key -= segmentation->facets.items[facet].area;
        ++*count;
    }
    keyed_sort(order, *count);
    return order;
}

void merge_regions(struct segmentation *segmentation)
{
    struct arena scratch = {0};
    size_t count;
    const struct keyed *order = sort_by_area(&scratch, segmentation, &count);
    struct marks tried = marks_new(&scratch, segmentation->region_count);
    bool *is_done = ARENA_ARRAY(&scratch, bool, segmentation->region_count);

    EACH_IN (item, order, count) {
        marks_clear(&tried);
        is_done[item->id] = true;
        struct ids to_visit = {0};
        ids_add_all(&scratch, &to_visit, segmentation->regions[item->id].facets);
        ids_add_all(&scratch, &to_visit, segmentation->regions[item->id].strays);

        // The list grows while it is walked.
        EACH_ID (index, to_visit) {
            const struct facet *facet = &segmentation->facets.items[index];
            EACH_IN (link, facet->links, facet->link_count) {
                uint32_t owner = segmentation->owners[link->facet];
                if (!is_done[owner] && marks_add(&tried, owner))
                    try_merge(segmentation, item->id, &segmentation->regions[owner], &to_visit,
                              &scratch);
            }
        }
    }
    arena_clear(&scratch);
}

// What the larger regions have established.
struct precedents {
    struct vec directions[MOST_DIRECTIONS];
    size_t direction_count;
    const struct primitive *axes[MOST_AXES];
    size_t axis_count;
};

// A region that is being lined up.
struct adjustment {
    struct region *region;
    struct patch patch;
    struct misses allowed;
    unsigned holds; // what has been settled so far
};

// Keeps a change to the primitive if a fit that holds it too is about as good as the free one.
static bool try_change(struct adjustment *adjustment, struct primitive changed, unsigned hold)
{
    struct misses misses = primitive_fit(&changed, adjustment->patch.points,
                                         adjustment->patch.point_count, adjustment->holds | hold);
    if (misses.worst > adjustment->allowed.worst || misses.typical > adjustment->allowed.typical)
        return false;
    adjustment->region->primitive = changed;
    adjustment->region->misses = misses;
    adjustment->holds |= hold;
    return true;
}

static bool try_direction(struct adjustment *adjustment, struct vec direction)
{
    struct primitive changed = adjustment->region->primitive;
    changed.axis = vec_scale(direction, vec_dot(direction, changed.axis) < 0 ? -1 : 1);
    return try_change(adjustment, changed, HOLD_DIRECTION);
}

static void line_up_direction(struct adjustment *adjustment, struct precedents *precedents)
{
    const struct vec *axis = &adjustment->region->primitive.axis;
    size_t tries = 0;
    EACH_IN (known, precedents->directions, precedents->direction_count)
        if (vec_length(vec_cross(*known, *axis)) < NEAR_DIRECTION && tries++ < MOST_TRIES &&
            try_direction(adjustment, *known))
            return;

    // A new direction may still be square to a known one, as that of a chamfer is to its edge.
    tries = 0;
    EACH_IN (known, precedents->directions, precedents->direction_count)
        if (fabs(vec_dot(*known, *axis)) < NEAR_DIRECTION && tries++ < MOST_TRIES &&
            try_direction(adjustment, vec_unit(vec_across(*axis, *known))))
            break;
    if (precedents->direction_count < MOST_DIRECTIONS)
        precedents->directions[precedents->direction_count++] = *axis;
}

static void line_up_axis(struct adjustment *adjustment, struct precedents *precedents,
                         double tolerance)
{
    const struct primitive *primitive = &adjustment->region->primitive;
    size_t tries = 0;
    for (size_t i = 0; i < precedents->axis_count && tries < MOST_TRIES; i++) {
        const struct primitive *known = precedents->axes[i];
        struct vec offset = vec_across(vec_sub(known->origin, primitive->origin), known->axis);
        bool is_parallel = vec_length(vec_cross(known->axis, primitive->axis)) <= SAME_SURFACE_AXIS;
        if (!is_parallel || vec_length(offset) > NEAR_AXIS_TOLERANCES * tolerance)
            continue;
        struct primitive changed = *primitive;
        changed.origin = vec_add(changed.origin, offset);
        tries++;
        if (try_change(adjustment, changed, HOLD_DIRECTION | HOLD_PLACE))
            return;
    }
    if (precedents->axis_count < MOST_AXES)
        precedents->axes[precedents->axis_count++] = primitive;
}

static void round_size(struct adjustment *adjustment)
{
    struct primitive changed = adjustment->region->primitive;
    if (changed.type == FACE_CYLINDER)
        changed.radius = ROUND_RADIUS * round(changed.radius / ROUND_RADIUS);
    else if (changed.type == FACE_CONE)
        changed.angle = ROUND_ANGLE * round(changed.angle / ROUND_ANGLE);
    else
        changed.tube = ROUND_RADIUS * round(changed.tube / ROUND_RADIUS);
    if (changed.type != FACE_CONE || (changed.angle != 0 && fabs(changed.angle) < M_PI / 2))
        try_change(adjustment, changed, HOLD_SIZE);
}

static void line_up(struct segmentation *segmentation, struct region *region,
                    struct precedents *precedents)
{
    struct arena scratch = {0};
    double tolerance = segmentation->facets.tolerance;
    struct adjustment adjustment = {.region = region,
                                    .patch = patch_of(&scratch, segmentation, region->facets)};
    region->misses =
        primitive_misses(&region->primitive, adjustment.patch.points, adjustment.patch.point_count);
    adjustment.allowed =
        (struct misses){.worst = region->misses.worst + tolerance,
                        .typical = region->misses.typical + LINE_UP_TOLERANCE_SHARE * tolerance};

    enum face_type type = region->primitive.type;
    if (type != FACE_SPHERE)
        line_up_direction(&adjustment, precedents);
    if (type != FACE_SPHERE && type != FACE_PLANE)
        line_up_axis(&adjustment, precedents, tolerance);
    if (type != FACE_PLANE)
        round_size(&adjustment);
    arena_clear(&scratch);
}

void line_up_regions(struct segmentation *segmentation)
{
    // Most parts are modelled along the axes of their files.
    struct arena scratch = {0};
    struct precedents *precedents = ARENA_NEW(&scratch, struct precedents);
    precedents->directions[precedents->direction_count++] = vec_at(1, 0, 0);
    precedents->directions[precedents->direction_count++] = vec_at(0, 1, 0);
    precedents->directions[precedents->direction_count++] = vec_at(0, 0, 1);

    size_t count;
    const struct keyed *order = sort_by_area(&scratch, segmentation, &count);
    EACH_IN (item, order, count)
        line_up(segmentation, &segmentation->regions[item->id], precedents);
    arena_clear(&scratch);
}
