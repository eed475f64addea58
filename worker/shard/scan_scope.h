// Which parts a scan is about: those that are in the library at its sequence, in its shards and in
// its user's folders, and that pass its filter. Each segment gets a bitmap of them. That takes no
// look at the single parts where the scan is about a whole segment, as it mostly is.
#pragma once

#include "worker/catalog/catalog_kind.h"
#include "worker/shard/fork_join.h"
#include "worker/shard/segment.h"
#include "worker/shard/shard_set.h"

struct scoped_segment {
    const struct segment *segment;
    // Its selected rows are the parts that are still to be tried. A part may come up in several
    // bundles or rounds, and this is what keeps it from being tried twice.
    struct catalog_segment table;
    size_t wanted; // how many there were at first
};

struct scan_scope {
    struct scoped_segment *segments; // only those that have a wanted part
    size_t segment_count;

    // How many parts the scan's shards have in the query's folders, whether or not they pass the
    // filter or are new enough to be scored.
    size_t searched;

    // As in struct ranking.
    struct shard_count *outdated_shards, *confined_shards;
    size_t outdated_shard_count, confined_shard_count;
};

// The filter may be NULL.
struct scan_scope scan_scope_make(struct arena *arena, const struct scan *scan,
                                  const struct filter *filter, struct segment_list segments,
                                  struct fork_join *team);

static inline bool scope_is_untried(const struct scoped_segment *scoped, size_t index)
{
    size_t row = scoped->segment->rows[index];
    const uint64_t *word = &scoped->table.selected.words[row / WORD_BITS];
    return __atomic_load_n(word, __ATOMIC_RELAXED) & bitmap_bit(row);
}

// Gives true for a wanted part once, to whichever thread asks first.
static inline bool scope_claim(const struct scoped_segment *scoped, size_t index)
{
    size_t row = scoped->segment->rows[index];
    uint64_t *word = &scoped->table.selected.words[row / WORD_BITS];
    return __atomic_fetch_and(word, ~bitmap_bit(row), __ATOMIC_RELAXED) & bitmap_bit(row);
}
