// The three histograms of structure, which describe a shape by its faces and their adjacencies:
//
//     edges    the length of each kind of edge, such as "convex circle between plane and bore"
//     faces    the area of each kind of face, such as "plane with four planes and two bores around"
//     forms    the number of faces of each class, by how slender they are
//
// There are far more kinds of edges and faces than bins, so a kind finds its bins by a hash.
// Everything counts by the square root of its amount, or forty equal pins would drown the body that
// holds them. It takes O(e log e) for e adjacencies.
#include "common/shape/descriptors.h"
#include "common/shape/face_kinds.h"

#include <assert.h>

// More neighbours than this of one class and convexity count as this many. A plate with 20 holes
// then has the same kind of face as one with 30.
enum { MOST_LIKE_NEIGHBOURS = 5 };

_Static_assert(CLASS_COUNT *SLENDERNESS_STEPS == HISTOGRAM_BINS,
               "each class has its own run of bins in the histogram of forms");

static uint8_t *bins_of(struct descriptor *descriptor, enum histogram which)
{
    return &descriptor->bins[(size_t)which * HISTOGRAM_BINS];
}

// Adds up the amounts of each kind, and fills a histogram with the roots of the sums. A kind goes
// into two bins, by different bits of its hash, so that two kinds seldom share both.
static void fill_by_kind(uint8_t *bins, struct amounts amounts)
{
    double masses[HISTOGRAM_BINS] = {0};
    amounts_sum(&amounts);
    EACH_IN (sum, amounts.items, amounts.count) {
        masses[sum->kind % HISTOGRAM_BINS] += sqrt(sum->amount);
        masses[sum->kind / HISTOGRAM_BINS % HISTOGRAM_BINS] += sqrt(sum->amount);
    }
    histogram_fill(bins, masses, STRUCTURE_TOTAL);
}

// An edge's kind is the classes of its two faces, its convexity and its curve. Both faces list the
// edge, and it is taken from the one of the lower class. Between two of one class it counts twice.
static void add_edge(struct arena *arena, struct amounts *lengths, enum face_class own,
                     enum face_class other, const struct neighbour *edge)
{
    const uint8_t kind[] = {(uint8_t)own, (uint8_t)other, (uint8_t)edge->convexity,
                            (uint8_t)edge->curve};
    if (kind[0] <= kind[1])
        amounts_add(arena, lengths, quick_hash(kind, sizeof kind, 0), edge->length);
}

// Adds one of the faces, and its edges. A face's kind is its class, and how many neighbours it has
// of each class across edges of each convexity.
static void add_face(struct arena *arena, struct amounts *areas, struct amounts *lengths,
                     const struct face *face, const struct face *faces, size_t count)
{
    enum face_class own = face_class_of(face);
    uint8_t neighbour_counts[CLASS_COUNT][CONVEXITY_COUNT] = {0};

    EACH_IN (edge, face->neighbours, face->neighbour_count) {
        const struct face *neighbour = faces_find(faces, count, edge->face);
        if (!neighbour)
            continue;
        enum face_class other = face_class_of(neighbour);
        if (neighbour_counts[other][edge->convexity] < MOST_LIKE_NEIGHBOURS)
            neighbour_counts[other][edge->convexity]++;
        add_edge(arena, lengths, own, other, edge);
    }

    uint64_t kind = quick_hash(neighbour_counts, sizeof neighbour_counts, own);
    amounts_add(arena, areas, kind, face->area);
}

// Shares a face between two bins, so that a small change to it changes the histogram only a little.
static void add_form(double masses[HISTOGRAM_BINS], const struct face *face)
{
    double position = face_slenderness_position(face);
    size_t bin = SLENDERNESS_STEPS * (size_t)face_class_of(face) + (size_t)position;
    double share_of_next = position - floor(position);
    assert(bin + 1 < HISTOGRAM_BINS);
    masses[bin] += 1 - share_of_next;
    masses[bin + 1] += share_of_next;
}

static void fill_forms(uint8_t *bins, const struct face *faces, size_t count)
{
    double masses[HISTOGRAM_BINS] = {0};
    EACH_IN (face, faces, count)
        add_form(masses, face);
    for (size_t i = 0; i < HISTOGRAM_BINS; i++)
        masses[i] = sqrt(masses[i]);
    histogram_fill(bins, masses, STRUCTURE_TOTAL);
}

void descriptor_set_structure(struct descriptor *descriptor, const struct face *faces, size_t count)
{
    struct arena arena = {0};
    struct amounts areas = {0};
    struct amounts lengths = {0};
    EACH_IN (face, faces, count)
        add_face(&arena, &areas, &lengths, face, faces, count);

    fill_by_kind(bins_of(descriptor, HISTOGRAM_EDGES), lengths);
    fill_by_kind(bins_of(descriptor, HISTOGRAM_FACES), areas);
    fill_forms(bins_of(descriptor, HISTOGRAM_FORMS), faces, count);
    arena_clear(&arena);
}
