// The folders of a library that a user is confined to. To that user, nothing outside them exists.
#pragma once

#include "common/codec/schema.h"

// Each folder is held as the start of the names in it, such as "pumps/seals/". They are sorted, and
// none lies in another, so their names follow one another in the order of the catalog.
//
// A zeroed one stands for the whole library. There is no value for "no folder at all".
struct folders {
    const char **prefixes;
    size_t count;
};

// The field of a schema for a struct folders.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define FIELD_FOLDERS(tag, name) FIELD_LIST(tag, name.prefixes, name.count, .key = #name)
// NOLINTEND(bugprone-macro-parentheses)

static inline bool folders_are_all(struct folders folders)
{
    return folders.count == 0;
}

// Makes the folders of these names, each with or without a slash at its end. It gives false if one
// of them is not a relative path.
bool folders_make(struct arena *arena, const char *const *names, size_t count,
                  struct folders *folders);

// Whether a file or a part of this name lies in the folders. NULL lies only in the whole library.
bool folders_hold(struct folders folders, const char *name);

// Gives what lies in both, or false where that is nothing.
bool folders_intersect(struct arena *arena, struct folders a, struct folders b,
                       struct folders *both);

// The name of one of them, without its slash.
const char *folders_name(struct arena *arena, struct folders folders, size_t index);

// All their names, as "pumps, standard".
const char *folders_text(struct arena *arena, struct folders folders);
