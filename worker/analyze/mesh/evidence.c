// That points lie on a primitive does not make it a face. Any three lines of an extrusion lie on a
// cylinder, any two coaxial circles on a sphere, and a small piece of any smooth surface nearly on
// a torus. These rules ask for more points than chance explains, for the even steps in which CAD
// systems divide an arc, and for a surface that ends abruptly.
#include "worker/analyze/mesh/regions.h"

#include "worker/analyze/mesh/thresholds.h"

// A region has at least so many points beyond those that its primitive can always pass through.
enum { LEAST_SPARE_POINTS = 2 };

// A cylinder or a cone with no more facets than this has to have even steps.
enum { FEW_FACETS = 3 };

// A sphere or a torus has at least so many facets. The faces at the tip of a square pin have fewer.
enum { LEAST_DOMED_FACETS = 6 };

// So many flats may be cut on a shaft, or left in a bore, with all their corners on its cylinder.
enum { FEW_FLATS = 2 };

// A torus with no more circles of points than this has to have even steps between them.
enum { FEW_CIRCLES = 5 };

// Sets the region's sag, and drops the facets that lie far deeper than that.
static void drop_flats(struct arena *arena, const struct facets *facets, struct region *region)
{
    size_t count = region->facets.count;
    struct keyed *sags = ARENA_ARRAY(arena, struct keyed, count);
    double area = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t facet = region->facets.items[i];
        area += facets->items[facet].area;
        sags[i] = (struct keyed){.key = -facet_sag(facets, facet, &region->primitive), .id = facet};
    }
    keyed_sort(sags, count);

    // Its own sag is the deepest that is left once what could be flats is set aside.
    size_t deepest = 0;
    double area_set_aside = 0;
    while (count > FEW_FACETS && deepest + 1 < count &&
           (deepest < FEW_FLATS || area_set_aside < MOST_FLAT_SHARE * area))
        area_set_aside += facets->items[sags[deepest++].id].area;
    region->sag = -sags[deepest].key;

    region->facets.count = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t facet = region->facets.items[i];
        if (!facet_is_flat_on(facets, facet, region))
            region->facets.items[region->facets.count++] = facet;
    }
}

// Whether the surface runs smoothly into a larger facet beside it, as a fillet does into a plane.
static bool is_tangent_to_a_neighbour(const struct facets *facets, const struct region *region)
{
    EACH_ID (index, region->facets) {
        const struct facet *facet = &facets->items[index];
        EACH_IN (link, facet->links, facet->link_count) {
            const struct facet *other = &facets->items[link->facet];
            if (other->area < LEAST_SUPPORT_RATIO * facet->area)
                continue;
            EACH_ID (point, facet->points) {
                struct vec normal =
                    primitive_normal(&region->primitive, facets->mesh->points[point]);
                if (vec_distance(normal, other->normal) <= TANGENT_SHARE * link->bend)
                    return true;
            }
        }
    }
    return false;
}

// A strip of a cylinder or a cone leans by half its step. A plane between two equal chamfers lies
// on a cylinder with them, but is wider or narrower.
static bool has_even_strips(const struct facets *facets, const struct region *region)
{
    if (region->facets.count > FEW_FACETS)
        return true;
    struct span leans = span_empty();
    EACH_ID (facet, region->facets)
        span_include(&leans, facet_lean(facets, facet, &region->primitive));
    return leans.high <= EVEN_STEP_RATIO * leans.low || is_tangent_to_a_neighbour(facets, region);
}

// Any three circles about one axis lie on a torus, and so do the four of a cylinder between two
// equal chamfers.
static bool has_even_circles(struct arena *arena, const struct facets *facets,
                             const struct primitive *torus, const struct patch *patch)
{
    // Each point's angle round the tube is measured from that of the first facet.
    struct keyed *angles = ARENA_ARRAY(arena, struct keyed, patch->point_count);
    double start = 0;
    for (size_t i = 0; i <= patch->point_count; i++) {
        struct vec offset =
            vec_sub(i == 0 ? patch->facets[0].point : patch->points[i - 1], torus->origin);
        double angle = atan2(vec_dot(offset, torus->axis),
                             vec_length(vec_across(offset, torus->axis)) - torus->radius);
        if (i == 0)
            start = angle;
        else
            angles[i - 1].key = remainder(angle - start, 2 * M_PI);
    }
    keyed_sort(angles, patch->point_count);

    struct span steps = span_empty();
    size_t circle_count = 1;
    for (size_t i = 1; i < patch->point_count; i++) {
        double step = (angles[i].key - angles[i - 1].key) * torus->tube;
        if (step > TRIAL_TOLERANCES * facets->tolerance) {
            span_include(&steps, step);
            circle_count++;
        }
    }
    if (circle_count > FEW_CIRCLES)
        return true;
    double ratio = circle_count > 3 ? EVEN_STEP_RATIO : EQUAL_STEP_RATIO;
    return circle_count > 2 && steps.high <= ratio * steps.low + facets->tolerance &&
           steps.high <= SHARPEST_SMOOTH_BEND * torus->tube;
}

