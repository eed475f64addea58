// Describes what akin sends and stores, as text with one line for each value:
//
//     search.request.query map
//     search.request.query.kind enum feature shape subpart machining
//     part.faces[] row
//     part.faces[].0:id u32
//     part.size[3] double
//
// A line has a path of keys, a type and, for an enum, its words in order. The path begins with a
// type of message or with a kind of stored value. A key in a row follows its position. "[]" marks
// a list, and "[3]" an array of that length. No struct or member is named, since those may change.
#pragma once

#include "common/codec/schema.h"

// The lines of one schema, with paths that begin with `root`.
const char *key_list_of_schema(struct arena *arena, const char *root, const struct schema *schema);

// The lines of every message and of everything stored.
const char *key_list_of_akin(struct arena *arena);
