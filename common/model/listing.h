// A listing is the catalog query behind `list` and `find`. It gives one page of the parts that
// match, in some order, with their total and with counts of their fields' values.
//
// A page starts at a place in that order, and not at a number of parts from its beginning. So a
// late page costs no more than the first, and parts that come or go meanwhile shift no others.
#pragma once

#include "common/model/filter_context.h"

// What parts are ordered by, before their names. Either the number or the text is used.
struct sort_key {
    bool is_missing; // the part lacks the field, and comes last in either direction
    double number;
    const char *text; // or NULL
};

// A place in the order of a listing.
struct listing_place {
    struct sort_key key;
    const char *name;
};

// A field to sort or count by: a word as in a filter, with the keys of metadata that it means.
struct listing_field {
    const char *word;
    struct filter_context context;
};

struct listing_question {
    const char *words; // that a part has to have; or NULL
    bool allows_slips; // a word may have one typing slip, or lack the space after it

    // Without a field, parts are ordered by how well they fit the words, if there are any.
    struct listing_field *sort;
    bool descends;
    struct listing_place *from; // the first of the page, or NULL to start at the beginning
    uint32_t limit;             // on the parts of the page; it may be 0
    bool ends_with_whole_file;  // the page goes on past the limit to the end of a file

    struct listing_field *counted;
    size_t counted_count;
    uint32_t value_limit; // on the values of each counted field
};

struct value_count {
    struct sort_key key;
    const char *spelling; // of a text: the first by its bytes, of those that have the key
    uint64_t parts;
};

// The counts of one field. They are in the order of their keys, and stop at one past the limit. So
// each is exact however the parts are shared out, and that one shows that there are more.
struct field_counts {
    struct value_count *values;
    size_t value_count;
    uint64_t missing; // the parts that lack the field
};

struct listing_answer {
    uint64_t total;
    struct listing_place *places; // those of the page in order, and then the first of the next
    size_t place_count;
    struct field_counts *counts; // for each counted field
    size_t count_count;
};

extern const struct schema listing_question_schema, listing_answer_schema;

// Compares texts as people sort them, with M8 before M10.
int text_natural_order(const char *a, const char *b);

// These compare as strcmp does. Places with equal keys go by their names, in the same direction.
int sort_key_order(const struct sort_key *a, const struct sort_key *b, bool descends);
int listing_place_order(const struct listing_place *a, const struct listing_place *b,
                        bool descends);

// Merges two lists of counts, and keeps the first `room` values. They are written to `merged`.
struct field_counts field_counts_merge(struct field_counts a, struct field_counts b, size_t room,
                                       struct value_count *merged);

// Where the product starts in a name such as pumps/pump.step#Shaft; or NULL if it has none. Files
// and products may have a # of their own, so this goes by the first that follows a suffix.
const char *name_product(const char *name);

// Whether two names are those of products of one file.
bool names_share_file(const char *a, const char *b);
