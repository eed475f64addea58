// What the broker asks the workers in order to show families, as a catalog query.
//
// The tree is drawn from a *sample*: all the parts while they are few, and else those whose names'
// hashes begin with so many zero bits. Each further bit halves the sample, and a check-in changes
// it only if its part falls into it. The workers sort all the other parts into the tree.
#pragma once

#include "common/kinship/family_tree.h"

// The halvings that a sample can have, with none.
enum { SAMPLE_HALVINGS = 32 };

// Beside each stand the members of the question that it uses, and those of the answer. Every answer
// has `searched`.
enum family_question_kind {
    ASK_FAMILY_COUNT,
    ASK_SAMPLE_CHECKSUMS, // checksums
    ASK_SAMPLE,           // halvings; checksums, sample
    ASK_TALLIES,          // the tree; tallies
    ASK_MEMBERS,          // the tree, leaf, after, limit; members
};

struct family_question {
    enum family_question_kind kind;
    uint32_t halvings;

    // A worker keeps the last tree of each scope. So the families may be left out, and it then says
    // if it lacks them.
    struct digest scope;
    uint64_t tree_id;
    const struct family *families;
    size_t family_count;

    uint32_t leaf;     // its index, or 0 for all leaves
    const char *after; // only the parts whose names come after this, or NULL
    uint32_t limit;    // only the first so many by name
};

struct sampled_part {
    const char *name;
    struct family_shape shape;
};

struct family_tally {
    uint64_t count;
    double least_likeness; // of any part to the medoid; 1 where there is none
};

struct family_member {
    const char *name;
    uint32_t leaf;
};

struct family_answer {
    uint64_t searched; // how many parts the query is about
    bool lacks_tree;

    // For each number of halvings, the sum of a hash of each sampled part's name and record.
    uint64_t checksums[SAMPLE_HALVINGS];
    struct sampled_part *sample;
    size_t sample_count;
    struct family_tally *tallies; // for each family of the tree
    size_t tally_count;
    struct family_member *members;
    size_t member_count;
};

extern const struct schema family_question_schema, family_answer_schema;

// The most halvings after which the part with this hash of its name is still in the sample.
static inline unsigned halvings_survived(uint64_t name_hash)
{
    unsigned zeros = (unsigned)__builtin_clzll(name_hash | 1);
    return zeros < SAMPLE_HALVINGS ? zeros : SAMPLE_HALVINGS - 1;
}

// Sorts members by name, and gives how many of them are within the limit.
size_t family_members_keep_first(struct family_member *members, size_t count, size_t limit);
