// Finds what each feature of a design is called in another CAD system, after Hanayneh and others
// (2008, section 3.2). The design's feature is the source, and the other system's is the target.
#pragma once

#include "common/formats/design/document.h"
#include "common/formats/design/system.h"
#include "common/model/alias.h"

// How a target was chosen.
enum matched_by {
    MATCHED_BY_NOTHING,
    MATCHED_BY_LABEL,      // it has the source's name
    MATCHED_BY_ALIAS,      // an alias leads from the source's name to it
    MATCHED_BY_ATTRIBUTES, // it is made from the most similar things
};

// Another feature of the target system that resembles the source.
struct runner_up {
    const char *target;
    double similarity;
};

// What one feature of a design becomes.
struct mapping {
    uint32_t node;       // the feature's id in its design
    const char *part;    // the design's part; it is for the caller to fill in
    const char *feature; // its name: "Pad001"
    const char *source;  // its type: "Pad"
    const char *target;  // its type in the target system; NULL where nothing there resembles it
    double similarity;   // from 0 to 1: the matched attributes over the larger count
    enum matched_by matched_by;

    const char **missing; // the types of the attributes that the target needs and the source lacks
    size_t missing_count;
    const char **left_over; // the types of the source's attributes that the target has no use for
    size_t left_over_count;
    struct runner_up *runners_up; // the best first
    size_t runner_up_count;
    const char *attention; // what a person should check, or NULL
};

extern const struct schema mapping_schema;

// The two systems, and what is known of how they correspond.
struct mapper {
    const struct system *from; // or NULL, where the design's system is unknown
    const struct system *to;
    bool from_is_stated;      // the design or the user named it, and it was not guessed
    struct alias_list known;  // the library's aliases for the target system
    struct alias_list learnt; // the new ones that map_feature found, for the caller to store
};

// Maps one feature. A clear match by attributes is added to the mapper's `learnt` aliases.
struct mapping map_feature(struct arena *arena, struct mapper *mapper, const struct node *node);
