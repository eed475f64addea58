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

// Whether a number passes a test. One within the margin of the test's is equal to it, and so
// neither less nor more.
bool number_holds(const struct filter *test, double number, double margin);
