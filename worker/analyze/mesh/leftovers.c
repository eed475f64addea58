// Gives a region to each facet that no curved one has taken. It is a stray triangle of a curved
// face, a plane, or a piece of a free-form face.
#include "worker/analyze/mesh/regions.h"

#include "worker/analyze/mesh/thresholds.h"

// So many facets that meet smoothly are too few for a free-form face, and each is a plane.
enum { MOST_PLANES_IN_A_ROW = 3 };

// A facet with so many corners is a plane. One of a curved face has three or four.
enum { LEAST_CORNERS_OF_A_SURE_PLANE = 12 };

// A group of up to so many facets is tried as one primitive, by itself and about so many known
// axes.
enum { LARGEST_LOOSE_GROUP = 10000, MOST_AXES_TRIED = 4 };

static bool is_free(const struct segmentation *segmentation, uint32_t facet)
{
    return segmentation->owners[facet] == NO_REGION;
}

// How far the facet's corners lie from the primitive. A strip of a curved face may have taken in a
// sliver of the next face, so of a few more than four corners only the nearest four count.
static double miss_of_strip(const struct facets *facets, uint32_t index,
                            const struct primitive *primitive)
{
    enum { STRIP_CORNERS = 4, MOST_CORNERS = 8 };
    struct ids points = facets->items[index].points;
    if (points.count <= STRIP_CORNERS || points.count > MOST_CORNERS)
        return facet_miss(facets, index, primitive);

    struct keyed misses[MOST_CORNERS] = {0};
    for (size_t i = 0; i < points.count; i++) {
        struct vec direction;
        misses[i].key =
            fabs(primitive_height(primitive, facets->mesh->points[points.items[i]], &direction));
    }
    keyed_sort(misses, points.count);
    return misses[STRIP_CORNERS - 1].key <= facets->tolerance ? misses[STRIP_CORNERS - 1].key
                                                              : misses[points.count - 1].key;
}

// A band of a torus is flat where it lies across the top, and is then one facet with many corners.
// This gives that torus, or NO_REGION.
static uint32_t find_torus_of_band(const struct segmentation *segmentation, uint32_t index)
{
    const struct facets *facets = &segmentation->facets;
    const struct facet *facet = &facets->items[index];
    if (facet->link_count == 0 || is_free(segmentation, facet->links[0].facet))
        return NO_REGION;
    uint32_t owner = segmentation->owners[facet->links[0].facet];
    const struct region *torus = &segmentation->regions[owner];
    if (torus->primitive.type != FACE_TORUS ||
        facet_miss(facets, index, &torus->primitive) > facets->tolerance)
        return NO_REGION;

    double perimeter = 0;
    EACH_IN (link, facet->links, facet->link_count)
        perimeter += link->length;
    double half_width = facet->area / perimeter;
    double sag = half_width * half_width / (2 * torus->primitive.tube);
    return sag <= FLAT_SAG_RATIO * torus->sag ? owner : NO_REGION;
}

// The curved region that the facet has its points on, or NO_REGION. A sliver may lean any way, and
// where two faces meet in a curve that was approximated, its points miss both by a little.
static uint32_t find_host(const struct segmentation *segmentation, uint32_t index)
{
    const struct facets *facets = &segmentation->facets;
    const struct facet *facet = &facets->items[index];
    if (facet->points.count >= LEAST_CORNERS_OF_A_SURE_PLANE)
        return find_torus_of_band(segmentation, index);

    uint32_t host = NO_REGION;
    double least_miss = STRAY_TOLERANCES * facets->tolerance;
    double steepest = M_PI / 2;
    if (facet->triangle_count > 1) {
        least_miss = fmin(least_miss, STRAY_WIDTH_SHARE * sqrt(facet->area));
        steepest = STEEPEST_LEAN;
    }

    EACH_IN (link, facet->links, facet->link_count) {
        uint32_t owner = segmentation->owners[link->facet];
        if (owner == NO_REGION)
            continue;
        const struct region *region = &segmentation->regions[owner];
        double miss = miss_of_strip(facets, index, &region->primitive);
        if (miss < least_miss && !facet_is_flat_on(facets, index, region) &&
            facet_lean(facets, index, &region->primitive) < steepest) {
            least_miss = miss;
            host = owner;
        }
    }
    return host;
}

void adopt_strays(struct segmentation *segmentation)
{
    struct arena scratch = {0};
    struct ids waiting = {0};
    for (uint32_t facet = 0; facet < segmentation->facets.count; facet++)
        if (is_free(segmentation, facet))
            ids_add(&scratch, &waiting, facet);

    // The list grows while it is walked.
    EACH_ID (index, waiting) {
        const struct facet *facet = &segmentation->facets.items[index];
        if (!is_free(segmentation, index))
            continue;
        uint32_t host = find_host(segmentation, index);
        if (host == NO_REGION)
            continue;
        segmentation->owners[index] = host;
        ids_add(segmentation->arena, &segmentation->regions[host].strays, index);
        EACH_IN (link, facet->links, facet->link_count)
            if (is_free(segmentation, link->facet))
                ids_add(&scratch, &waiting, link->facet);
    }
    arena_clear(&scratch);
}

static struct primitive plane_of(const struct facet *facet)
{
    return (struct primitive){.type = FACE_PLANE, .origin = facet->centre, .axis = facet->normal};
}

