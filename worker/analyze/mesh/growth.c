// Grows a region from a few facets. A neighbour joins if all its points lie on the primitive and it
// faces the same way. A primitive that was fitted to a small patch is less true farther off, so it
// is fitted again whenever the growth stops, and the facets that were turned down get another try.
#include "worker/analyze/mesh/regions.h"

#include "worker/analyze/mesh/thresholds.h"

// A true surface is found whole in a few rounds. One that creeps over a free-form face is stopped.
enum { MOST_ROUNDS = 12 };

struct growth {
    struct arena *arena;
    struct segmentation *segmentation;
    struct region region;
    struct ids frontier; // the free neighbours that have not joined
};

static bool lies_on(const struct facets *facets, uint32_t facet, const struct primitive *primitive,
                    double tolerance)
{
    return facet_miss(facets, facet, primitive) <= tolerance &&
           facet_lean(facets, facet, primitive) <= STEEPEST_LEAN;
}

// The marked facets are those that are in the region or on its frontier.
static void extend_frontier(struct growth *growth, uint32_t index)
{
    struct segmentation *segmentation = growth->segmentation;
    const struct facet *facet = &segmentation->facets.items[index];
    EACH_IN (link, facet->links, facet->link_count)
        if (link_is_smooth(link) && segmentation->owners[link->facet] == NO_REGION &&
            marks_add(&segmentation->marked_facets, link->facet))
            ids_add(growth->arena, &growth->frontier, link->facet);
}

// Takes in all that can be reached within the tolerance, and tells whether there was any.
static bool spread(struct growth *growth, double tolerance)
{
    struct region *region = &growth->region;
    size_t count_before = region->facets.count;
    size_t left = 0;

    // The frontier grows while it is walked.
    EACH_ID (facet, growth->frontier) {
        if (lies_on(&growth->segmentation->facets, facet, &region->primitive, tolerance)) {
            ids_add(growth->arena, &region->facets, facet);
            extend_frontier(growth, facet);
        } else {
            growth->frontier.items[left++] = facet;
        }
    }
    growth->frontier.count = left;
    return region->facets.count > count_before;
}

static void refit(struct growth *growth, double tolerance)
{
    struct arena scratch = {0};
    struct region *region = &growth->region;
    struct patch patch = patch_of(&scratch, growth->segmentation, region->facets);
    struct region before = *region;
    before.misses = primitive_misses(&before.primitive, patch.points, patch.point_count);
    region->misses =
        primitive_fit(&region->primitive, patch.points, patch.point_count, HOLD_NOTHING);
    if (region->misses.worst > fmax(before.misses.worst, tolerance))
        *region = before;
    arena_clear(&scratch);
}

// Whether the numbers are those of a real surface, and not of one that is flat or inside out.
static bool is_sound(const struct primitive *primitive, double part_size)
{
    double largest = LARGEST_RADIUS * part_size;
    if (!(fabs(primitive->radius) < largest && primitive->tube < largest))
        return false;
    switch (primitive->type) {
    case FACE_CYLINDER:
        return primitive->radius > 0;
    case FACE_CONE:
        return fabs(primitive->angle) > LEAST_CONE_ANGLE &&
               fabs(primitive->angle) < M_PI / 2 - LEAST_CONE_ANGLE;
    case FACE_SPHERE:
        return primitive->tube > 0;
    default:
        return primitive->tube > 0 && primitive->radius > LEAST_RING_SHARE * primitive->tube;
    }
}

bool region_fit(const struct facets *facets, struct region *region, const struct patch *patch,
                double tolerance)
{
    struct primitive *primitive = &region->primitive;
    region->misses = primitive_fit(primitive, patch->points, patch->point_count, HOLD_NOTHING);
    if (region->misses.worst > tolerance || !is_sound(primitive, facets->mesh->size))
        return false;

    double agreement = 0;
    EACH_ID (index, region->facets) {
        const struct facet *facet = &facets->items[index];
        struct vec away;
        primitive_height(primitive, facet->centre, &away);
        agreement += facet->area * vec_dot(away, facet->normal);
    }
    primitive->is_concave = agreement < 0;
    EACH_ID (facet, region->facets)
        if (facet_lean(facets, facet, primitive) > STEEPEST_LEAN)
            return false;
    return true;
}

struct region region_grow(struct arena *arena, struct segmentation *segmentation,
                          struct primitive guess, struct ids seed, const struct patch *patch,
                          double tolerance)
{
    const struct facets *facets = &segmentation->facets;
    struct growth growth = {
        .arena = arena, .segmentation = segmentation, .region = {.primitive = guess}};
    ids_add_all(arena, &growth.region.facets, seed);
    if (!region_fit(facets, &growth.region, patch, tolerance))
        return (struct region){0};

    marks_clear(&segmentation->marked_facets);
    EACH_ID (facet, seed)
        marks_add(&segmentation->marked_facets, facet);
    EACH_ID (facet, seed)
        extend_frontier(&growth, facet);

    // Where nothing is within the tolerance, what is nearly so is taken on trial. That fails if it
    // spoils a close fit, as the first strip of a tangent arc would.
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        struct region before = growth.region;
        bool is_trial = !spread(&growth, tolerance);
        if (is_trial && !spread(&growth, TRIAL_TOLERANCES * tolerance))
            break;
        refit(&growth, tolerance);
        double noise = fmax(before.misses.typical, facets->mesh->precision);
        if (growth.region.misses.worst > tolerance ||
            (is_trial && growth.region.misses.typical > MOST_WORSENING * noise)) {
            growth.region = before;
            break;
        }
    }
    return is_sound(&growth.region.primitive, facets->mesh->size) ? growth.region
                                                                  : (struct region){0};
}
