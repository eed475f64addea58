// A parsed filter, for filter_parse.c and filter.c.
#pragma once

#include "common/filter/filter.h"

enum term {
    TERM_NAME,
    TERM_FOLDER,
    TERM_LENGTH,
    TERM_WIDTH,
    TERM_HEIGHT,
    TERM_AREA,
    TERM_VOLUME,
    TERM_FACES,
    TERM_ROUGHNESS,
    TERM_FIT,
    TERM_TOLERANCE,
    TERM_FEATURES, // the last of those that have one name each
    TERM_METADATA,
    TERM_THROUGH,
    TERM_BLIND,
    TERM_PROFILE,
    TERM_DIMENSION,
    TERM_AND,
    TERM_OR,
    TERM_NOT,
};

enum relation { AT_MOST, AT_LEAST, UNEQUAL, EQUAL, LESS, MORE, CONTAINS };

struct filter {
    enum term term;
    int which; // the kind of tolerance or feature, or the dimension; -1 for any
    const char *key;
    enum relation relation;
    const char *text;
    double number;               // NaN where the text is none
    struct filter *left, *right; // the operands; for features, which of them count
};
