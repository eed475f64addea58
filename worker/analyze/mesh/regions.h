// A region is a connected set of facets that will be one face. They are found in these steps:
//
//     curved.c       proposes primitives for small patches of facets, and lets the best take them
//     growth.c       grows one such proposal as far as the points lie on it
//     evidence.c     tells a true surface from one that fits by chance
//     pieces.c       gives up the regions that turn out to be pieces of a free-form face
//     leftovers.c    makes planes and free-form regions of the rest
//     regular.c      merges regions of one surface, and lines up axes that nearly agree
#pragma once

#include "worker/analyze/mesh/facets.h"
#include "worker/analyze/mesh/primitive.h"

#define NO_REGION UINT32_MAX

struct region {
    struct primitive primitive; // of a free-form region, only the type
    struct ids facets;          // none once it has been merged into another, or given up
    struct ids strays;          // further ones that lie on it too loosely to have a say in its fit
    struct misses misses;
    double sag; // mm by which the middles of its widest facets lie off the surface
};

// A set of small numbers that is emptied at no cost.
struct marks {
    uint32_t *stamps;
    uint32_t current;
};

static inline struct marks marks_new(struct arena *arena, size_t count)
{
    return (struct marks){.stamps = ARENA_ARRAY(arena, uint32_t, count), .current = 1};
}

static inline void marks_clear(struct marks *marks)
{
    marks->current++;
}

static inline bool marks_has(const struct marks *marks, uint32_t item)
{
    return marks->stamps[item] == marks->current;
}

// Adds an item, and tells whether it is new.
static inline bool marks_add(struct marks *marks, uint32_t item)
{
    bool is_new = !marks_has(marks, item);
    marks->stamps[item] = marks->current;
    return is_new;
}

struct segmentation {
    struct arena *arena;
    struct facets facets;
    struct region *regions;
    size_t region_count;
    uint32_t *owners; // the region of each facet, or NO_REGION

    // Any function may use these, so they last only until the next call.
    struct marks marked_facets, marked_points;
};

// Starts with no regions.
struct segmentation segmentation_new(struct arena *arena, const struct polyhedron *mesh);

// Adds a region, which takes its facets. Its list is copied.
void segmentation_add(struct segmentation *segmentation, struct region region);

// The points of some facets, each once, and their centres and normals.
struct patch patch_of(struct arena *arena, struct segmentation *segmentation, struct ids facets);

// The farthest that a point of the facet lies from the primitive.
double facet_miss(const struct facets *facets, uint32_t facet, const struct primitive *primitive);

// How far the middle of the facet lies from the primitive.
double facet_sag(const struct facets *facets, uint32_t facet, const struct primitive *primitive);

// Whether a facet lies farther from the region's surface than a mesh of that would. It is then a
// plane with its corners on the surface, as a flat on a shaft or the disc within a fillet is.
bool facet_is_flat_on(const struct facets *facets, uint32_t facet, const struct region *region);

// The greatest angle between the facet's normal and the primitive's at its corners and its middle.
double facet_lean(const struct facets *facets, uint32_t index, const struct primitive *primitive);

// growth.c. Fits the region's primitive, which is a guess, to the patch of its facets. It tells
// whether they all lie on that.
bool region_fit(const struct facets *facets, struct region *region, const struct patch *patch,
                double tolerance);

// growth.c. Fits the guess to the seed's facets, and then takes in all the free facets that lie on
// it and can be reached. The region has no facets if the seed does not fit.
struct region region_grow(struct arena *arena, struct segmentation *segmentation,
                          struct primitive guess, struct ids seed, const struct patch *patch,
                          double tolerance);

// evidence.c. Whether the region is a cylinder that goes too far round to fit by chance.
bool region_wraps_round(const struct facets *facets, const struct region *region);

// evidence.c. Whether the region is a face of the solid. It may first drop a few of its facets.
bool region_is_credible(struct arena *arena, struct segmentation *segmentation,
                        struct region *region);

// The steps, in their order. The second is taken again after the third.
void find_curved_regions(struct segmentation *segmentation);       // curved.c
void free_pieces_of_free_forms(struct segmentation *segmentation); // pieces.c
void find_loose_bores(struct segmentation *segmentation);          // curved.c
void adopt_strays(struct segmentation *segmentation);              // leftovers.c
void assign_leftover_facets(struct segmentation *segmentation);    // leftovers.c
void merge_regions(struct segmentation *segmentation);             // regular.c
void line_up_regions(struct segmentation *segmentation);           // regular.c
