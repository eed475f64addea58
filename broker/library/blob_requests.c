#include "broker/library/handlers.h"

#include "common/base/file.h"

#include <inttypes.h>
#include <sys/stat.h>

enum status handle_has_blob(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct blobs *blobs = &session->library->blobs;
    struct digest blob = ((const struct blob_request *)request->body)->blob;
    // A damaged copy counts as none, so that it is sent again.
    if (blob_touch((void *)blobs, blob, error) != STATUS_OK ||
        blob_verify(blobs, blob, error) != STATUS_OK)
        return FAIL(error, STATUS_NOT_FOUND, "there is no such blob");
    return STATUS_OK;
}

enum status handle_put_blob(struct store_session *session, struct request *request,
                            struct error *error)
{
    // Records can be larger than the file that they came from.
    enum { LEAST_ROOM = 1 << 30 };
    const struct blob_chunk *chunk = request->body;
    uint64_t limit = session->library->settings->limits.max_file_size;
    if (chunk->size > limit && chunk->size > LEAST_ROOM)
        return FAIL(error, STATUS_LIMIT, "%" PRIu64 " bytes are over max-file-size (%" PRIu64 ")",
                    chunk->size, limit);
    return blob_put_chunk(&session->library->blobs, chunk, error);
}

enum status handle_get_blob(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct blob_request *asked = request->body;
    struct blob_chunk *chunk = request->reply;
    const char *path = blob_path(&request->arena, &session->library->blobs, asked->blob);
    struct stat facts;
    if (stat(path, &facts) != 0)
        return FAIL(error, STATUS_NOT_FOUND,
                    "the library's copy is missing (blob %.12s); check the file in again",
                    digest_text(asked->blob).hex);
    *chunk = (struct blob_chunk){
        .blob = asked->blob, .offset = asked->offset, .size = (uint64_t)facts.st_size};
    return file_read_range(&request->arena, path, asked->offset, CHUNK_SIZE, &chunk->data, error);
}
