// Finds the keys of metadata that a word in a filter means.
#pragma once

#include "common/model/filter_context.h"

struct key_list {
    struct metadata_key *items;
    size_t count;
};

// With only its first two members set, it is ready.
struct key_finder {
    struct arena *arena;
    const struct filter_context *context; // or NULL, which has no keys
    struct key_labels *labels;            // of each key, made when they are first needed
};

// The key of just this spelling, if any file has it.
struct key_list keys_find_exactly(struct key_finder *finder, const char *word);

// The same, or else all keys that are the word in another case or with other spaces, hyphens and
// underscores, or else with a unit after it. Keys that no file has any more come last.
struct key_list keys_find(struct key_finder *finder, const char *word);

// The keys with commas between them, for an error message. A long list is cut short.
const char *keys_list(const struct key_finder *finder);
