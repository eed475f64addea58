// What the broker asks the workers in order to find copies, as a catalog query. The copies of a
// part lie in any shards, so no worker can tell a group by itself. Each finds the lookalikes among
// its own parts, and broker/library/duplicates/ puts those together.
#pragma once

#include "common/shape/fingerprint.h"

// How many different solids that have about its area and volume are aligned with a mesh, and how
// many different meshes.
enum { MOST_EXPORTS_ALIGNED = 16 };

// Beside each stand the members of the question that it uses, and those of the answer. Every answer
// has `searched`.
enum copy_question_kind {
    ASK_COUNT,
    ASK_NAME_HASHES, // name_hashes: of all the parts
    ASK_SLICE,       // slice, slice_count; found: all in that slice. Copies lie in the same.
    ASK_LOOKALIKES,  // name_hashes, probes; named, and found: each lookalike of any probe, once
    ASK_EXPORTS,     // probes; exports: for each probe, the nearest that may be related as a mesh
};

struct copy_question {
    enum copy_question_kind kind;
    uint32_t slice, slice_count;
    uint64_t *name_hashes; // ascending
    size_t name_hash_count;
    struct fingerprint *probes;
    size_t probe_count;
};

// A part, or one body of a part, with its fingerprint.
struct printed_part {
    const char *name;
    const char *body; // NULL for the whole part
    struct digest record;
    struct part_marks marks;
    struct fingerprint print;
};

struct export_lookalike {
    uint32_t probe; // its index
    double gap;     // as fingerprints_export_gap gives it
    struct printed_part part;
};

struct copy_answer {
    uint64_t searched; // how many parts the query is about
    uint64_t *name_hashes;
    size_t name_hash_count;
    struct printed_part *named, *found;
    size_t named_count, found_count;
    struct export_lookalike *exports;
    size_t export_count;
};

extern const struct schema printed_part_schema, copy_question_schema, copy_answer_schema;

// What stands for a part's name in those lists.
uint64_t part_name_hash(const char *name);

// Compares two such hashes, for qsort and bsearch.
int name_hash_order(const void *a, const void *b);

// Orders parts by name. A part comes before its bodies, which are ordered by their names.
int part_names_compare(const char *name, const char *body, const char *other_name,
                       const char *other_body);

// Keeps for each probe the MOST_EXPORTS_ALIGNED nearest solids, and as many meshes, and of
// identical ones only one. It sorts the list by probe, and gives its new length.
size_t export_lookalikes_keep_nearest(struct export_lookalike *lookalikes, size_t count);
