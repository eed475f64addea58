#include "common/model/metadata.h"

#include <stdlib.h>
#include <string.h>

SCHEMA(product_metadata, SCHEMA_MAP, FIELD(product_metadata, product),
       FIELD_LIST(product_metadata, pairs.items, pairs.count, .key = "metadata"));

SCHEMA(product_marks, SCHEMA_MAP, FIELD(product_marks, product),
       FIELDS_OF_MARKS(product_marks, marks));

bool pairs_equal(struct pairs a, struct pairs b)
{
    if (a.count != b.count)
        return false;
    EACH_IN (pair, a.items, a.count)
        if (!text_equal(pair->value, pairs_find(b.items, b.count, pair->key)))
            return false;
    return true;
}

static int compare_keys(const void *a, const void *b)
{
    const struct pair *first = a;
    const struct pair *second = b;
    return strcmp(first->key, second->key);
}

static bool is_given_again(struct pairs pairs, size_t index)
{
    size_t next = index + 1;
    return pairs_find(pairs.items + next, pairs.count - next, pairs.items[index].key) != NULL;
}

struct pairs pairs_merge(struct arena *arena, struct pairs pairs, struct pairs changes)
{
    struct pairs merged = {.items = ARENA_ARRAY(arena, struct pair, pairs.count + changes.count)};
    EACH_IN (pair, pairs.items, pairs.count)
        if (!pairs_find(changes.items, changes.count, pair->key))
            merged.items[merged.count++] = *pair;

    for (size_t i = 0; i < changes.count; i++)
        if (changes.items[i].value[0] && !is_given_again(changes, i))
            merged.items[merged.count++] = changes.items[i];

    qsort(merged.items, merged.count, sizeof *merged.items, compare_keys);
    return merged;
}

// The place that the product has in the list, or would have. An entry that was imported may lack a
// product's name, which then sorts first.
static size_t place_of(const struct file_metadata *metadata, const char *product)
{
    size_t low = 0;
    size_t high = metadata->product_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const char *other = metadata->products[middle].product;
        if (!other || strcmp(other, product) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_at(const struct file_metadata *metadata, size_t place, const char *product)
{
    return place < metadata->product_count &&
           text_equal(metadata->products[place].product, product);
}

struct pairs metadata_own_pairs(const struct file_metadata *metadata, const char *product)
{
    if (!product)
        return (struct pairs){0};
    size_t place = place_of(metadata, product);
    return is_at(metadata, place, product) ? metadata->products[place].pairs : (struct pairs){0};
}

struct pairs metadata_of_product(struct arena *arena, const struct file_metadata *metadata,
                                 const char *product)
{
    struct pairs own = metadata_own_pairs(metadata, product);
    return own.count ? pairs_merge(arena, metadata->shared, own) : metadata->shared;
}

// A product without pairs is left out of the list.
static void set_own_pairs(struct arena *arena, struct file_metadata *metadata,
                          struct product_metadata own)
{
    size_t place = place_of(metadata, own.product);
    size_t first_later = is_at(metadata, place, own.product) ? place + 1 : place;

    struct product_metadata *products =
        ARENA_ARRAY(arena, struct product_metadata, metadata->product_count + 1);
    size_t count = 0;
    for (size_t i = 0; i < place; i++)
        products[count++] = metadata->products[i];
    if (own.pairs.count)
        products[count++] = own;
    for (size_t i = first_later; i < metadata->product_count; i++)
        products[count++] = metadata->products[i];

    metadata->products = products;
    metadata->product_count = count;
}

bool metadata_change(struct arena *arena, struct file_metadata *metadata, const char *product,
                     struct pairs changes)
{
    struct pairs before = product ? metadata_own_pairs(metadata, product) : metadata->shared;
    struct pairs after = pairs_merge(arena, before, changes);
    if (pairs_equal(before, after))
        return false;

    if (product)
        set_own_pairs(arena, metadata,
                      (struct product_metadata){.product = product, .pairs = after});
    else
        metadata->shared = after;
    return true;
}

struct part_marks metadata_marks(const struct file_metadata *metadata, const char *product)
{
    EACH_IN (marked, metadata->marked, metadata->marked_count)
        if (text_equal(marked->product, product))
            return marked->marks;
    return (struct part_marks){0};
}

void metadata_set_marks(struct arena *arena, struct file_metadata *metadata, const char *product,
                        struct part_marks marks)
{
    struct product_marks *list = NULL;
    size_t count = 0;
    EACH_IN (marked, metadata->marked, metadata->marked_count)
        if (!text_equal(marked->product, product))
            *ARENA_PUSH(arena, list, count) = *marked;
    if (!marks_equal(marks, (struct part_marks){0}))
        *ARENA_PUSH(arena, list, count) =
            (struct product_marks){.product = product, .marks = marks};

    metadata->marked = list;
    metadata->marked_count = count;
}
