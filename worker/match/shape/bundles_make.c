// Makes bundles by halving the descriptors of each role by likeness, again and again, until each
// half fits in a bundle. For n descriptors that takes O(n log n) comparisons, and a sort at each
// halving.
#include "worker/match/shape/bundles.h"

#include "common/base/memory.h"

#include <assert.h>
#include <stdlib.h>

// Added to a mean before it is cut to a whole number. It rounds to the nearest, and a half down.
static const float ROUND_TO_NEAREST = 0.499F;

struct described_part {
    struct folded_descriptor descriptor;
    uint32_t part;
};

// All the descriptors of one role.
struct bundler {
    struct folded_comparison comparison;
    struct descriptor_role role;
    const struct described_part *members;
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

static struct bundle_member member_of(const struct described_part *described,
                                      const struct folded_descriptor *low)
{
    const struct folded_descriptor *own = &described->descriptor;
    struct bundle_member member = {.size = own->size, .part = described->part};
    for (size_t i = 0; i < FOLDED_SURFACE_BINS; i++)
        member.heights[i] = height_in_box(own->surface[i], low->surface[i]);
    for (size_t i = 0; i < FOLDED_FACE_BINS; i++)
        member.heights[i] |= (uint8_t)(height_in_box(own->faces[i], low->faces[i]) << HEIGHT_BITS);
    return member;
}

static void add_bundle(const struct bundler *bundler, struct group group)
{
    assert(group.count > 0 && group.count <= BUNDLE_SIZE);
    struct bundle_summary box = {
        .role = bundler->role,
        .count = (uint16_t)group.count,
        .low = *descriptor_at(bundler, group, 0),
        .high = *descriptor_at(bundler, group, 0),
    };
    for (size_t i = 0; i < group.count; i++) {
        folded_lower_to(&box.low, descriptor_at(bundler, group, i));
        folded_raise_to(&box.high, descriptor_at(bundler, group, i));
    }
    struct bundle_member members[BUNDLE_SIZE] = {0};
    for (size_t i = 0; i < group.count; i++)
        members[i] = member_of(&bundler->members[group.items[i].id], &box.low);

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
    double most = 0;
    for (size_t i = 0; i < group.count; i++) {
        const struct folded_descriptor *other = descriptor_at(bundler, group, i);
        double loss = folded_loss(&bundler->comparison, from, other);
        if (loss > most) {
            most = loss;
            farthest = other;
        }
    }
    return farthest;
}

static void add_bins(uint32_t *restrict sums, const uint8_t *restrict bins, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sums[i] += bins[i];
}

static void set_means(uint8_t *bins, const uint32_t *sums, size_t count, size_t member_count)
{
    for (size_t i = 0; i < count; i++)
        bins[i] = (uint8_t)((float)sums[i] / (float)member_count + ROUND_TO_NEAREST);
}

static struct folded_descriptor mean_of(const struct bundler *bundler, struct group group)
{
    struct folded_descriptor mean = {.size = 0};
    uint32_t surface_sums[FOLDED_SURFACE_BINS] = {0};
    uint32_t face_sums[FOLDED_FACE_BINS] = {0};
    for (size_t i = 0; i < group.count; i++) {
        const struct folded_descriptor *descriptor = descriptor_at(bundler, group, i);
        add_bins(surface_sums, descriptor->surface, FOLDED_SURFACE_BINS);
        add_bins(face_sums, descriptor->faces, FOLDED_FACE_BINS);
        mean.size += descriptor->size / (float)group.count;
    }

    set_means(mean.surface, surface_sums, FOLDED_SURFACE_BINS, group.count);
    set_means(mean.faces, face_sums, FOLDED_FACE_BINS, group.count);
    return mean;
}

// Sorts a group from those that are much nearer to `start` to those that are much nearer to `end`.
static void sort_between(const struct bundler *bundler, struct group group,
                         const struct folded_descriptor *start, const struct folded_descriptor *end)
{
    for (size_t i = 0; i < group.count; i++) {
        const struct folded_descriptor *descriptor = descriptor_at(bundler, group, i);
        group.items[i].key = folded_loss(&bundler->comparison, start, descriptor) -
                             folded_loss(&bundler->comparison, end, descriptor);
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

// Appends a struct described_part for each descriptor that has the role.
static void collect_members(const struct index_entry *parts, size_t count,
                            struct descriptor_role role, struct buffer *members)
{
    for (uint32_t part = 0; part < count; part++) {
        const uint8_t *bins = parts[part].body.data;
        EACH_IN (tag, entry_tags(parts[part]), entry_descriptor_count(parts[part])) {
            if (tag->role.bin_set == role.bin_set && tag->role.is_partial == role.is_partial) {
                struct described_part member = {
                    .descriptor = folded_of(role.bin_set, bins, tag->size),
                    .part = part,
                };
                buffer_append(members, &member, sizeof member);
            }
            bins += bin_set_size(tag->role.bin_set);
        }
    }
}

static void bundle_role(const struct index_entry *parts, size_t count, struct bundler bundler)
{
    struct buffer members = {0};
    collect_members(parts, count, bundler.role, &members);
    if (members.size == 0)
        return;

    struct group all = {.count = members.size / sizeof(struct described_part)};
    all.items = NEW_ARRAY(struct keyed, all.count);
    for (uint32_t i = 0; i < all.count; i++)
        all.items[i].id = i;

    bundler.members = (const struct described_part *)members.data;
    bundle_group(&bundler, all);
    free(all.items);
    buffer_clear(&members);
}

void bundles_make(const struct index_entry *parts, size_t count,
                  const struct likeness_weights *weights, struct bundle_list *bundles)
{
    for (enum bin_set set = 0; set < BIN_SET_COUNT; set++) {
        struct bundler bundler = {
            .comparison =
                folded_comparison_of(set, set == BINS_OF_PAPER ? &paper_weights : weights),
            .role = {.bin_set = (uint8_t)set},
            .bundles = bundles,
        };
        bundle_role(parts, count, bundler);
        bundler.role.is_partial = true;
        bundle_role(parts, count, bundler);
    }
}
