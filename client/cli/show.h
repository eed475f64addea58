// Prints an operation's result for people to read. Tables go to standard output, and remarks about
// them, such as the time that a search took, to standard error, so that a pipe gets only the table.
#pragma once

#include "common/base/text.h"

#include <jansson.h>

// Prints the result in the command's own form, or else with a line for each value.
void show_result(const char *command, json_t *result);

// The commands' own forms, which show_result picks from.

// show_search.c
void show_search(struct arena *arena, const json_t *result);

// show_inspect.c
void show_inspect(struct arena *arena, const json_t *result);

// show_uses.c
void show_uses(struct arena *arena, const json_t *result);

// show_compare.c
void show_compare(struct arena *arena, const json_t *result);

// show_parts.c
void show_list(struct arena *arena, const json_t *result);
void show_duplicates(struct arena *arena, const json_t *result);
void show_copies(struct arena *arena, const json_t *result);
void show_families(struct arena *arena, const json_t *result);

// show_history.c
void show_edit(struct arena *arena, const json_t *result);
void show_marks(struct arena *arena, const json_t *result);
void show_move(struct arena *arena, const json_t *result);
void show_undelete(struct arena *arena, const json_t *result);
void show_revisions(struct arena *arena, const json_t *result);

// show_mapping.c
void show_map(struct arena *arena, const json_t *result);
void show_aliases(struct arena *arena, const json_t *result);

// show_library.c
void show_add(struct arena *arena, const json_t *result);
void show_status(struct arena *arena, const json_t *result);
void show_serve(struct arena *arena, const json_t *result);

// show_users.c
void show_user(struct arena *arena, const json_t *result);
void show_audit(struct arena *arena, const json_t *result);

// A piece of show_inspect: one part's form, features, patterns and unnamed hollows.
void show_features(struct arena *arena, const json_t *part);
