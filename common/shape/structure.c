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
#include "common/shape/face_class.h"

#include <assert.h>
#include <stdlib.h>

// More neighbours than this of one class and convexity count as this many. A plate with 20 holes
// then has the same kind of face as one with 30.
enum { MOST_LIKE_NEIGHBOURS = 5 };

// Each class has its own run of bins in the histogram of forms. A face's position in the run is
// slenderness_scale * log(slenderness) + disc_position, in bins. So the run reaches from a disc to
// a strip about 700 times as long as it is wide.
enum { BINS_PER_CLASS = HISTOGRAM_BINS / CLASS_COUNT };
static const double slenderness_scale = 1.2;
static const double disc_position = 0.5;

// A face is shared between the bin that it lies in and the next, so it has to lie before the last.
static const double last_position = 6.999;

// Keeps the logarithm finite for a face without a border, such as a whole sphere.
static const double least_slenderness = 1e-3;

static uint8_t *bins_of(struct descriptor *descriptor, enum histogram which)
{
    return &descriptor->bins[(size_t)which * HISTOGRAM_BINS];
}

// The length of one edge or the area of one face, with the hash of its kind.
struct amount {
    uint64_t kind;
    double mass;
};

static int compare_kinds(const void *a, const void *b)
{
    const struct amount *first = a;
    const struct amount *second = b;
    if (first->kind != second->kind)
        return first->kind < second->kind ? -1 : 1;
    return 0;
}

// Adds up the amounts of each kind, and fills a histogram with the roots of the sums. A kind goes
// into two bins, by different bits of its hash, so that two kinds seldom share both.
static void fill_by_kind(uint8_t *bins, struct amount *amounts, size_t count)
{
    if (count > 0)
        qsort(amounts, count, sizeof *amounts, compare_kinds);

    double masses[HISTOGRAM_BINS] = {0};
    size_t next = 0;
    while (next < count) {
        uint64_t kind = amounts[next].kind;
        double sum = 0;
        for (; next < count && amounts[next].kind == kind; next++)
            sum += fmax(amounts[next].mass, 0);

        masses[kind % HISTOGRAM_BINS] += sqrt(sum);
        masses[kind / HISTOGRAM_BINS % HISTOGRAM_BINS] += sqrt(sum);
    }
    histogram_fill(bins, masses, STRUCTURE_TOTAL);
}

// The amounts that the histograms of edges and of faces are made from.
struct amounts {
    struct amount *lengths;
    size_t length_count;
    struct amount *areas;
    size_t area_count;
};

// An edge's kind is the classes of its two faces, its convexity and its curve. Both faces list the
// edge, and it is taken from the one of the lower class. Between two of one class it counts twice.
static void add_edge(struct arena *arena, struct amounts *amounts, enum face_class own,
                     enum face_class other, const struct neighbour *edge)
{
    const uint8_t kind[] = {(uint8_t)own, (uint8_t)other, (uint8_t)edge->convexity,
                            (uint8_t)edge->curve};
    if (kind[0] <= kind[1])
        *ARENA_PUSH(arena, amounts->lengths, amounts->length_count) =
            (struct amount){.kind = quick_hash(kind, sizeof kind, 0), .mass = edge->length};
}

// Adds one of the faces, and its edges. A face's kind is its class, and how many neighbours it has
// of each class across edges of each convexity.
static void add_face(struct arena *arena, struct amounts *amounts, const struct face *face,
                     const struct face *faces, size_t count)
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
        add_edge(arena, amounts, own, other, edge);
    }

    uint64_t kind = quick_hash(neighbour_counts, sizeof neighbour_counts, own);
    *ARENA_PUSH(arena, amounts->areas, amounts->area_count) =
        (struct amount){.kind = kind, .mass = face->area};
}

// The isoperimetric ratio. It is 1 for a disc, and grows as a face gets longer or more ragged.
static double slenderness_of(const struct face *face)
{
    if (face->area > 0)
        return face->perimeter * face->perimeter / (4 * M_PI * face->area);
    return 1;
}

// Shares a face between two bins, so that a small change to it changes the histogram only a little.
static void add_form(double masses[HISTOGRAM_BINS], const struct face *face)
{
    double slenderness = fmax(slenderness_of(face), least_slenderness);
    double position = slenderness_scale * log(slenderness) + disc_position;
    position = fmin(fmax(position, 0), last_position);

    size_t bin = BINS_PER_CLASS * (size_t)face_class_of(face) + (size_t)position;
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
    struct amounts amounts = {0};
    EACH_IN (face, faces, count)
        add_face(&arena, &amounts, face, faces, count);

    fill_by_kind(bins_of(descriptor, HISTOGRAM_EDGES), amounts.lengths, amounts.length_count);
    fill_by_kind(bins_of(descriptor, HISTOGRAM_FACES), amounts.areas, amounts.area_count);
    fill_forms(bins_of(descriptor, HISTOGRAM_FORMS), faces, count);
    arena_clear(&arena);
}
