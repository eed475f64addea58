// Turns the metadata that a run was given into edits of what the library has, for `edit`, and for
// the table that `add` and `watch` take.
#pragma once

#include "client/lib/amendments.h"
#include "client/lib/check_in/metadata.h"

// A *target* is an edit that has no changes yet.
struct edit_targets {
    struct amendments named;    // They get the pairs of --set, and their rows.
    struct amendments unnamed;  // They get both only if they have a row.
    struct amendments products; // The single parts of those files get only their rows.
};

// Adds the files under the prefix, with their parts, as named or as unnamed targets. A file whose
// first check-in is still queued is among them.
enum status edit_targets_add_under(struct run *run, const char *prefix, bool are_named,
                                   struct edit_targets *targets, struct error *error);

// Adds the single parts of a revision of the file.
void edit_targets_add_products(struct arena *arena, const char *file,
                               const struct revision *revision, struct edit_targets *targets);

// Makes the names of all targets known to the table, so that a row can't go to one of two.
void edit_targets_expect(struct arena *arena, const struct edit_targets *targets,
                         struct given_metadata *given);

// Gives the edits that the metadata makes of the targets.
struct amendments edit_targets_fill(struct arena *arena, const struct edit_targets *targets,
                                    struct given_metadata *given);
