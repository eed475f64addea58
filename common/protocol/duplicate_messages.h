// The bodies of the messages with which a client asks for `duplicates`, `copies` and `families`.
// In a request any text may be NULL, and a timeout is in seconds for each round with the workers.
#pragma once

#include "common/protocol/listing_messages.h"

// The most groups, and the most pairs or copies, that one request may ask for.
enum { LONGEST_DUPLICATE_PAGE = 1000 };

// What each of the replies says of itself.
struct reply_coverage {
    bool complete;     // Every shard answered, and the reply shows one state of the library.
    uint64_t searched; // how many parts it is about
    const char **warnings;
    size_t warning_count;
    struct failure *errors;
    size_t error_count;
};

// A part; or one body of it, under the part's name and with its own measures.
struct named_copy {
    struct named_part part;
    const char *body;
};

// MESSAGE_DUPLICATES.

// Pairs go by their scores in place of a count. Both of those and volumes descend.
enum duplicate_order { DUPLICATES_BY_NAME, DUPLICATES_BY_COUNT, DUPLICATES_BY_VOLUME };

// The words of --sort. The list ends with NULL.
extern const char *const duplicate_order_names[];

struct duplicates_request {
    const char *prefix, *where;
    bool wants_near; // copies too, that score at least so high
    double min_score;
    bool wants_dismissed; // only those, in place of the others
    enum duplicate_order sort;
    const char *from;      // the `next` of the page before, or how many to pass over
    uint32_t limit;        // on the groups, and on the pairs
    uint32_t member_limit; // on the parts of each group, or 0
    double timeout;
};

struct duplicate_totals {
    uint64_t groups, related;
    uint64_t surplus;   // the parts of all groups, but for one of each
    uint64_t dismissed; // groups and pairs
};

struct duplicate_group {
    struct named_copy *parts;
    size_t part_count;
    uint32_t count; // of all its parts
    bool process_differs;
};

struct duplicate_pair {
    const char *relation; // one of part_relation_names
    struct named_copy *parts;
    size_t part_count;
    double score;
    double scale; // the second's size over the first's, or 0 where they have one size
};

struct duplicates_reply {
    struct reply_coverage coverage;
    uint64_t total; // of groups and pairs
    struct duplicate_totals totals;
    struct duplicate_group *groups;
    size_t group_count;
    struct duplicate_pair *related;
    size_t related_count;
    const char *next; // NULL on the last page
};

// MESSAGE_COPIES.

struct copies_request {
    struct digest record;
    const char *name; // that the part has in the library, and that is left out
    struct part_marks marks;
    const char *where;
    bool wants_near;
    double min_score;
    bool wants_only_preferred;
    uint32_t limit;
    double timeout;
};

struct found_copy {
    const char *relation;
    double score;
    double scale; // its size over that of the part that was asked about, or 0
    bool process_differs;
    bool dismissed;
    const char *of;      // the product of a file of several, which the client fills in
    const char *of_body; // where it is a copy of only that
    struct named_copy part;
};

struct copies_reply {
    struct reply_coverage coverage;
    uint64_t total;
    struct found_copy *copies;
    size_t copy_count;
};

// MESSAGE_FAMILIES.

struct families_request {
    const char *prefix, *where;
    const char *family; // the id of the one to look into, or NULL for the top
    const char *from;
    uint32_t limit; // on one level's families, or on a leaf's parts; 0 asks for all levels
    double timeout;
};

struct listed_family {
    const char *id, *typical;
    uint64_t count;
    double likeness;
    uint32_t depth; // below the first of the list
    const char **parts;
    size_t part_count;
};

// Each family comes before its branches. The list is flat, since a tree can be deeper than a
// message may be.
struct families_reply {
    struct reply_coverage coverage;
    uint64_t total; // of the families or parts that the limit is on
    struct listed_family *families;
    size_t family_count;
    const char **parts; // where the family that was asked for is a leaf
    size_t part_count;
    const char *next;
};

extern const struct schema duplicates_request_schema, duplicate_totals_schema,
    duplicate_group_schema, duplicate_pair_schema, duplicates_reply_schema, copies_request_schema,
    found_copy_schema, copies_reply_schema, families_request_schema, families_reply_schema;
