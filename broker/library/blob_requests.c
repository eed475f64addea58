// Lets clients and workers ask for, upload and download blobs, a chunk at a time.
#include "broker/library/handlers.h"

#include "common/base/file.h"

#include <inttypes.h>
#include <sys/stat.h>

// A blob of up to this many bytes is taken whatever max-file-size says. Workers upload the records
// and meshes of a file too, and those can be larger than the file.
enum { ALWAYS_ALLOWED_BYTES = 1 << 30 };

enum status handle_has_blob(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct blob_request *asked = request->body;
    struct blobs blobs = session->library->blobs;
    // The sender will rely on the answer, so the blob's grace period starts afresh. A damaged copy
    // counts as none, so that it is sent again.
    if (blob_touch(&blobs, asked->blob, error) != STATUS_OK ||
        blob_verify(&blobs, asked->blob, error) != STATUS_OK)
        return FAIL(error, STATUS_NOT_FOUND, "there is no such blob");
    return STATUS_OK;
}

enum status handle_put_blob(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct blob_chunk *chunk = request->body;
    uint64_t limit = session->library->settings->limits.max_file_size;
    if (chunk->size > limit && chunk->size > ALWAYS_ALLOWED_BYTES)
        return FAIL(error, STATUS_LIMIT, "%" PRIu64 " bytes are over max-file-size (%" PRIu64 ")",
                    chunk->size, limit);
    return blob_put_chunk(&session->library->blobs, chunk, error);
}

enum status handle_get_blob(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct blob_request *asked = request->body;
    const char *path = blob_path(&request->arena, &session->library->blobs, asked->blob);
    struct stat file;
    if (stat(path, &file) != 0)
        return FAIL(error, STATUS_NOT_FOUND,
                    "the library's copy is missing (blob %.12s); check the file in again",
                    digest_text(asked->blob).hex);

    struct blob_chunk *chunk = request->reply;
    *chunk = (struct blob_chunk){
        .blob = asked->blob,
        .offset = asked->offset,
        .size = (uint64_t)file.st_size,
    };
    return file_read_range(&request->arena, path, asked->offset, CHUNK_SIZE, &chunk->data, error);
}
