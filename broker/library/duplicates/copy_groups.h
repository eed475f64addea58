// The groups of the copy index as one question sees them: with only the members in its scope.
#pragma once

#include "broker/library/duplicates/copy_index.h"
#include "common/model/catalog_query.h"

// Some parts, by the hashes of their names.
struct name_set;

struct name_set *name_set_new(struct arena *arena, const uint64_t *hashes, size_t count);

struct copy_group {
    struct copy_set set;
    const uint32_t *members; // indices into the index, ascending
    uint32_t member_count;
    uint32_t speaker;    // the member that stands for the group in a pair
    uint32_t class_size; // how many groups its class has
    bool has_dismissals;
};

struct copy_groups {
    struct copy_group *items; // Those of one class follow each other.
    size_t count;
    size_t unverified_count; // of members
};

// Gives the starts of the names that are in the scope, but for its filter; or false if none can be.
bool scope_prefixes(struct arena *arena, const struct catalog_scope *scope,
                    struct folders *prefixes);

// `passing` has the parts that pass the scope's filter, and is NULL if there is none. It costs
// O(m log m), where m is the number of members under the scope's prefixes.
struct copy_groups copy_groups_in_scope(struct arena *arena, const struct copy_index *index,
                                        const struct catalog_scope *scope,
                                        const struct name_set *passing);

// NULL if it has no member in the scope.
const struct copy_group *copy_groups_find(const struct copy_groups *groups, struct copy_set set);
