#include "worker/match/shape/bundles.h"

#include "common/shape/descriptors.h"

#include <stdlib.h>
#include <string.h>

// Covers the rounding of bounds, which are summed in single precision.
static const float margin = 1e-5F;

// A bundle's sketch.
struct range {
    uint32_t role, count;
    struct outline low, high;
};

// Its body has BUNDLE_SIZE of these.
struct member {
    struct outline outline;
    uint32_t part;
};

static struct outline outline_of(const uint8_t *bins, float size)
{
    struct outline outline = {.size = size};
    memcpy(outline.bins, bins, BINS);
    for (size_t i = BINS, from = BINS; i < sizeof outline.bins; i++) {
        unsigned sum = 0;
        for (size_t end = from + FOLD; from < end; from++)
            sum += bins[from];
        outline.bins[i] = sum < UINT8_MAX ? (uint8_t)sum : UINT8_MAX;
    }
    return outline;
}

struct gauge gauge_for(const struct descriptor *descriptor, const struct term_weights *weights)
{
    struct gauge gauge = {.outline = outline_of(descriptor->bins, descriptor->size),
                          .size_weight = (float)weights->size};
    for (size_t which = 0; which < HISTOGRAM_COUNT; which++)
        gauge.loss_per_step[which] = (float)term_loss_per_step(weights, which);
    return gauge;
}

// Compilers make one vector instruction of each sixteen bins.
static inline float distance(const uint8_t *a, const uint8_t *b, size_t count)
{
    int sum = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        sum += abs(a[i] - b[i]);
    return (float)sum;
}

static inline float loss_to(const struct gauge *gauge, const struct outline *theirs)
{
    const struct outline *ours = &gauge->outline;
    float smaller = ours->size < theirs->size ? ours->size : theirs->size,
          larger = ours->size > theirs->size ? ours->size : theirs->size,
          loss = (larger > 0 ? gauge->size_weight * (1 - smaller / larger) : 0) +
                 gauge->loss_per_step[HISTOGRAM_D2] * distance(ours->bins, theirs->bins, BINS);
#pragma GCC unroll 3
    for (size_t which = HISTOGRAM_EDGES; which < HISTOGRAM_COUNT; which++) {
        size_t first = BINS + (which - HISTOGRAM_EDGES) * FOLDED_BINS;
        loss += gauge->loss_per_step[which] *
                distance(ours->bins + first, theirs->bins + first, FOLDED_BINS);
    }
    return loss;
}

// Takes the lower of each two values, or the higher.
static inline void outline_extend(struct outline *outline, const struct outline *other, bool higher)
{
    for (size_t i = 0; i < sizeof outline->bins; i++)
        outline->bins[i] =
            (other->bins[i] > outline->bins[i]) == higher ? other->bins[i] : outline->bins[i];
    outline->size = (other->size > outline->size) == higher ? other->size : outline->size;
}

float bundle_bound(const struct gauge *gauge, struct bytes sketch)
{
    const struct range *range = (const struct range *)sketch.data;
    const float factor = (float)gauge->factors[range->role];
    if (!(factor > 0))
        return 0;
    struct outline nearest = gauge->outline;
    outline_extend(&nearest, &range->low, true);
    outline_extend(&nearest, &range->high, false);
    float best = (1 - loss_to(gauge, &nearest)) * factor;
    return (best > 0 ? best : 0) + margin;
}

size_t bundle_open(const struct gauge *gauge, struct indexed bundle, double floor, uint32_t *parts)
{
    const struct range *range = (const struct range *)bundle.sketch.data;
    const float factor = (float)gauge->factors[range->role];
    size_t count = 0;
    EACH_IN (member, (const struct member *)bundle.body.data, factor > 0 ? range->count : 0)
        if ((1 - loss_to(gauge, &member->outline)) * factor + margin >= floor)
            parts[count++] = member->part;
    return count;
}

struct sorting {
    struct gauge gauge;
    uint32_t role;
    struct member *members;
    struct bundling *bundling;
};

