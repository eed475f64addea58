// What the steps of segmentation share.
#include "worker/analyze/mesh/regions.h"

#include "worker/analyze/mesh/thresholds.h"

struct segmentation segmentation_new(struct arena *arena, const struct polyhedron *mesh)
{
    struct segmentation segmentation = {.arena = arena, .facets = facets_find(arena, mesh)};
    size_t count = segmentation.facets.count;
    segmentation.owners = ARENA_ARRAY(arena, uint32_t, count);
    EACH_IN (owner, segmentation.owners, count)
        *owner = NO_REGION;
    segmentation.marked_facets = marks_new(arena, count);
    segmentation.marked_points = marks_new(arena, mesh->point_count);
    return segmentation;
}

void segmentation_add(struct segmentation *segmentation, struct region region)
{
    struct ids facets = region.facets;
    region.facets = (struct ids){0};
    ids_add_all(segmentation->arena, &region.facets, facets);
    EACH_ID (facet, facets)
        segmentation->owners[facet] = (uint32_t)segmentation->region_count;
    *ARENA_PUSH(segmentation->arena, segmentation->regions, segmentation->region_count) = region;
}

struct patch patch_of(struct arena *arena, struct segmentation *segmentation, struct ids facets)
{
    struct vec *points = NULL;
    struct sample *samples = ARENA_ARRAY(arena, struct sample, facets.count);
    struct patch patch = {.facets = samples};
    marks_clear(&segmentation->marked_points);

    EACH_ID (index, facets) {
        const struct facet *facet = &segmentation->facets.items[index];
        samples[patch.facet_count++] =
            (struct sample){.point = facet->centre, .normal = facet->normal};
        EACH_ID (point, facet->points)
            if (marks_add(&segmentation->marked_points, point))
                *ARENA_PUSH(arena, points, patch.point_count) =
                    segmentation->facets.mesh->points[point];
    }
    patch.points = points;
    return patch;
}

// A plane may have any number of points and of curved neighbours, so only some of its points are
// tried. The facet of a curved face has far fewer than this.
enum { MOST_POINTS_TRIED = 64 };

double facet_miss(const struct facets *facets, uint32_t facet, const struct primitive *primitive)
{
    struct ids points = facets->items[facet].points;
    double worst = 0;
    for (size_t i = 0; i < points.count; i += 1 + points.count / MOST_POINTS_TRIED) {
        struct vec direction;
        double height =
            primitive_height(primitive, facets->mesh->points[points.items[i]], &direction);
        worst = fmax(worst, fabs(height));
    }
    return worst;
}

double facet_sag(const struct facets *facets, uint32_t facet, const struct primitive *primitive)
{
    struct vec direction;
    return fabs(primitive_height(primitive, facets->items[facet].centre, &direction));
}

bool facet_is_flat_on(const struct facets *facets, uint32_t facet, const struct region *region)
{
    return facets->items[facet].points.count > 3 &&
           facet_sag(facets, facet, &region->primitive) >
               FLAT_SAG_RATIO * region->sag + facets->tolerance;
}

double facet_lean(const struct facets *facets, uint32_t index, const struct primitive *primitive)
{
    const struct facet *facet = &facets->items[index];
    double least_cosine = vec_dot(primitive_normal(primitive, facet->centre), facet->normal);
    EACH_ID (point, facet->points) {
        // The normal is taken a little inside the facet, since a cone has none at its apex.
        const double inset = 0.01;
        struct vec corner = facets->mesh->points[point];
        struct vec inside = vec_step(corner, vec_sub(facet->centre, corner), inset);
        least_cosine =
            fmin(least_cosine, vec_dot(primitive_normal(primitive, inside), facet->normal));
    }
    return acos(fmin(fmax(least_cosine, -1), 1));
}