// Where a free-form face is nearly flat its triangles make a facet too, but only just.
static bool is_exactly_flat(struct segmentation *segmentation, uint32_t index)
{
    struct arena scratch = {0};
    struct patch patch =
        patch_of(&scratch, segmentation, (struct ids){.items = &index, .count = 1});
    struct primitive plane = plane_of(&segmentation->facets.items[index]);
    struct misses misses = primitive_fit(&plane, patch.points, patch.point_count, HOLD_NOTHING);
    arena_clear(&scratch);
    return misses.typical <= EXACT_TOLERANCE_SHARE * segmentation->facets.tolerance;
}

// Whether a facet runs smoothly into a free one that is not far smaller. A triangle is half a
// strip.
static bool leads_to_peer(const struct segmentation *segmentation, const struct facet *facet,
                          const struct facet_link *link)
{
    const struct facet *other = &segmentation->facets.items[link->facet];
    double strip_area = other->points.count == 3 ? 2 * other->area : other->area;
    return is_free(segmentation, link->facet) && link->bend < LEAST_BEND_OF_PLANES &&
           PLANE_AREA_RATIO * strip_area > facet->area;
}

// Counts the facet with its peers, and with theirs in turn. It stops once they are too many for
// planes.
static size_t count_peers(const struct segmentation *segmentation, uint32_t index)
{
    uint32_t peers[MOST_PLANES_IN_A_ROW] = {index};
    size_t count = 1;
    for (size_t next = 0; next < count; next++) {
        const struct facet *facet = &segmentation->facets.items[peers[next]];
        EACH_IN (link, facet->links, facet->link_count) {
            bool is_new = leads_to_peer(segmentation, facet, link);
            for (size_t known = 0; known < count; known++)
                is_new = is_new && peers[known] != link->facet;
            if (is_new && count == MOST_PLANES_IN_A_ROW)
                return count + 1;
            if (is_new)
                peers[count++] = link->facet;
        }
    }
    return count;
}

// The facets of a free-form face are many, and about as large as their neighbours.
static bool stands_out_as_plane(struct segmentation *segmentation, uint32_t index)
{
    const struct facet *facet = &segmentation->facets.items[index];
    if (facet->triangle_count == 1)
        return false;
    size_t peer_count = count_peers(segmentation, index);
    if (peer_count == 1)
        return true;
    return (peer_count <= MOST_PLANES_IN_A_ROW ||
            facet->points.count >= LEAST_CORNERS_OF_A_SURE_PLANE) &&
           is_exactly_flat(segmentation, index);
}

static void add_plane(struct segmentation *segmentation, uint32_t index)
{
    struct primitive plane = plane_of(&segmentation->facets.items[index]);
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

// Keeps a guess as the best region for a group of facets, if it fits them all and clearly better.
static void try_whole(const struct facets *facets, const struct patch *patch,
                      struct primitive guess, struct region *best)
{
    struct region region = {.primitive = guess, .facets = best->facets};
    if (patch->point_count >= 2 * primitive_freedom(guess.type) &&
        region_fit(facets, &region, patch, best->misses.worst / 2))
        *best = region;
}

// The region for a whole group of facets: a primitive that fits it loosely, or else a free-form
// one.
static struct region fit_whole(struct arena *arena, struct segmentation *segmentation,
                               struct ids group)
{
    static const enum face_type types[] = {FACE_CYLINDER, FACE_CONE, FACE_SPHERE, FACE_TORUS};
    const struct facets *facets = &segmentation->facets;
    struct region free_form = {.primitive = {.type = FACE_SPLINE}, .facets = group};
    if (group.count > LARGEST_LOOSE_GROUP)
        return free_form;

    struct region best = free_form;
    best.misses.worst = 2 * LOOSE_TOLERANCES * facets->tolerance;
    struct patch patch = patch_of(arena, segmentation, group);

    // The first regions are those with the most facets, which have the part's main axes.
    size_t axis_count =
        segmentation->region_count < MOST_AXES_TRIED ? segmentation->region_count : MOST_AXES_TRIED;
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        try_whole(facets, &patch, primitive_guess(types[i], &patch), &best);
        EACH_IN (known, segmentation->regions, axis_count)
            if (face_type_is_analytic(known->primitive.type) && known->primitive.type != FACE_PLANE)
                try_whole(facets, &patch,
                          primitive_guess_about(types[i], &patch, known->primitive.origin,
                                                known->primitive.axis),
                          &best);
    }
    return face_type_is_analytic(best.primitive.type) ? best : free_form;
}

// A lone triangle that runs on smoothly is more likely the tip of a free-form face.
static bool are_planes(const struct facets *facets, struct ids group)
{
    if (group.count > MOST_PLANES_IN_A_ROW)
        return false;
    EACH_ID (index, group) {
        const struct facet *facet = &facets->items[index];
        if (facet->area == 0)
            return false;
        EACH_IN (link, facet->links, facet->link_count)
            if (facet->triangle_count == 1 && link->bend < LEAST_BEND_OF_A_TRIANGLE)
                return false;
    }
    return true;
}

void assign_leftover_facets(struct segmentation *segmentation)
{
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
        struct ids group = smooth_group(&scratch, segmentation, seed);
        if (!are_planes(&segmentation->facets, group))
            segmentation_add(segmentation, fit_whole(&scratch, segmentation, group));
        else
            EACH_ID (facet, group)
                add_plane(segmentation, facet);
    }
    arena_clear(&scratch);
}
