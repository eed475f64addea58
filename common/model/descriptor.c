#include "common/model/descriptor.h"

#include "common/model/part.h"

#include <stdlib.h>

SCHEMA(descriptor, SCHEMA_ROW, FIELD_ARRAY(descriptor, bins), FIELD(descriptor, size));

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

void descriptor_set_structure(struct descriptor *descriptor, const struct face *faces, size_t count)
{
    const struct part among = {.faces = (struct face *)faces, .face_count = count};
    double masses[HISTOGRAM_COUNT][BINS] = {0};
    for (const struct face *face = faces; face < faces + count; face++) {
        uint8_t signature[9] = {[8] = (uint8_t)class_of(face)};
        for (size_t i = 0; i < face->neighbour_count; i++) {
            const struct face *other = part_face(&among, face->neighbours[i].face);
            if (!other)
                continue;
            unsigned low = class_of(face), high = class_of(other);
            if (signature[high] < 5)
                signature[high]++;
            if (low <= high)
                masses[HISTOGRAM_EDGES]
                      [((high * (high + 1) / 2 + low) * 3 + face->neighbours[i].convexity % 3) %
                       BINS] += low == high ? 0.5 : 1;
        }
        // Twice, so that two kinds of face seldom share both of their bins.
        uint64_t hash = quick_hash(signature, sizeof signature, 0);
        masses[HISTOGRAM_FACES][hash % BINS]++;
        masses[HISTOGRAM_FACES][hash / BINS % BINS]++;
        add_form(masses[HISTOGRAM_FORMS], face);
    }
    for (size_t which = HISTOGRAM_EDGES; which < HISTOGRAM_COUNT; which++)
        histogram_fill(&descriptor->bins[which * BINS], masses[which], STRUCTURE_TOTAL);
}

struct blend blend_for_shapes(bool any_size)
{
    return any_size ? (struct blend){{0.35, 0.25, 0.25, 0.15}, 0}
                    : (struct blend){{0.33, 0.24, 0.24, 0.14}, 0.05};
}

struct blend blend_for_subparts(bool any_size)
{
    return any_size ? (struct blend){{0.6, 0.125, 0.125, 0.15}, 0}
                    : (struct blend){{0.5, 0.1, 0.1, 0.15}, 0.15};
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

double blend_score(const struct blend *blend, const uint32_t distances[HISTOGRAM_COUNT], float size,
                   float other_size)
{
    double loss =
        size == other_size
            ? 0
            : blend->size * (1 - (size < other_size ? size / other_size : other_size / size));
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++)
        loss += blend->histograms[which] * distances[which] *
                (0.5 / (which == HISTOGRAM_D2 ? D2_TOTAL : STRUCTURE_TOTAL));
    return loss < 1 ? 1 - loss : 0;
}

double descriptor_likeness(const struct blend *blend, const struct descriptor *a,
                           const struct descriptor *b)
{
    uint32_t distances[HISTOGRAM_COUNT];
    descriptor_distances(a->bins, b->bins, distances);
    return blend_score(blend, distances, a->size, b->size);
}
