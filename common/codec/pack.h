// Structs to MessagePack and back, by their schemas. Equal values pack to equal bytes.
#pragma once

#include "common/codec/schema.h"

void pack_into(struct buffer *out, const struct schema *schema, const void *object);
struct bytes pack(struct arena *arena, const struct schema *schema, const void *object);

// Fills `object` with copies that live in the arena. Safe on any input: types, ranges and enums are
// checked, numbers are finite, and memory is proportional to the input. What the values mean, such
// as whether an index is in range or a string is NULL, is for the caller to check.
enum status unpack(struct arena *arena, struct bytes packed, const struct schema *schema,
                   void *object, struct error *error);

// A deep copy into the arena.
void pack_copy(struct arena *arena, const struct schema *schema, const void *from, void *to);

// Several values in a row, each after its size, for bytes that this program has packed itself.
void pack_framed(struct buffer *out, const struct schema *schema, const void *object);
void unpack_framed(struct arena *arena, struct bytes frames, size_t index,
                   const struct schema *schema, void *object);
