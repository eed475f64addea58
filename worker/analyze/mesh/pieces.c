// Frees the facets of curved regions that are only pieces of a free-form face. Each such piece fits
// its primitive well, so that shows only once its neighbours are known. There are two kinds.
//
// A fillet along a curved edge is meshed in rows between circles, and each row lies on a cylinder.
// Those slices have one radius, and axes that turn a little from each to the next:
//
//         .--.--.--.
//      .-'|  |  |  |'-.
//     '.  |  |  |  |  .'
//
// A spline that is turned about an axis is sliced in the same way, into bands that lie on cones.
//
// And a few strips of an extruded spline lie on a cylinder, which ends where the surface goes on
// bending as before. A true arc ends at a crease, or is exactly tangent to what follows.
#include "worker/analyze/mesh/regions.h"

#include "worker/analyze/mesh/thresholds.h"

// So many slices in a row are a bent fillet, if they are short and if they are not.
enum { LEAST_SHORT_SLICES = 3, LEAST_LONG_SLICES = 6 };

// A region with fewer facets than this is slight, however far it turns.
enum { LEAST_FACETS_OF_A_FIRM_REGION = 6 };

static void free_region(struct segmentation *segmentation, struct region *region)
{
    EACH_ID (facet, region->facets)
        segmentation->owners[facet] = NO_REGION;
    EACH_ID (facet, region->strays)
        segmentation->owners[facet] = NO_REGION;
    region->facets.count = 0;
    region->strays.count = 0;
}

static double area_of(const struct segmentation *segmentation, const struct region *region)
{
    double area = 0;
    EACH_ID (facet, region->facets)
        area += segmentation->facets.items[facet].area;
    return area;
}

// Whether the region's surface is tangent to that beyond a link, at a point of this facet.
static bool is_tangent(const struct segmentation *segmentation, const struct region *region,
                       const struct facet *facet, const struct facet_link *link)
{
    uint32_t owner = segmentation->owners[link->facet];
    if (owner == NO_REGION &&
        segmentation->facets.items[link->facet].area < LEAST_SUPPORT_RATIO * facet->area)
        return false;

    EACH_ID (index, facet->points) {
        struct vec point = segmentation->facets.mesh->points[index];
        struct vec beyond = segmentation->facets.items[link->facet].normal;
        if (owner != NO_REGION)
            beyond = primitive_normal(&segmentation->regions[owner].primitive, point);
        if (vec_distance(primitive_normal(&region->primitive, point), beyond) <=
            TANGENT_SHARE * link->bend)
            return true;
    }
    return false;
}

static bool are_slices(const struct primitive *a, const struct primitive *b)
{
    double sine = vec_length(vec_cross(a->axis, b->axis));
    return a->type == FACE_CYLINDER && b->type == FACE_CYLINDER && a->is_concave == b->is_concave &&
           fabs(a->radius - b->radius) <= SLICE_RADIUS_SHARE * a->radius && sine > SAME_DIRECTION &&
           sine < sin(SHARPEST_SMOOTH_BEND);
}

static bool are_coaxial(const struct primitive *a, const struct primitive *b, double tolerance)
{
    return vec_length(vec_cross(a->axis, b->axis)) <= NEAR_DIRECTION &&
           vec_length(vec_across(vec_sub(a->origin, b->origin), a->axis)) <=
               NEAR_AXIS_TOLERANCES * tolerance;
}

// Whether the region beyond a link could be the next slice of a fillet, or the next band of a
// turned spline.
static bool could_follow(const struct segmentation *segmentation, const struct region *region,
                         const struct facet *facet, const struct facet_link *link)
{
    const struct primitive *next =
        &segmentation->regions[segmentation->owners[link->facet]].primitive;
    return are_slices(&region->primitive, next) ||
           (are_coaxial(&region->primitive, next, segmentation->facets.tolerance) &&
            !is_tangent(segmentation, region, facet, link));
}

// For each region, those beside it that could be the next slice. A straight fillet that runs into a
// bent one is far longer than a slice, and so is not.
static struct ids *link_slices(struct arena *arena, const struct segmentation *segmentation)
{
    const struct region *regions = segmentation->regions;
    double *areas = ARENA_ARRAY(arena, double, segmentation->region_count);
    for (size_t index = 0; index < segmentation->region_count; index++)
        areas[index] = area_of(segmentation, &regions[index]);

    struct ids *beside = ARENA_ARRAY(arena, struct ids, segmentation->region_count);
    struct marks seen = marks_new(arena, segmentation->region_count);
    for (uint32_t index = 0; index < segmentation->region_count; index++) {
        marks_clear(&seen);
        EACH_ID (member, regions[index].facets) {
            const struct facet *facet = &segmentation->facets.items[member];
            EACH_IN (link, facet->links, facet->link_count) {
                uint32_t other = segmentation->owners[link->facet];
                if (other != NO_REGION && link_is_smooth(link) && marks_add(&seen, other) &&
                    other != index && could_follow(segmentation, &regions[index], facet, link) &&
                    fmax(areas[index], areas[other]) <=
                        SLICE_AREA_RATIO * fmin(areas[index], areas[other]))
                    ids_add(arena, &beside[index], other);
            }
        }
    }
    return beside;
}

// The slices of a fillet along an arc are a torus, which three of them show well.
static void try_torus(struct segmentation *segmentation, struct ids seed)
{
    EACH_ID (facet, seed)
        if (segmentation->owners[facet] != NO_REGION)
            return;
    struct arena scratch = {0};
    struct patch patch = patch_of(&scratch, segmentation, seed);
    struct region torus = region_grow(&scratch, segmentation, primitive_guess(FACE_TORUS, &patch),
                                      seed, &patch, segmentation->facets.tolerance);
    if (region_is_credible(&scratch, segmentation, &torus))
        segmentation_add(segmentation, torus);
    arena_clear(&scratch);
}

