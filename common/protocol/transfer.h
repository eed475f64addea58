// Moves blobs to and from a broker, in chunks. What arrives is checked against its hash.
#pragma once

#include "common/protocol/link.h"

// Stores bytes as a blob, and gives their hash.
enum status transfer_put(struct link *link, struct bytes content, struct digest *blob,
                         struct error *error);

// Stores a file, whose hash and size the caller has found, without holding all of it in memory. It
// sends nothing if the broker has the blob already.
enum status transfer_put_file(struct link *link, const char *path, struct digest blob,
                              uint64_t size, struct error *error);

// The same, but it sends the file in any case, which proves to the broker that the sender has it.
enum status transfer_put_file_in_full(struct link *link, const char *path, struct digest blob,
                                      uint64_t size, struct error *error);

// Fetches a blob into the arena.
enum status transfer_get(struct link *link, struct arena *arena, struct digest blob,
                         struct bytes *content, struct error *error);

// The same for a user who downloads it as the file of this name, which the audit log notes.
enum status transfer_get_as(struct link *link, struct arena *arena, struct digest blob,
                            const char *name, struct bytes *content, struct error *error);

// Fetches the files of a source, and writes each under its own path in a folder.
enum status transfer_get_source(struct link *link, const struct source *source, const char *folder,
                                struct error *error);
