// Gathers the values of a segment's columns, and writes the index that column.h reads.
#pragma once

#include "common/base/text_map.h"
#include "worker/catalog/column.h"

enum column_type {
    COLUMN_OF_NUMBERS,
    COLUMN_OF_TERMS, // texts in the order of their bytes
    COLUMN_OF_WORDS, // the same, with slices
    COLUMN_OF_PATHS, // the same, with slices and folded forms
    COLUMN_OF_NAMES, // the same, but value i is row i; they are added in order
    COLUMN_OF_TEXTS, // in the natural order of their folded forms, with slices and series
    COLUMN_OF_CODES, // in their own natural order, since their case counts
    COLUMN_OF_ITEMS, // only ARRAY_ITEMS
};

struct column_draft;

// With only its arena set, it is ready.
struct index_builder {
    struct arena *arena;
    struct column_draft **drafts;
    size_t draft_count;
    struct column_draft **by_id; // those without a key
    size_t id_count;
    struct text_map by_key;
};

// Gives a column, which is made at the first call. All columns with a key have the same id.
struct column_draft *index_builder_column(struct index_builder *builder, uint32_t id,
                                          enum column_type type);
struct column_draft *index_builder_keyed_column(struct index_builder *builder, uint32_t id,
                                                const char *key);

// Give a row a value. Within a column, rows must not fall. A repeat is left out. A text has to last
// until the index is written.
void column_draft_add_number(struct column_draft *draft, double number, size_t row);
void column_draft_add_text(struct column_draft *draft, const char *text, size_t row);

// Appends an item, and gives its index. All the items of a column have one size.
size_t column_draft_add_item(struct column_draft *draft, const void *item, size_t size);

// Writes the index into an empty buffer, and releases what the drafts hold outside the arena.
void index_builder_finish(struct index_builder *builder, struct buffer *index);