static void add_bundle(const struct sorting *sorting, const struct keyed *order, size_t count)
{
    const struct outline *first = &sorting->members[order->id].outline;
    struct range range = {sorting->role, (uint32_t)count, *first, *first};
    struct member members[BUNDLE_SIZE] = {0};
    for (size_t i = 0; i < count; i++) {
        members[i] = sorting->members[order[i].id];
        outline_extend(&range.low, &members[i].outline, false);
        outline_extend(&range.high, &members[i].outline, true);
    }
    buffer_append(&sorting->bundling->sketches, &range, sizeof range);
    buffer_append(&sorting->bundling->bodies, members, sizeof members);
    sorting->bundling->count++;
}

static struct outline farthest_from(struct sorting *sorting, struct outline outline,
                                    const struct keyed *order, size_t count)
{
    float most = 0;
    sorting->gauge.outline = outline;
    EACH_IN (item, order, count) {
        float loss = loss_to(&sorting->gauge, &sorting->members[item->id].outline);
        if (loss > most) {
            most = loss;
            outline = sorting->members[item->id].outline;
        }
    }
    return outline;
}

static struct outline mean_of(const struct sorting *sorting, const struct keyed *order,
                              size_t count)
{
    struct outline mean = {.size = 0};
    uint32_t sums[sizeof mean.bins] = {0};
    EACH_IN (item, order, count) {
        const struct outline *outline = &sorting->members[item->id].outline;
        for (size_t i = 0; i < sizeof mean.bins; i++)
            sums[i] += outline->bins[i];
        mean.size += outline->size / (float)count;
    }
    for (size_t i = 0; i < sizeof mean.bins; i++)
        mean.bins[i] = (uint8_t)((float)sums[i] / (float)count + 0.499F);
    return mean;
}

static void sort_between(const struct sorting *sorting, struct outline start, struct outline end,
                         struct keyed *order, size_t count)
{
    struct gauge from = sorting->gauge, to = sorting->gauge;
    from.outline = start;
    to.outline = end;
    EACH_IN (item, order, count)
        item->key = loss_to(&from, &sorting->members[item->id].outline) -
                    loss_to(&to, &sorting->members[item->id].outline);
    keyed_sort(order, count);
}

// Halves the members between two that lie far apart, and then between the means of those halves.
// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the count
static void split(struct sorting *sorting, struct keyed *order, size_t count)
{
    if (count <= BUNDLE_SIZE) {
        add_bundle(sorting, order, count);
        return;
    }
    size_t half = (count / BUNDLE_SIZE + 1) / 2 * BUNDLE_SIZE;
    struct outline start =
        farthest_from(sorting, sorting->members[order->id].outline, order, count);
    sort_between(sorting, start, farthest_from(sorting, start, order, count), order, count);
    sort_between(sorting, mean_of(sorting, order, half),
                 mean_of(sorting, order + half, count - half), order, count);
    split(sorting, order, half);
    split(sorting, order + half, count - half);
}

void bundles_make(const struct indexed *parts, size_t count, const struct term_weights *weights,
                  struct bundling *bundling)
{
    for (uint32_t role = 0; role < ROLE_COUNT; role++) {
        struct buffer members = {0}, order = {0};
        uint32_t found = 0;
        for (uint32_t part = 0; part < count; part++) {
            const struct tag *tags = (const struct tag *)parts[part].sketch.data;
            for (size_t i = 0; i < parts[part].sketch.size / sizeof *tags; i++) {
                if (tags[i].role != role)
                    continue;
                struct member member = {
                    outline_of(parts[part].body.data + i * HISTOGRAM_COUNT * BINS, tags[i].size),
                    part};
                buffer_append(&members, &member, sizeof member);
                buffer_append(&order, &(struct keyed){0, found++}, sizeof(struct keyed));
            }
        }
        if (found)
            split(&(struct sorting){gauge_for(&(struct descriptor){.size = 0}, weights), role,
                                    (struct member *)members.data, bundling},
                  (struct keyed *)order.data, found);
        buffer_clear(&members);
        buffer_clear(&order);
    }
}
