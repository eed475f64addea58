#include "common/shape/descriptors.h"

#include "common/model/part.h"

#include <stdlib.h>

void histogram_fill(uint8_t *bins, const double *masses, unsigned total)
{
    double sum = 0, so_far = 0, given = 0;
    for (size_t i = 0; i < BINS; i++)
        sum += masses[i];
    // The offset keeps simple fractions off a tie, where noise would decide.
    for (size_t i = 0; i < BINS; i++) {
        so_far += masses[i];
        bins[i] =
            sum > 0 ? (uint8_t)fmin(floor(so_far / sum * total + 0.4937) - given, UINT8_MAX) : 0;
        given += bins[i];
    }
}

// Planes, then cylinders and the rest by convexity; spheres go with tori, and others with splines.
static unsigned class_of(const struct face *face)
{
    static const unsigned classes[FACE_TYPE_COUNT] = {0, 1, 3, 5, 5, 7, 7};
    unsigned first = classes[face->type];
    return first + (first % 7 && face->convexity == CONCAVE);
}

// Spreads a face over two of eight bins, so that a small change moves little.
static void add_form(double *forms, const struct face *face)
{
    double slenderness =
        face->area > 0 ? face->perimeter * face->perimeter / (4 * M_PI * face->area) : 1;
    double place = fmin(fmax(1.2 * log(fmax(slenderness, 1e-3)) + 0.5, 0), 6.999),
           *bins = &forms[8 * (size_t)class_of(face) + (size_t)place];
    bins[0] += 1 - (place - floor(place));
    bins[1] += place - floor(place);
}

// How much there is of one kind of face or edge.
struct amount {
    uint64_t kind;
    double mass;
};

static int by_kind(const void *a, const void *b)
{
    const struct amount *first = a, *second = b;
    return (first->kind > second->kind) - (first->kind < second->kind);
}

// A kind counts by the root of its mass, or forty equal pins would drown the body that holds them.
// It goes into two bins, so that two kinds seldom share both.
static void fill_by_kind(uint8_t *bins, struct amount *amounts, size_t count)
{
    double masses[BINS] = {0}, mass = 0;
    if (count)
        qsort(amounts, count, sizeof *amounts, by_kind);
    for (size_t i = 0; i < count; i++) {
        mass += fmax(amounts[i].mass, 0);
        if (i + 1 < count && amounts[i + 1].kind == amounts[i].kind)
            continue;
        masses[amounts[i].kind % BINS] += sqrt(mass);
        masses[amounts[i].kind / BINS % BINS] += sqrt(mass);
        mass = 0;
    }
    histogram_fill(bins, masses, STRUCTURE_TOTAL);
}

void descriptor_set_structure(struct descriptor *descriptor, const struct face *faces, size_t count)
{
    enum { CLASSES = 8, MOST_ALIKE = 5 };
    const struct part among = {.faces = (struct face *)faces, .face_count = count};
    struct arena arena = {0};
    struct amount *areas = ARENA_ARRAY(&arena, struct amount, count), *lengths = NULL;
    size_t edge_count = 0;
    double forms[BINS] = {0};
    EACH_IN (face, faces, count) {
        uint8_t own = (uint8_t)class_of(face), around[CLASSES][CONVEXITY_COUNT] = {0};
        EACH_IN (edge, face->neighbours, face->neighbour_count) {
            const struct face *other = part_face(&among, edge->face);
            if (!other)
                continue;
            uint8_t kind[] = {own, (uint8_t)class_of(other), (uint8_t)edge->convexity,
                              (uint8_t)edge->curve};
            if (around[kind[1]][edge->convexity] < MOST_ALIKE)
                around[kind[1]][edge->convexity]++;
            if (own <= kind[1])
                *ARENA_PUSH(&arena, lengths, edge_count) =
                    (struct amount){quick_hash(kind, sizeof kind, 0), edge->length};
        }
        areas[face - faces] = (struct amount){quick_hash(around, sizeof around, own), face->area};
        add_form(forms, face);
    }
    fill_by_kind(&descriptor->bins[(size_t)HISTOGRAM_EDGES * BINS], lengths, edge_count);
    fill_by_kind(&descriptor->bins[(size_t)HISTOGRAM_FACES * BINS], areas, count);
    for (size_t i = 0; i < BINS; i++)
        forms[i] = sqrt(forms[i]);
    histogram_fill(&descriptor->bins[(size_t)HISTOGRAM_FORMS * BINS], forms, STRUCTURE_TOTAL);
    arena_clear(&arena);
}

struct term_weights term_weights_for_shapes(bool any_size)
{
    return any_size ? (struct term_weights){{0.2, 0.3, 0.3, 0.2}, 0}
                    : (struct term_weights){{0.19, 0.3, 0.3, 0.2}, 0.01};
}

struct term_weights term_weights_for_subparts(bool any_size)
{
    return any_size ? (struct term_weights){{0.6, 0.125, 0.125, 0.15}, 0}
                    : (struct term_weights){{0.5, 0.1, 0.1, 0.15}, 0.15};
}

void descriptor_distances(const uint8_t *a, const uint8_t *b, uint32_t distances[HISTOGRAM_COUNT])
{
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++) {
        uint32_t sum = 0;
        for (size_t i = which * BINS; i < (which + 1) * BINS; i++)
            sum += (uint32_t)abs(a[i] - b[i]);
        distances[which] = sum;
    }
}

double term_loss_per_step(const struct term_weights *weights, enum histogram which)
{
    return weights->histograms[which] *
           (0.5 / (which == HISTOGRAM_D2 ? D2_TOTAL : STRUCTURE_TOTAL));
}

double descriptor_score(const struct term_weights *weights,
                        const uint32_t distances[HISTOGRAM_COUNT], float size, float other_size)
{
    double loss =
        size == other_size
            ? 0
            : weights->size * (1 - (size < other_size ? size / other_size : other_size / size));
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++)
        loss += term_loss_per_step(weights, which) * distances[which];
    return loss < 1 ? 1 - loss : 0;
}

double descriptor_likeness(const struct term_weights *weights, const struct descriptor *a,
                           const struct descriptor *b)
{
    uint32_t distances[HISTOGRAM_COUNT];
    descriptor_distances(a->bins, b->bins, distances);
    return descriptor_score(weights, distances, a->size, b->size);
}