// Whether the facets are more than one row between two circles. Such a row has two triangles fewer
// than points, and each inner point adds one. A row that closes into a ring has as many triangles
// as points, but then has enough of them for two whole circles.
static bool has_inner_point(const struct facets *facets, const struct region *region,
                            const struct patch *patch)
{
    size_t triangle_count = 0;
    EACH_ID (facet, region->facets)
        triangle_count += facets->items[facet].points.count - 2;
    if (triangle_count == patch->point_count)
        return patch->point_count < 2 * (size_t)ceil(2 * M_PI / SHARPEST_SMOOTH_BEND);
    return triangle_count + 2 > patch->point_count;
}

// Beyond a true face the next facets miss its surface by far more than its own points do. Beyond a
// piece of a free-form face they miss by only a little more. The marked facets are the region's.
static bool ends_abruptly(const struct segmentation *segmentation, const struct region *region)
{
    const struct facets *facets = &segmentation->facets;
    double near = ABRUPT_RATIO * region->misses.typical;
    double border = 0;
    double gradual_border = 0;
    EACH_ID (index, region->facets) {
        const struct facet *facet = &facets->items[index];
        EACH_IN (link, facet->links, facet->link_count) {
            if (marks_has(&segmentation->marked_facets, link->facet))
                continue;
            border += link->length;
            if (link_is_smooth(link) && segmentation->owners[link->facet] == NO_REGION &&
                facet_miss(facets, link->facet, &region->primitive) < near &&
                !facet_is_flat_on(facets, link->facet, region))
                gradual_border += link->length;
        }
    }
    return gradual_border <= MOST_GRADUAL_BORDER * border;
}

static bool has_enough_points(struct arena *arena, struct segmentation *segmentation,
                              const struct region *region)
{
    const struct facets *facets = &segmentation->facets;
    enum face_type type = region->primitive.type;
    struct patch patch = patch_of(arena, segmentation, region->facets);

    // An arc of two steps has no point to spare, and is known by its neighbours.
    if (patch.point_count < primitive_freedom(type) + LEAST_SPARE_POINTS)
        return type == FACE_CYLINDER && patch.point_count > primitive_freedom(type) &&
               is_tangent_to_a_neighbour(facets, region);

    if ((type == FACE_SPHERE || type == FACE_TORUS) && region->facets.count < LEAST_DOMED_FACETS)
        return false;
    if (type == FACE_SPHERE)
        return has_inner_point(facets, region, &patch);
    if (type == FACE_TORUS)
        return has_inner_point(facets, region, &patch) &&
               has_even_circles(arena, facets, &region->primitive, &patch);
    return has_even_strips(facets, region);
}

bool region_wraps_round(const struct facets *facets, const struct region *region)
{
    struct vec vector_area = {0};
    double area = 0;
    EACH_ID (index, region->facets) {
        vector_area = vec_step(vector_area, facets->items[index].normal, facets->items[index].area);
        area += facets->items[index].area;
    }
    return region->primitive.type == FACE_CYLINDER &&
           vec_length(vector_area) < WRAPPING_FLATNESS * area;
}

bool region_is_credible(struct arena *arena, struct segmentation *segmentation,
                        struct region *region)
{
    if (region->facets.count < 2)
        return false;
    drop_flats(arena, &segmentation->facets, region);
    marks_clear(&segmentation->marked_facets);
    EACH_ID (facet, region->facets)
        marks_add(&segmentation->marked_facets, facet);
    return (region_wraps_round(&segmentation->facets, region) ||
            ends_abruptly(segmentation, region)) &&
           has_enough_points(arena, segmentation, region);
}