// Whether a row of regions is one free-form face. A few long slices are straight fillets with
// mitres, and a few bands are a turned outline.
static bool is_one_surface(const struct segmentation *segmentation, struct ids row)
{
    if (row.count < LEAST_SHORT_SLICES || row.count >= LEAST_LONG_SLICES)
        return row.count >= LEAST_LONG_SLICES;
    EACH_ID (index, row) {
        const struct region *region = &segmentation->regions[index];
        double radius = region->primitive.radius;
        if (region->primitive.type != FACE_CYLINDER ||
            area_of(segmentation, region) > LARGEST_SHORT_SLICE * radius * radius)
            return false;
    }
    return true;
}

static void free_slices(struct segmentation *segmentation)
{
    struct arena scratch = {0};
    size_t count = segmentation->region_count;
    const struct ids *beside = link_slices(&scratch, segmentation);
    uint32_t *partition = partition_new(&scratch, count);
    for (uint32_t index = 0; index < count; index++)
        EACH_ID (other, beside[index])
            partition_join(partition, index, other);

    const struct ids *rows = partition_sets(&scratch, partition, count);
    EACH_IN (row, rows, count) {
        if (!is_one_surface(segmentation, *row))
            continue;
        struct ids *seeds = ARENA_ARRAY(&scratch, struct ids, row->count);
        for (size_t i = 0; i < row->count; i++) {
            ids_add_all(&scratch, &seeds[i], segmentation->regions[row->items[i]].facets);
            EACH_ID (other, beside[row->items[i]])
                ids_add_all(&scratch, &seeds[i], segmentation->regions[other].facets);
        }
        EACH_ID (index, *row)
            free_region(segmentation, &segmentation->regions[index]);
        for (size_t i = 0; i < row->count; i++)
            if (beside[row->items[i]].count > 1)
                try_torus(segmentation, seeds[i]);
    }
    arena_clear(&scratch);
}

// How a region is meshed.
struct texture {
    double step;          // radians; twice the steepest lean of its facets
    double least_step;    // the same for the least lean
    double largest_facet; // mm²
    double turn;          // radians between its normals at most, roughly
};

static struct texture texture_of(const struct facets *facets, const struct region *region)
{
    struct texture texture = {.least_step = HUGE_VAL};
    struct vec mean_normal = {0};
    EACH_ID (index, region->facets) {
        const struct facet *facet = &facets->items[index];
        double step = 2 * facet_lean(facets, index, &region->primitive);
        texture.step = fmax(texture.step, step);
        texture.least_step = fmin(texture.least_step, step);
        texture.largest_facet = fmax(texture.largest_facet, facet->area);
        mean_normal = vec_step(mean_normal, facet->normal, facet->area);
    }
    EACH_ID (index, region->facets) {
        double chord = vec_distance(facets->items[index].normal, vec_unit(mean_normal));
        texture.turn = fmax(texture.turn, 2 * chord + texture.step);
    }
    return texture;
}

static bool is_piece(const struct segmentation *segmentation, uint32_t index)
{
    const struct region *region = &segmentation->regions[index];
    struct texture texture = texture_of(&segmentation->facets, region);

    // An arc is divided in equal steps, and a spline is not.
    if (region->facets.count > 2 && texture.step <= EQUAL_STEP_RATIO * texture.least_step &&
        region->misses.typical <= segmentation->facets.mesh->precision)
        return false;

    double border = 0;
    double tangent_border = 0;
    double running_border = 0; // where the mesh bends on as it does within the region

    EACH_ID (member, region->facets) {
        const struct facet *facet = &segmentation->facets.items[member];
        EACH_IN (link, facet->links, facet->link_count) {
            uint32_t owner = segmentation->owners[link->facet];
            if (owner == index)
                continue;
            border += link->length;
            if (!link_is_smooth(link) || link->bend > RUNNING_STEP_RATIO * texture.step)
                continue;
            double area_beyond = segmentation->facets.items[link->facet].area;
            if (is_tangent(segmentation, region, facet, link))
                tangent_border += link->length;
            else if (area_beyond <= PLANE_AREA_RATIO * texture.largest_facet)
                running_border += link->length;
        }
    }

    bool is_slight =
        region->facets.count < LEAST_FACETS_OF_A_FIRM_REGION || texture.turn < LEAST_FIRM_TURN;
    bool is_exact =
        region->misses.typical <= EXACT_TOLERANCE_SHARE * segmentation->facets.tolerance;
    if (is_slight)
        return running_border > MOST_RUNNING_BORDER_IF_SLIGHT * border &&
               !(is_exact && 2 * tangent_border > running_border);
    return !is_exact && running_border > MOST_RUNNING_BORDER * border;
}

void free_pieces_of_free_forms(struct segmentation *segmentation)
{
    free_slices(segmentation);

    // All are judged before any is freed, since a true arc is known by those that it is tangent to.
    struct arena scratch = {0};
    struct ids pieces = {0};
    for (uint32_t index = 0; index < segmentation->region_count; index++)
        if (segmentation->regions[index].facets.count > 0 && is_piece(segmentation, index))
            ids_add(&scratch, &pieces, index);
    EACH_ID (index, pieces)
        free_region(segmentation, &segmentation->regions[index]);
    arena_clear(&scratch);
}
