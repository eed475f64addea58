// How a segment's bytes are laid out, in memory and in a snapshot's file alike. They hold no
// pointers, and every piece starts at a multiple of SEGMENT_ALIGNMENT:
//
//     for each kind of search:                   its bundles' summaries and bodies, and its index
//     for each column:                           its cells, and then where each cell starts
//     a struct part_header for each part
//     a struct name_key for each part, sorted by hash
//     the index of each part, as a uint32_t, in the order of their names
//     the place of each part in that order, which is its row in the catalog, as a uint32_t
//     the shard of each row, as a uint8_t
//     for each kind of catalog query:            its index
//     a struct segment_footer, which says where all the rest lies
//
// A column has a cell for each part. It is stored in one piece, so that a search reads only what it
// needs, and reads that in order. Any change to the layout needs a new SNAPSHOT_VERSION.
#pragma once

#include "common/base/hash.h"
#include "common/model/catalog_query.h"
#include "common/model/search_kind.h"
#include "common/model/shards.h"

#include <string.h>

// In bytes. The starts of cells are counted in these units too.
enum { SEGMENT_ALIGNMENT = 8 };

// Each kind of search has two columns, for the two pieces of a struct index_entry.
enum { COLUMNS_PER_KIND = 2 };

// These follow the columns of the searches.
enum column {
    // The part's name, and then the keys and values of its metadata. Each is a string with its NUL,
    // and an empty key ends the list.
    COLUMN_LABEL = COLUMNS_PER_KIND * SEARCH_KIND_COUNT,
    // The size that each hit is given with: three doubles.
    COLUMN_SIZE,
    // The first of the columns for the kinds of catalog query, which have one each.
    COLUMN_CATALOG,
    COLUMN_COUNT = COLUMN_CATALOG + CATALOG_KIND_COUNT,
};

static inline size_t summary_column(enum search_kind kind)
{
    return COLUMNS_PER_KIND * (size_t)kind;
}

static inline size_t body_column(enum search_kind kind)
{
    return summary_column(kind) + 1;
}

// One part's cell, with its padding. `starts` has an item for each part, and one past the last.
static inline struct bytes column_cell(const uint8_t *cells, const uint32_t *starts, size_t index)
{
    return (struct bytes){
        .data = cells + SEGMENT_ALIGNMENT * (size_t)starts[index],
        .size = SEGMENT_ALIGNMENT * (size_t)(starts[index + 1] - starts[index]),
    };
}

// What a scan needs to know of a part, beside its cells.
struct part_header {
    uint64_t added_at; // a sequence
    uint32_t face_count;
    uint16_t shard;
    bool is_outdated;  // its record is from an earlier analysis
    bool is_preferred; // as in struct part_marks
};

// Finds a part by its name.
struct name_key {
    uint64_t hash;
    uint64_t index;
};

static inline uint64_t name_hash(const char *name)
{
    return quick_hash(name, strlen(name), 0);
}

// Where the bundles of one kind of search lie. All is 0 where there are none.
struct bundle_table {
    uint64_t count;
    uint64_t summaries_offset;
    uint64_t summary_size;
    uint64_t bodies_offset;
    uint64_t body_size;
};

// Where the index of one kind of catalog query, or of search, lies.
struct index_extent {
    uint64_t offset;
    uint64_t size;
};

// Offsets are in bytes from the start of the segment.
struct segment_footer {
    uint64_t part_count;
    uint64_t face_count;
    uint64_t outdated_count; // of its parts
    uint64_t cells_offsets[COLUMN_COUNT];
    uint64_t starts_offsets[COLUMN_COUNT];
    uint64_t headers_offset;
    uint64_t keys_offset;
    uint64_t by_name_offset;
    uint64_t rows_offset;
    uint64_t row_shards_offset;
    uint64_t last_added_at; // the latest sequence at which any of its parts was added
    struct shards shards;   // those that its parts belong to
    struct index_extent catalog_indexes[CATALOG_KIND_COUNT];
    struct index_extent search_indexes[SEARCH_KIND_COUNT];
    struct bundle_table bundles[SEARCH_KIND_COUNT];
};
