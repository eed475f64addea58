// How a segment keeps the fingerprints of its parts. It comes to about 240 bytes for a part of one
// solid.
//
//     a part's cell    a struct print_cell
//                      its fingerprints: that of the whole part, and then those of its bodies
//                      its dismissals
//                      the names of those bodies, each with its NUL
//
//     the index        a struct print_index_header
//                      the hash of each row's name
//                      all the fingerprints by signature, in which lookalikes lie together
//                      those of solids by area, and then those of meshes, for exports
#pragma once

#include "common/kinship/copy_question.h"
#include "worker/catalog/catalog_kind.h"

// One fingerprint of a segment.
struct print_place {
    uint32_t row;
    uint32_t number; // among those of the row's cell
};

struct signature_entry {
    struct signature signature;
    struct print_place place;
};

struct area_entry {
    float area, volume;
    struct print_place place;
};

struct area_list {
    const struct area_entry *entries;
    size_t count;
};

struct print_index {
    const struct catalog_segment *segment;
    const uint64_t *name_hashes;
    const struct signature_entry *by_signature;
    size_t print_count;
    struct area_list solids, meshes;
};

struct print_index print_index_of(const struct catalog_segment *segment);

uint32_t print_index_count_in_row(const struct print_index *index, size_t row);
const struct fingerprint *print_index_print(const struct print_index *index,
                                            struct print_place place);

// Its names point into the segment.
struct printed_part print_index_part(struct arena *arena, const struct print_index *index,
                                     struct print_place place);

// These give the first entry that does not come before the key, in O(log n) time.
size_t print_index_find_signature(const struct print_index *index, struct signature signature);
size_t area_list_find(struct area_list list, double area);
