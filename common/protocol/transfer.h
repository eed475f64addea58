// Blobs to and from a broker, in chunks. What arrives is checked against its hash.
#pragma once

#include "common/protocol/link.h"

enum status transfer_put(struct link *link, struct bytes content, struct digest *blob,
                         struct error *error);

// Sends nothing if the broker has it already.
enum status transfer_put_file(struct link *link, const char *path, struct digest blob,
                              uint64_t size, struct error *error);

enum status transfer_get(struct link *link, struct arena *arena, struct digest blob,
                         struct bytes *content, struct error *error);

// Lays a source's files out in a folder.
enum status transfer_get_source(struct link *link, const struct source *source, const char *folder,
                                struct error *error);
