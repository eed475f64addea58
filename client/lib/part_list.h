// The library's parts as its catalog lists them, for where the workers can't list them.
//
// The client reads the catalog and applies the filter itself, so time and memory grow with the
// number of parts under the prefix. A filter on a part's geometry also fetches each part's record.
#pragma once

#include "client/lib/run.h"
#include "common/protocol/listing_messages.h"

// A part of a file's latest revision.
struct listed_part {
    const char *name; // FILE, or FILE#PRODUCT
    const char *file;
    uint32_t revision;
    struct part_entry entry;
    struct pair *metadata;
    size_t metadata_count;
    struct part_marks marks;
    double removed_at, kept_until; // as in struct kept_file; 0 for a part that is in the library
};

struct part_list {
    struct listed_part *parts; // in the order of their files
    size_t count;
    const char *next; // the file at which the next page starts, or NULL after the last
};

// Lists the parts whose names start with the run's argument, if it has one, and that pass its
// --where. With --removed it lists those of the kept files instead.
//
// It starts at the file `from`, which may be NULL. A page holds whole files, so it ends after the
// one that brings it to `limit` parts.
enum status part_list_fetch_page(struct run *run, const char *from, uint32_t limit,
                                 struct part_list *list, struct error *error);

// The part as `list` gives it.
json_t *listed_part_json(const struct listed_part *part);
json_t *named_part_json(const struct named_part *part);

// For the options of each operation that takes a filter.
// clang-format off
#define WHERE_OPTION                                                                               \
    {.name = "where",                                                                              \
     .value = "EXPRESSION",                                                                        \
     .help = "Only the parts that pass, such as 'holes(diameter = 6.6) >= 4'"}
// clang-format on
