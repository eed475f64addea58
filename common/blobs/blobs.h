// A folder of immutable files, each named by the hash of its content and checked against it when
// read. Any number of threads and processes may share it.
//
// A blob that nothing refers to is collected once it has not been written or kept for a while.
#pragma once

#include "common/base/hash.h"
#include "common/model/blob_chunk.h"

struct blobs {
    const char *folder;
};

// Makes the folder for this library, or checks that it belongs to it.
enum status blobs_claim(const struct blobs *blobs, struct digest library, struct error *error);
bool blobs_are_claimed(const struct blobs *blobs);

const char *blob_path(struct arena *arena, const struct blobs *blobs, struct digest blob);

// Durable on return. It replaces a damaged copy.
enum status blob_put(const struct blobs *blobs, struct bytes content, struct digest *blob,
                     struct error *error);

// Adds a chunk to an upload, which may have any id. The last one checks the hash and makes the
// blob.
enum status blob_put_chunk(const struct blobs *blobs, const struct blob_chunk *chunk,
                           struct error *error);

// Fails with STATUS_NOT_FOUND or, where the blob is damaged, STATUS_INVALID.
enum status blob_get(struct arena *arena, const struct blobs *blobs, struct digest blob,
                     struct bytes *content, struct error *error);
enum status blob_verify(const struct blobs *blobs, struct digest blob, struct error *error);

// Starts the blob's grace afresh, or fails if it is gone. A blob_visitor over a struct blobs.
enum status blob_touch(void *blobs, struct digest blob, struct error *error);

// A memo is found by a key, in place of its content. It may vanish, and is empty then.
void memo_put(const struct blobs *blobs, struct digest key, struct bytes content);
struct bytes memo_get(struct arena *arena, const struct blobs *blobs, struct digest key);

// Removes what is not in the sorted list and is older than the grace, in seconds.
enum status blobs_collect(const struct blobs *blobs, const struct digest *wanted, size_t count,
                          double grace, uint64_t *removed, struct error *error);
int digest_order(const void *a, const void *b);
