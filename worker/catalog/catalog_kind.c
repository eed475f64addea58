// The table of the kinds of catalog query, and what they all use. Names and filters are looked up
// in the listing's index.
#include "worker/catalog/catalog_kind.h"

#include "worker/catalog/filter_rows.h"
#include "worker/catalog/kinship/copy_method.h"
#include "worker/catalog/kinship/family_method.h"
#include "worker/catalog/listing.h"

#include <assert.h>

static const struct catalog_method methods[CATALOG_KIND_COUNT] = {
    [CATALOG_LISTING] = {.describe = listing_describe,
                         .build = listing_build,
                         .answer = listing_answer},
    [CATALOG_COPIES] = {.describe = copies_describe,
                        .build = copies_build,
                        .answer = copies_answer},
    [CATALOG_FAMILIES] = {.describe = families_describe,
                          .build = families_build,
                          .answer = families_answer},
};

const struct catalog_method *catalog_method_for(enum catalog_kind kind)
{
    assert(kind < CATALOG_KIND_COUNT);
    return &methods[kind];
}

const char *catalog_name(const struct catalog_segment *segment, size_t row)
{
    struct column names = listing_names(segment);
    return column_text(&names, row);
}

struct range catalog_rows_with_prefix(const struct catalog_segment *segment, const char *prefix)
{
    struct column names = listing_names(segment);
    return column_find_prefix(&names, prefix);
}

static void narrow_to_prefixes(struct arena *arena, struct catalog_segment *segment,
                               const char *const *prefixes, size_t count)
{
    struct bitmap rows = bitmap_new(arena, segment->row_count);
    EACH_IN (prefix, prefixes, count)
        bitmap_add_range(rows, catalog_rows_with_prefix(segment, *prefix ? *prefix : ""));
    bitmap_intersect(segment->selected, rows);
}

void catalog_narrow(struct catalog_segment *segment, const struct catalog_scope *scope,
                    const struct filter *filter)
{
    struct arena arena = {0};
    if (!folders_are_all(scope->folders))
        narrow_to_prefixes(&arena, segment, scope->folders.prefixes, scope->folders.count);
    if (scope->prefix)
        narrow_to_prefixes(&arena, segment, &scope->prefix, 1);
    if (filter)
        filter_rows(&arena, segment->indexes[CATALOG_LISTING], filter, segment->selected);
    arena_clear(&arena);
}
