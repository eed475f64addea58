// Offers a segment's selected rows to a page, in the order of a field.
#pragma once

#include "common/filter/field_words.h"
#include "worker/catalog/listing_index.h"
#include "worker/catalog/page.h"

// A field has one column, or for metadata one for each of its keys.
size_t field_column_count(const struct named_field *field);
struct column field_column(const struct catalog_segment *segment, const struct named_field *field,
                           size_t which);

// The field must give a row at most one value in each column. The arena is for scratch.
void sorting_offer_rows(struct arena *arena, const struct catalog_segment *segment,
                        const struct named_field *field, struct page *page);
