// A parsed filter, which filter_parse.c builds and filter.c evaluates. It is a tree:
//
//     holes(through) >= 4 and length < 100          AND
//                                                     FEATURES >= 4
//                                                       THROUGH
//                                                     LENGTH < 100
#pragma once

#include "common/filter/filter.h"
#include "common/filter/pattern.h"
#include "common/filter/values/convention.h"

// What a node of the tree does.
enum term {
    // Tests of what the catalog says of a part.
    TERM_NAME,
    TERM_FOLDER,
    TERM_METADATA,
    // Tests of its facts.
    TERM_LENGTH,
    TERM_WIDTH,
    TERM_HEIGHT,
    TERM_AREA,
    TERM_VOLUME,
    TERM_FACES,
    TERM_ROUGHNESS,
    TERM_FIT,
    TERM_TOLERANCE,
    TERM_FEATURES,
    TERM_FORM,
    TERM_THICKNESS,
    TERM_GEOMETRY,
    // Tests of one feature, which occur only below TERM_FEATURES.
    TERM_THROUGH,
    TERM_BLIND,
    TERM_PROFILE,
    TERM_DIMENSION,
    // Operators.
    TERM_AND,
    TERM_OR,
    TERM_NOT,
};

// How a field has to compare with a value. `a != b` is parsed as `not a = b`, which is why a part
// that lacks the field passes it.
enum relation { EQUAL, LESS, AT_MOST, MORE, AT_LEAST, CONTAINS };

// For `tolerance` and `features`, which take every kind.
enum { ANY_KIND = -1 };

// What a test of metadata compares. All other fields have only one kind of value.
enum compared { COMPARE_TEXTS, COMPARE_NUMBERS, COMPARE_DATES };

struct filter {
    enum term term;

    // What is tested, where the term does not say it all.
    int kind;                     // an enum tolerance_kind or an enum feature_kind; or ANY_KIND
    enum dimension dimension;     // for TERM_DIMENSION
    struct metadata_key key;      // for TERM_METADATA
    struct convention convention; // likewise

    // What it is compared with.
    enum relation relation;
    const char *text;       // the value as it was written, without quotes
    const char *folded;     // the same, to compare in any case
    struct pattern pattern; // the same, cut at its wildcards
    enum compared compares;
    double number;           // a measure in its field's unit, a number of metadata, or a moment
    const struct unit *unit; // that was written beside the number, or NULL
    int64_t precision;       // of the moment
    bool heeds_case;         // for TERM_FOLDER

    // The operands of an operator; TERM_NOT has only the left one. For TERM_FEATURES the left one
    // says which features count, and is NULL if all do.
    struct filter *left;
    struct filter *right;
};

// Whether the relation holds, given how a field compares with a value, as strcmp would say it.
bool order_holds(enum relation relation, int order);

// How a number compares with a test's, as strcmp would say it. One within the margin is equal.
int number_order(const struct filter *test, double number, double margin);

// The same for a value of the test's field, with that field's margin. The order never falls as the
// number rises, so sorted values can be tested by bisection.
int field_number_order(const struct filter *test, double number);

// Whether a value of the test's field passes, given as it is and as text_folded makes it. For a
// folder it is a part's name, of which only the start up to its last slash counts.
bool field_text_holds(const struct filter *test, const char *text, const char *folded);
