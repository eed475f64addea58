// A parsed filter, which filter_parse.c builds and filter.c evaluates. It is a tree:
//
//     holes(through) >= 4 and length < 100          AND
//                                                     FEATURES >= 4
//                                                       THROUGH
//                                                     LENGTH < 100
#pragma once

#include "common/filter/filter.h"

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

struct filter {
    enum term term;

    // What is tested, where the term does not say it all.
    int kind;                 // an enum tolerance_kind or an enum feature_kind; or ANY_KIND
    enum dimension dimension; // for TERM_DIMENSION
    const char *key;          // for TERM_METADATA

    // What it is compared with.
    enum relation relation;
    const char *text; // the value as it was written, without quotes
    double number;    // the same as a number, or NaN if it is to be compared as text

    // The operands of an operator; TERM_NOT has only the left one. For TERM_FEATURES the left one
    // says which features count, and is NULL if all do.
    struct filter *left;
    struct filter *right;
};
