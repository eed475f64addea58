// All that `duplicates` lists for one question, sorted, so that any page of it is a look-up. Like
// the index whose members it refers to, it is one run of bytes that can be kept in a cache file.
#pragma once

#include "broker/library/duplicates/copy_groups.h"
#include "common/protocol/duplicate_messages.h"

// A group, or a pair. Rows are sorted by falling key, and then by their first and second members.
struct copy_row {
    double key;
    uint32_t first, second; // members of the index; a group has its first for both

    enum part_relation relation;
    double score;

    // Only in a group: where its members lie in the listing's.
    uint32_t first_member, member_count;
    bool process_differs;
};

struct copy_listing_header {
    uint64_t index_id;
    struct log_position position;
    struct duplicate_totals totals;
    uint64_t unverified_count;
};

// Zeroed, it is empty.
struct copy_listing {
    struct copy_listing_header header;
    const struct copy_row *groups, *pairs; // as many as the totals say
    const uint32_t *members;

    // One of these has the bytes.
    struct cache_file file;
    struct buffer made;
};

// Lists what has been dismissed, or else what has not.
void copy_listing_make(struct copy_listing *listing, const struct copy_index *index,
                       const struct copy_groups *groups, enum duplicate_order order,
                       bool lists_dismissed);

// Makes the listing that of an open file, which it takes over.
void copy_listing_adopt(struct copy_listing *listing, struct cache_file file);

void copy_listing_clear(struct copy_listing *listing);
