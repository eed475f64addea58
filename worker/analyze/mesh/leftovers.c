// Gives a region to each facet that no curved one has taken. It is a stray triangle of a curved
// face, a plane, or a piece of a free-form face.
#include "worker/analyze/mesh/regions.h"

#include "worker/analyze/mesh/thresholds.h"

// So many facets that meet smoothly are too few for a free-form face, and each is a plane.
enum { MOST_PLANES_IN_A_GROUP = 2 };

// A facet with so many triangles is a plane. One of a curved face has two, or a few more where
// other faces have put points on its straight sides.
enum { LEAST_TRIANGLES_OF_A_SURE_PLANE = 12 };

static bool is_free(const struct segmentation *segmentation, uint32_t facet)
{
    return segmentation->owners[facet] == NO_REGION;
}

// The curved region that the facet has its points on, or NO_REGION. A sliver may lean any way, and
// where two faces meet in a curve that was approximated, its points miss both by a little.
static uint32_t find_host(const struct segmentation *segmentation, uint32_t index)
{
    const struct facets *facets = &segmentation->facets;
    const struct facet *facet = &facets->items[index];
    uint32_t host = NO_REGION;
    double least_miss = STRAY_TOLERANCES * facets->tolerance;
    if (facet->triangle_count > 1)
        least_miss = fmin(least_miss, STRAY_WIDTH_SHARE * sqrt(facet->area));

    EACH_IN (link, facet->links, facet->link_count) {
        uint32_t owner = segmentation->owners[link->facet];
        if (owner == NO_REGION)
            continue;
        const struct primitive *primitive = &segmentation->regions[owner].primitive;
        double miss = facet_miss(facets, index, primitive);
        if (miss >= least_miss)
            continue;
        double steepest = M_PI / 2;
        if (facet->triangle_count > 1)
            steepest = FLAT_STEP_RATIO * facet_lean(facets, link->facet, primitive);
        if (facet_lean(facets, index, primitive) < fmin(steepest, M_PI / 2)) {
            least_miss = miss;
            host = owner;
        }
    }
    return host;
}

static void adopt_strays(struct segmentation *segmentation)
{
    struct arena scratch = {0};
    struct ids waiting = {0};
    for (uint32_t facet = 0; facet < segmentation->facets.count; facet++)
        if (is_free(segmentation, facet))
            ids_add(&scratch, &waiting, facet);

    // The list grows while it is walked.
    EACH_ID (index, waiting) {
        const struct facet *facet = &segmentation->facets.items[index];
        if (!is_free(segmentation, index) ||
            facet->triangle_count >= LEAST_TRIANGLES_OF_A_SURE_PLANE)
            continue;
        uint32_t host = find_host(segmentation, index);
        if (host == NO_REGION)
            continue;
        segmentation->owners[index] = host;
        ids_add(segmentation->arena, &segmentation->regions[host].facets, index);
        EACH_IN (link, facet->links, facet->link_count)
            if (is_free(segmentation, link->facet))
                ids_add(&scratch, &waiting, link->facet);
    }
    arena_clear(&scratch);
}

// The facets of a free-form face are about as large as their neighbours. A plane is far larger than
// those that it runs into smoothly, or meets them at more of an angle than a mesh would leave.
static bool stands_out_as_plane(const struct segmentation *segmentation, uint32_t index)
{
    const struct facet *facet = &segmentation->facets.items[index];
    double largest_beside = 0;
    EACH_IN (link, facet->links, facet->link_count)
        if (is_free(segmentation, link->facet) && link->bend < LEAST_BEND_OF_PLANES)
            largest_beside = fmax(largest_beside, segmentation->facets.items[link->facet].area);

    if (facet->triangle_count >= LEAST_TRIANGLES_OF_A_SURE_PLANE)
        return facet->area > SURE_PLANE_AREA_RATIO * largest_beside;
    return facet->triangle_count > 1 && facet->area > PLANE_AREA_RATIO * largest_beside;
}

static void add_plane(struct segmentation *segmentation, uint32_t index)
{
    const struct facet *facet = &segmentation->facets.items[index];
    struct primitive plane = {.type = FACE_PLANE, .origin = facet->centre, .axis = facet->normal};
    segmentation_add(segmentation,
                     (struct region){.primitive = plane, .facets = {.items = &index, .count = 1}});
}

// The free facets that can be reached from this one without crossing a crease.
static struct ids smooth_group(struct arena *arena, struct segmentation *segmentation,
                               uint32_t seed)
{
    struct ids group = {0};
    marks_clear(&segmentation->marked_facets);
    marks_add(&segmentation->marked_facets, seed);
    ids_add(arena, &group, seed);
    EACH_ID (index, group) {
        const struct facet *facet = &segmentation->facets.items[index];
        EACH_IN (link, facet->links, facet->link_count)
            if (link_is_smooth(link) && is_free(segmentation, link->facet) &&
                marks_add(&segmentation->marked_facets, link->facet))
                ids_add(arena, &group, link->facet);
    }
    return group;
}

void assign_leftover_facets(struct segmentation *segmentation)
{
    adopt_strays(segmentation);

    // All are judged before any is taken, so that their order does not matter.
    struct arena scratch = {0};
    struct ids planes = {0};
    for (uint32_t facet = 0; facet < segmentation->facets.count; facet++)
        if (is_free(segmentation, facet) && stands_out_as_plane(segmentation, facet))
            ids_add(&scratch, &planes, facet);
    EACH_ID (facet, planes)
        add_plane(segmentation, facet);

    for (uint32_t seed = 0; seed < segmentation->facets.count; seed++) {
        if (!is_free(segmentation, seed))
            continue;
        arena_clear(&scratch);
        struct region free_form = {.primitive = {.type = FACE_SPLINE},
                                   .facets = smooth_group(&scratch, segmentation, seed)};
        if (free_form.facets.count > MOST_PLANES_IN_A_GROUP ||
            segmentation->facets.items[seed].area == 0)
            segmentation_add(segmentation, free_form);
        else
            EACH_ID (facet, free_form.facets)
                add_plane(segmentation, facet);
    }
    arena_clear(&scratch);
}
