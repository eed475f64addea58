// Lets a broker serve a library whose folder it may not write to: one on a read-only file system,
// or another user's.
//
// The store is then opened for reading, and what would change the library is refused. A search with
// a file still makes blobs, and those go into a temporary folder that lies over the library's own.
#pragma once

#include "broker/library/store_session.h"

// Whether the store is a folder with a library in it, which this process may not change.
bool library_is_read_only(struct arena *arena, const char *place, const char *blob_folder);

// Makes the temporary folder, for a library that has been opened.
enum status read_only_cover_blobs(struct arena *arena, struct library *library,
                                  struct error *error);

// Deletes it again. It does nothing where there is none.
void read_only_uncover_blobs(const struct library *library);

// Fails with STATUS_DENIED if the library is read-only.
enum status library_check_writable(const struct library *library, struct error *error);
