// The change log. Every change to a library's parts is appended to it under the next sequence
// number, and workers keep their shards up to date by following it.
#pragma once

#include "common/model/metadata.h"

// A place in the log. The mark is drawn at random for each entry, so a log that was rewound or
// restored is never mistaken for the one that a worker or a cached answer followed.
struct log_position {
    uint64_t sequence;
    uint64_t mark;
};

struct logged_part {
    const char *name;
    struct digest record;      // the blob with its new record; none for a removal
    struct pairs own_metadata; // what it has over the file's
    struct part_marks marks;
};

// An entry as the log stores it: all that happened to one file's parts at one sequence.
struct log_entry {
    const char *file;
    struct logged_part *parts;
    size_t part_count;
    struct pair *metadata; // all of the file's, which its parts share
    size_t metadata_count;
};

// One part's share of an entry, as a worker applies it. It has the record itself, not its hash.
struct change {
    uint64_t sequence;
    const char *name;
    struct bytes record; // a packed struct part, which replaces any of that name; empty removes it
    struct pair *metadata;
    size_t metadata_count;
    struct part_marks marks;
};

// All the metadata that holds for one of the entry's parts.
struct pairs logged_part_metadata(struct arena *arena, const struct log_entry *entry,
                                  const struct logged_part *part);

extern const struct schema log_position_schema, log_entry_schema, change_schema;
