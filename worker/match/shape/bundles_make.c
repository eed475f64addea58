// Makes bundles by halving the descriptors of each role by likeness, again and again, until each
// half fits in a bundle. For n descriptors that takes O(n log n) comparisons, and a sort at each
// halving.
#include "worker/match/shape/bundles.h"

#include "common/base/memory.h"

#include <assert.h>
#include <stdlib.h>

// Added to a mean before it is cut to a whole number. It rounds to the nearest, and a half down.
static const float ROUND_TO_NEAREST = 0.499F;

// All the descriptors of one role.
struct bundler {
    struct folded_weights weights;
    uint32_t role;
    const struct bundle_member *members;
    struct bundle_list *bundles;
};

// Some of them. Each item's id is an index into the bundler's members, and its key is for sorting.
struct group {
    struct keyed *items;
    size_t count;
};

static const struct folded_descriptor *descriptor_at(const struct bundler *bundler,
                                                     struct group group, size_t index)
{
    return &bundler->members[group.items[index].id].descriptor;
}

static void add_bundle(const struct bundler *bundler, struct group group)
{
    assert(group.count > 0 && group.count <= BUNDLE_SIZE);
    struct bundle_summary box = {
        .role = bundler->role,
        .count = (uint32_t)group.count,
        .low = *descriptor_at(bundler, group, 0),
        .high = *descriptor_at(bundler, group, 0),
    };
    struct bundle_member members[BUNDLE_SIZE] = {0};
    for (size_t i = 0; i < group.count; i++) {
        members[i] = bundler->members[group.items[i].id];
        folded_lower_to(&box.low, &members[i].descriptor);
        folded_raise_to(&box.high, &members[i].descriptor);
    }

    buffer_append(&bundler->bundles->summaries, &box, sizeof box);
    buffer_append(&bundler->bundles->bodies, members, sizeof members);
    bundler->bundles->count++;
}

// The group's descriptor that is least like this one.
static const struct folded_descriptor *farthest_from(const struct bundler *bundler,
                                                     struct group group,
                                                     const struct folded_descriptor *from)
{
    const struct folded_descriptor *farthest = from;
    float most = 0;
    for (size_t i = 0; i < group.count; i++) {
        const struct folded_descriptor *other = descriptor_at(bundler, group, i);
        float loss = folded_loss(&bundler->weights, from, other);
        if (loss > most) {
            most = loss;
            farthest = other;
        }
    }
    return farthest;
}

static struct folded_descriptor mean_of(const struct bundler *bundler, struct group group)
{
    struct folded_descriptor mean = {.size = 0};
    uint32_t sums[FOLDED_BYTES] = {0};
    for (size_t i = 0; i < group.count; i++) {
        const struct folded_descriptor *descriptor = descriptor_at(bundler, group, i);
        for (size_t bin = 0; bin < FOLDED_BYTES; bin++)
            sums[bin] += descriptor->bins[bin];
        mean.size += descriptor->size / (float)group.count;
    }

    for (size_t bin = 0; bin < FOLDED_BYTES; bin++)
        mean.bins[bin] = (uint8_t)((float)sums[bin] / (float)group.count + ROUND_TO_NEAREST);
    return mean;
}

// Sorts a group from those that are much nearer to `start` to those that are much nearer to `end`.
static void sort_between(const struct bundler *bundler, struct group group,
                         const struct folded_descriptor *start, const struct folded_descriptor *end)
{
    for (size_t i = 0; i < group.count; i++) {
        const struct folded_descriptor *descriptor = descriptor_at(bundler, group, i);
        group.items[i].key = folded_loss(&bundler->weights, start, descriptor) -
                             folded_loss(&bundler->weights, end, descriptor);
    }
    keyed_sort(group.items, group.count);
}

// Halves a group between two descriptors that lie far apart. Those two may be outliers, so it then
// halves it again between the means of the halves, which is one step of k-means.
static void bundle_group(const struct bundler *bundler, struct group group)
{
    if (group.count <= BUNDLE_SIZE) {
        add_bundle(bundler, group);
        return;
    }

    // The first half is a whole number of bundles, so that only a role's last bundle is not full.
    size_t half = (group.count / BUNDLE_SIZE + 1) / 2 * BUNDLE_SIZE;
    struct group first = {.items = group.items, .count = half};
    struct group second = {.items = group.items + half, .count = group.count - half};

    const struct folded_descriptor *start =
        farthest_from(bundler, group, descriptor_at(bundler, group, 0));
    const struct folded_descriptor *end = farthest_from(bundler, group, start);
    sort_between(bundler, group, start, end);

    struct folded_descriptor first_mean = mean_of(bundler, first);
    struct folded_descriptor second_mean = mean_of(bundler, second);
    sort_between(bundler, group, &first_mean, &second_mean);

    bundle_group(bundler, first);
    bundle_group(bundler, second);
}

// Appends a struct bundle_member for each descriptor that has the role.
static void collect_members(const struct index_entry *parts, size_t count, uint32_t role,
                            struct buffer *members)
{
    for (uint32_t part = 0; part < count; part++) {
        const struct descriptor_tag *tags = entry_tags(parts[part]);
        for (size_t i = 0; i < entry_descriptor_count(parts[part]); i++) {
            if (tags[i].role != role)
                continue;

            struct bundle_member member = {
                .descriptor = folded_of(entry_bins(parts[part], i), tags[i].size),
                .part = part,
            };
            buffer_append(members, &member, sizeof member);
        }
    }
}

void bundles_make(const struct index_entry *parts, size_t count, const struct term_weights *weights,
                  struct bundle_list *bundles)
{
    for (uint32_t role = 0; role < ROLE_COUNT; role++) {
        struct buffer members = {0};
        collect_members(parts, count, role, &members);
        if (members.size == 0)
            continue;

        struct group all = {.count = members.size / sizeof(struct bundle_member)};
        all.items = NEW_ARRAY(struct keyed, all.count);
        for (uint32_t i = 0; i < all.count; i++)
            all.items[i].id = i;

        struct bundler bundler = {
            .weights = folded_weights_of(weights),
            .role = role,
            .members = (const struct bundle_member *)members.data,
            .bundles = bundles,
        };
        bundle_group(&bundler, all);
        free(all.items);
        buffer_clear(&members);
    }
}
