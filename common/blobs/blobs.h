// A blob is an immutable file that is named by the hash of its content, and checked against that
// hash when it is read. A library keeps its sources, meshes and records as blobs, in one folder:
//
//     library       the id of the library that the folder belongs to
//     ab/abcd...    blobs and memos, under the first two digits of their names
//     uploads/      drafts: files that are still being written
//     grants/, charges/  a broker's notes on its users' uploads; see markers.h
//
// Any number of threads and processes may share the folder. A blob is written before anything
// refers to it, so the garbage collector spares one that was written or touched within a grace
// period.
#pragma once

#include "common/base/hash.h"
#include "common/model/blob_chunk.h"

struct blobs {
    const char *folder;

    // A folder that can only be read, or NULL. Its blobs count as if they were in `folder`, which
    // takes all that is written.
    const char *read_only_folder;
};

// Makes the folder for this library, or checks that it belongs to it.
enum status blobs_claim(const struct blobs *blobs, struct digest library, struct error *error);

// Whether the folder belongs to any library yet.
bool blobs_are_claimed(const struct blobs *blobs);

// Returns the path that a blob has, if it exists.
const char *blob_path(struct arena *arena, const struct blobs *blobs, struct digest blob);

// Returns the path that an upload has until its last chunk.
const char *blob_draft_path(struct arena *arena, const struct blobs *blobs, struct digest upload);

// Stores a blob durably and gives its hash. If a damaged copy is there, it is replaced.
enum status blob_put(const struct blobs *blobs, struct bytes content, struct digest *blob,
                     struct error *error);

static inline bool blob_chunk_is_last(const struct blob_chunk *chunk)
{
    return chunk->offset + chunk->data.size == chunk->size;
}

// Adds a chunk to an upload, whose id the sender chooses. A chunk may come again, but may leave no
// gap. The last one checks the hash and makes the blob. A failure discards the upload.
enum status blob_put_chunk(const struct blobs *blobs, const struct blob_chunk *chunk,
                           struct error *error);

// The same, but the sender has to send all of the content even if the blob is there already. So a
// success proves that the sender has it, and neither result tells whether the folder had.
enum status blob_prove_chunk(const struct blobs *blobs, const struct blob_chunk *chunk,
                             struct error *error);

// Reads a blob. It fails with STATUS_NOT_FOUND or, where the blob is damaged, STATUS_INVALID.
enum status blob_get(struct arena *arena, const struct blobs *blobs, struct digest blob,
                     struct bytes *content, struct error *error);

// Checks a blob in the same way, without keeping its content.
enum status blob_verify(const struct blobs *blobs, struct digest blob, struct error *error);

// Starts the blob's grace period afresh, or fails if it is gone. `blobs` points to a struct blobs,
// which is not changed; it has this type so that the function is a blob_visitor.
enum status blob_touch(void *blobs, struct digest blob, struct error *error);

// A memo caches a result that can be worked out again. It is named by a key, such as a hash of the
// inputs, and not by its content. Storing one may fail without a word, and one that is missing or
// damaged reads as empty.
void memo_put(const struct blobs *blobs, struct digest key, struct bytes content);
struct bytes memo_get(struct arena *arena, const struct blobs *blobs, struct digest key);

// Removes the blobs, memos and drafts that are not wanted and are older than the grace period, in
// seconds, and adds their number to `removed`. `wanted` must be sorted by digest_order.
enum status blobs_collect(const struct blobs *blobs, const struct digest *wanted, size_t count,
                          double grace, uint64_t *removed, struct error *error);

// Compares two digests, for qsort and bsearch.
int digest_order(const void *a, const void *b);
