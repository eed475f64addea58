// What a filter has to know of a library: its keys of metadata, and how their values are written.
// Whether 1,250 is more than 2, or 3/4/2024 is in March, depends on the other values of the key.
//
// The broker keeps these counts up, and sends a filter's share of them with the filter. So every
// worker and every client reads a value alike.
#pragma once

#include "common/codec/schema.h"

// How a value is written, and so what it tells of its key.
enum value_form {
    WRITTEN_TEXT,

    WRITTEN_NUMBER,         // 1250, or 1/2
    WRITTEN_NUMBER_OR_DATE, // 20240304
    WRITTEN_DECIMAL_POINT,  // 12.5, or 1,250,000
    WRITTEN_DECIMAL_COMMA,  // 12,5, or 1.250,75
    WRITTEN_DOUBTFUL_POINT, // 1.250
    WRITTEN_DOUBTFUL_COMMA, // 1,250

    WRITTEN_DATE,               // 2024-03-04, or 4 March 2024
    WRITTEN_DAY_FIRST,          // 20/11/2023
    WRITTEN_MONTH_FIRST,        // 11/20/2023
    WRITTEN_DOUBTFUL_ORDER,     // 3/4/2024
    WRITTEN_DOTTED_DAY_FIRST,   // 20.11.2023
    WRITTEN_DOTTED_MONTH_FIRST, // 11.20.2023
    WRITTEN_DOTTED_DOUBTFUL,    // 3.4.2024
};

struct form_count {
    enum value_form form;
    const char *unit; // the symbol of a number's unit or currency, or NULL
    uint64_t count;   // of values; never 0
};

struct metadata_key {
    const char *name;
    struct form_count *forms; // none, if no file has the key any more
    size_t form_count;
};

struct filter_context {
    struct metadata_key *keys;
    size_t key_count;
    // Folders that the filter names, and that the library does not have in that spelling. Only
    // these are matched in any case, since a library may have both `Pumps` and `pumps`.
    const char **misspelt_folders;
    size_t misspelt_folder_count;
};

extern const struct schema form_count_schema, metadata_key_schema, filter_context_schema;
