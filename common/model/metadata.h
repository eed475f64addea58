// Metadata is the pairs of key and value that users give a file. All the file's parts share them,
// and a part of an assembly may have pairs of its own besides, which win over the file's.
#pragma once

#include "common/model/marks.h"

// A list of pairs. One that is stored is sorted by key, and has no empty value.
struct pairs {
    struct pair *items;
    size_t count;
};

// The pairs that one part of a file has of its own.
struct product_metadata {
    const char *product;
    struct pairs pairs;
};

// The marks of one part of a file.
struct product_marks {
    const char *product; // NULL for a file's only part
    struct part_marks marks;
};

// All the metadata of a file, and the marks of its parts.
struct file_metadata {
    struct pairs shared;
    struct product_metadata *products; // sorted by product
    size_t product_count;
    struct product_marks *marked; // only the parts that have any
    size_t marked_count;
};

extern const struct schema product_metadata_schema, product_marks_schema;

// The fields of a member that is a struct file_metadata, for a SCHEMA.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define FIELDS_OF_METADATA(tag, name)                                                              \
    FIELD_LIST(tag, name.shared.items, name.shared.count, .key = "metadata"),                      \
        FIELD_LIST(tag, name.products, name.product_count, .key = "part_metadata",                 \
                   .schema = &product_metadata_schema),                                            \
        FIELD_LIST(tag, name.marked, name.marked_count, .key = "marks",                            \
                   .schema = &product_marks_schema)
// NOLINTEND(bugprone-macro-parentheses)

bool pairs_equal(struct pairs a, struct pairs b);

// Gives a new list, sorted by key, in which the changes have replaced the pairs of their keys. An
// empty value takes its key away, and of two changes to one key the later counts.
struct pairs pairs_merge(struct arena *arena, struct pairs pairs, struct pairs changes);

// The pairs that a product has of its own. The product may be NULL, and then has none.
struct pairs metadata_own_pairs(const struct file_metadata *metadata, const char *product);

// All the pairs that hold for a product: the file's, and its own over those.
struct pairs metadata_of_product(struct arena *arena, const struct file_metadata *metadata,
                                 const char *product);

// Merges the changes into the product's own pairs, or into the file's if the product is NULL, and
// tells whether that made a difference. It makes new lists, and leaves the old ones as they were.
bool metadata_change(struct arena *arena, struct file_metadata *metadata, const char *product,
                     struct pairs changes);

// The marks of a product, or with NULL those of the file's only part.
struct part_marks metadata_marks(const struct file_metadata *metadata, const char *product);

// Replaces those. It makes a new list, and leaves the old one as it was.
void metadata_set_marks(struct arena *arena, struct file_metadata *metadata, const char *product,
                        struct part_marks marks);
