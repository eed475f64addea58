// Structs to MessagePack and back, by their schemas. Equal values pack to equal bytes, so packed
// bytes can be hashed and compared in place of the values.
#pragma once

#include "common/codec/schema.h"

// Packs a struct onto the end of a buffer.
void pack_into(struct buffer *out, const struct schema *schema, const void *object);

// Packs a struct into the arena.
struct bytes pack(struct arena *arena, const struct schema *schema, const void *object);

// Fills `object` with copies that live in the arena. It is safe on any input: types, ranges and
// enums are checked, numbers are finite, and memory is proportional to the input. What the values
// mean, such as whether an index is in range or a string is NULL, is for the caller to check.
enum status unpack(struct arena *arena, struct bytes packed, const struct schema *schema,
                   void *object, struct error *error);

// Makes a deep copy of a struct in the arena, by packing and unpacking it.
void pack_copy(struct arena *arena, const struct schema *schema, const void *from, void *to);

// A frame is a packed value after its size, so that several can stand in a row and be skipped
// without unpacking. The size has this machine's byte order.

// Packs a struct as a frame onto the end of a buffer.
void pack_framed(struct buffer *out, const struct schema *schema, const void *object);

// Unpacks the frame at an index, from 0. The frames are trusted: they must come from pack_framed.
void unpack_framed(struct arena *arena, struct bytes frames, size_t index,
                   const struct schema *schema, void *object);
