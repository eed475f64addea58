// The library's parts as the catalog lists them, for the operations that look at all of them.
#pragma once

#include "client/lib/operation.h"
#include "common/filter/filter.h"

struct stocked {
    const char *name, *file;
    uint32_t revision;
    struct part_entry entry;
    struct pair *metadata;
    size_t metadata_count;
};

struct stock {
    struct stocked *parts; // in the order of their files
    size_t count;
    const char *next; // where --limit ended it: the --from of the next page
};

// Those under the run's first argument, if it has one, that pass its --where.
enum status stock_take(struct run *run, const char *from, uint32_t limit, struct stock *stock,
                       struct error *error);
json_t *stocked_json(const struct stocked *part);

#define WHERE_OPTION                                                                               \
    {                                                                                              \
        "where", "EXPRESSION", "Only the parts that pass, such as 'holes(diameter = 6.6) >= 4'"    \
    }
