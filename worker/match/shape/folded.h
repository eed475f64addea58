// A descriptor in about half the bytes, for bounds. Several bins are summed into one. Two sums
// differ by no more than their terms do in all, so folded descriptors are never farther apart than
// the whole ones.
#pragma once

#include "common/shape/likeness.h"
#include "worker/match/shape/descriptor_entry.h"

enum { FOLDED_SURFACE_BINS = 112, FOLDED_FACE_BINS = 96 };

struct folded_descriptor {
    uint8_t surface[FOLDED_SURFACE_BINS]; // from the triangles, or from D2
    uint8_t faces[FOLDED_FACE_BINS];      // from the graph, or from the histograms of structure
    float size;
};

// Folds the bins of a whole descriptor, as an entry has them.
struct folded_descriptor folded_of(enum bin_set set, const uint8_t *bins, float size);

// How folded descriptors of one set of bins are compared.
struct folded_comparison {
    enum bin_set set;
    struct likeness_weights weights;
    double d2_loss_per_step;
    double structure_loss_per_step; // the least of the three histograms'
};

struct folded_comparison folded_comparison_of(enum bin_set set,
                                              const struct likeness_weights *weights);

// How far apart two folded descriptors are.
struct folded_distance {
    uint32_t surface;
    uint32_t faces;
    double sizes;
};

static inline struct folded_distance folded_distance(const struct folded_descriptor *a,
                                                     const struct folded_descriptor *b)
{
    return (struct folded_distance){
        .surface = bins_distance(a->surface, b->surface, FOLDED_SURFACE_BINS),
        .faces = bins_distance(a->faces, b->faces, FOLDED_FACE_BINS),
        .sizes = size_difference(a->size, b->size),
    };
}

// A lower bound on what two whole descriptors lose from a score of 1, if they are so far apart.
static inline double loss_at_distance(const struct folded_comparison *comparison,
                                      struct folded_distance apart)
{
    const struct likeness_weights *weights = &comparison->weights;
    if (comparison->set == BINS_OF_SOLID)
        return weights->size * apart.sizes + loss_of_solids(weights, apart.surface, apart.faces);
    if (comparison->set == BINS_OF_MESH)
        return weights->size * apart.sizes + loss_without_graph(weights, apart.surface);
    return weights->outdated.size * apart.sizes + comparison->d2_loss_per_step * apart.surface +
           comparison->structure_loss_per_step * apart.faces;
}

static inline double folded_loss(const struct folded_comparison *comparison,
                                 const struct folded_descriptor *a,
                                 const struct folded_descriptor *b)
{
    return loss_at_distance(comparison, folded_distance(a, b));
}

static inline void bins_raise_to(uint8_t *restrict own, const uint8_t *restrict other, size_t count)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        own[i] = other[i] > own[i] ? other[i] : own[i];
}

static inline void bins_lower_to(uint8_t *restrict own, const uint8_t *restrict other, size_t count)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        own[i] = other[i] < own[i] ? other[i] : own[i];
}

// Raises each bin, and the size, to at least the other's.
static inline void folded_raise_to(struct folded_descriptor *own,
                                   const struct folded_descriptor *other)
{
    bins_raise_to(own->surface, other->surface, FOLDED_SURFACE_BINS);
    bins_raise_to(own->faces, other->faces, FOLDED_FACE_BINS);
    own->size = other->size > own->size ? other->size : own->size;
}

// Lowers each bin, and the size, to at most the other's.
static inline void folded_lower_to(struct folded_descriptor *own,
                                   const struct folded_descriptor *other)
{
    bins_lower_to(own->surface, other->surface, FOLDED_SURFACE_BINS);
    bins_lower_to(own->faces, other->faces, FOLDED_FACE_BINS);
    own->size = other->size < own->size ? other->size : own->size;
}
