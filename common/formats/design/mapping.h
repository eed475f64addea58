// Finds what each feature of a design is called in another CAD system (Hanayneh, section 3.2).
#pragma once

#include "common/formats/design/document.h"
#include "common/model/catalog.h"

enum { ANY_NUMBER = -1 };

struct system_feature {
    const char *name, *operation;
    const char **aliases;
    size_t alias_count;
    enum sign sign;
    int attributes[ATTRIBUTE_TYPE_COUNT]; // how many of each, or ANY_NUMBER
};

// A feature library.
struct system {
    const char *name;
    struct system_feature *features;
    size_t feature_count;
};

// system.c. The JSON of a feature library.
enum status system_parse(struct arena *arena, const char *name, struct bytes text,
                         struct system *system, struct error *error);
// By its name, or else by one of the library's own aliases; or NULL.
const struct system_feature *system_find(const struct system *system, const char *name,
                                         bool by_alias);

enum match_way { MATCHED_BY_NOTHING, MATCHED_BY_LABEL, MATCHED_BY_ALIAS, MATCHED_BY_ATTRIBUTES };

struct runner_up {
    const char *target;
    double similarity;
};

struct mapping {
    uint32_t node;
    const char *part, *feature, *source;
    const char *target; // NULL where it resembles nothing
    double similarity;
    enum match_way matched_by;
    const char **missing, **left_over; // types of attribute: the target's, and the source's
    size_t missing_count, left_over_count;
    struct runner_up *runners_up;
    size_t runner_up_count;
    const char *attention; // what a person should check, or NULL
};

extern const struct schema mapping_schema;

struct mapper {
    const struct system *from, *to; // the first may be NULL
    bool from_is_stated;            // by the design or the user, and not guessed
    struct alias_list known;        // of the target system
    struct alias_list learnt;       // grows with each design, and serves the next
};

struct mapping map_feature(struct arena *arena, struct mapper *mapper, const struct node *node);
