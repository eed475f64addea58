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
        if (segmentation->owners[link->facet] == NO_REGION &&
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

static void refit(struct growth *growth)
{
    struct arena scratch = {0};
    struct region *region = &growth->region;
    struct patch patch = patch_of(&scratch, growth->segmentation, region->facets);
    struct region before = *region;
    before.misses = primitive_misses(&before.primitive, patch.points, patch.point_count);
    region->misses =
        primitive_fit(&region->primitive, patch.points, patch.point_count, HOLD_NOTHING);
    if (region->misses.worst > fmax(before.misses.worst, growth->segmentation->facets.tolerance))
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

// Fits the guess to the seed, finds which side is outside, and tells whether the seed lies on it.
static bool fit_seed(const struct facets *facets, struct region *region, struct ids seed,
                     const struct patch *patch)
{
    struct primitive *primitive = &region->primitive;
    region->misses = primitive_fit(primitive, patch->points, patch->point_count, HOLD_NOTHING);
    if (region->misses.worst > facets->tolerance || !is_sound(primitive, facets->mesh->size))
        return false;

    struct vec away;
    primitive_height(primitive, patch->facets[0].point, &away);
    primitive->is_concave = vec_dot(away, patch->facets[0].normal) < 0;
    EACH_ID (facet, seed)
        if (facet_lean(facets, facet, primitive) > STEEPEST_LEAN)
            return false;
    return true;
}

struct region region_grow(struct arena *arena, struct segmentation *segmentation,
                          struct primitive guess, struct ids seed, const struct patch *patch)
{
    const struct facets *facets = &segmentation->facets;
    struct growth growth = {
        .arena = arena, .segmentation = segmentation, .region = {.primitive = guess}};
    if (!fit_seed(facets, &growth.region, seed, patch))
        return (struct region){0};

    marks_clear(&segmentation->marked_facets);
    ids_add_all(arena, &growth.region.facets, seed);
    EACH_ID (facet, seed)
        marks_add(&segmentation->marked_facets, facet);
    EACH_ID (facet, seed)
        extend_frontier(&growth, facet);

    // Where nothing is within the tolerance, what is nearly so is taken on trial.
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        struct region before = growth.region;
        if (!spread(&growth, facets->tolerance) &&
            !spread(&growth, TRIAL_TOLERANCES * facets->tolerance))
            break;
        refit(&growth);
        if (growth.region.misses.worst > facets->tolerance) {
            growth.region = before;
            break;
        }
    }
    return is_sound(&growth.region.primitive, facets->mesh->size) ? growth.region
                                                                  : (struct region){0};
}
