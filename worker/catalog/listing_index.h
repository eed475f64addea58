// The listing's index of a segment: a column for each field that a filter can name, and some for
// the words that `find` looks for.
//
// The fields of features are in columns of their own for each kind of feature. Their "rows" are not
// parts but *groups* of equal features, numbered within the kind.
#pragma once

#include "common/filter/filter_tree.h"
#include "worker/catalog/catalog_kind.h"
#include "worker/catalog/column.h"

// The ids of the columns that are no field.
enum {
    // Three for the words of a part's own name, and three for those around it: its folders, its
    // assembly's file, its names inside its file, and its metadata. word_index.h says what each
    // holds.
    ID_OWN_WORDS,
    ID_OWN_CODES,
    ID_OWN_IDENTIFIERS,
    ID_OTHER_WORDS,
    ID_OTHER_CODES,
    ID_OTHER_IDENTIFIERS,
    ID_NAME_LENGTHS, // items: for each row, the bytes of its own name as a uint8_t
    ID_FIRST_GROUPS, // items: a struct group_item for each group; one column for each kind
    ID_FIRST_FIELD = ID_FIRST_GROUPS + FEATURE_KIND_COUNT,
};

struct group_item {
    uint32_t row;
    uint32_t count; // of its features
};

// The column of a field. `kind` is that of a tolerance or of a feature, or else ANY_KIND. A part
// that lacks a measure has no value there, but every part has a count of each kind of feature.
uint32_t field_column_id(enum term term, int kind);
uint32_t dimension_column_id(enum dimension dimension, int kind);

// The column of names, in which value i is row i.
struct column listing_names(const struct catalog_segment *segment);

// As in struct catalog_method.
void listing_describe(struct arena *arena, const struct change *change, const struct part *part,
                      struct buffer *cell);
void listing_build(const struct catalog_part *rows, size_t row_count, struct buffer *index);
