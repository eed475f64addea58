// A CAD system, as the list of the features that it offers. Hanayneh calls this a feature library.
// It is read from a JSON file such as those in configs/systems, which docs/designs.md describes.
#pragma once

#include "common/model/history.h"

// As a count of attributes, it means that the feature takes as many as it is given.
enum { ANY_NUMBER = -1 };

// A type of feature in one system.
struct system_feature {
    const char *name;      // "Cutout"
    const char *operation; // how its volume is made, such as "extrude"; or NULL
    const char **aliases;  // other names for it
    size_t alias_count;
    enum sign sign;
    int attributes[ATTRIBUTE_TYPE_COUNT]; // how many of each type it takes, or ANY_NUMBER
};

struct system {
    const char *name;
    struct system_feature *features; // at least one
    size_t feature_count;
};

// Reads a system from its JSON, and gives it that name.
enum status system_parse(struct arena *arena, const char *name, struct bytes text,
                         struct system *system, struct error *error);

// The feature with this name. Failing that, and with `by_alias`, it is one that has the name among
// its aliases. Else it is NULL. Names are compared by labels_equal, so case and spaces do not
// count.
const struct system_feature *system_find(const struct system *system, const char *name,
                                         bool by_alias);
