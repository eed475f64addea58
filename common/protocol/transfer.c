// Each chunk is a request of its own, with an arena of its own, so one chunk at a time is in
// flight.
#include "common/protocol/transfer.h"

#include "common/base/file.h"

// What is being uploaded: a file if there is a path, and else bytes in memory.
struct upload {
    struct digest blob;
    uint64_t size;
    const char *path;
    const uint8_t *data;
};

// Fills in the data of the chunk at `chunk->offset`.
static enum status read_chunk(struct arena *arena, const struct upload *upload,
                              struct blob_chunk *chunk, struct error *error)
{
    size_t length = upload->size - chunk->offset;
    if (length > CHUNK_SIZE)
        length = CHUNK_SIZE;

    if (!upload->path) {
        chunk->data = (struct bytes){.data = upload->data + chunk->offset, .size = length};
        return STATUS_OK;
    }

    TRY(file_read_range(arena, upload->path, chunk->offset, length, &chunk->data, error));
    if (chunk->data.size != length)
        return FAIL(error, STATUS_INVALID, "the file changed while it was being sent");
    return STATUS_OK;
}

// Sends at least one chunk, so that an empty blob is stored too.
static enum status send_chunks(struct link *link, const struct upload *upload, struct error *error)
{
    struct blob_chunk chunk = {
        .blob = upload->blob, .upload = digest_random(), .size = upload->size};
    do {
        struct arena arena = {0};
        enum status status = read_chunk(&arena, upload, &chunk, error);
        if (status == STATUS_OK)
            status = link_call(link, &arena, MESSAGE_PUT_BLOB, &chunk, NULL, error);
        arena_clear(&arena);
        TRY(status);
        chunk.offset += chunk.data.size;
    } while (chunk.offset < chunk.size);
    return STATUS_OK;
}

enum status transfer_put(struct link *link, struct bytes content, struct digest *blob,
                         struct error *error)
{
    *blob = digest_of(content);
    struct upload upload = {.blob = *blob, .size = content.size, .data = content.data};
    return send_chunks(link, &upload, error);
}

enum status transfer_put_file(struct link *link, const char *path, struct digest blob,
                              uint64_t size, struct error *error)
{
    struct arena arena = {0};
    struct blob_request request = {.blob = blob};
    enum status status = link_call(link, &arena, MESSAGE_HAS_BLOB, &request, NULL, error);
    arena_clear(&arena);
    if (status != STATUS_NOT_FOUND)
        return status;
    return transfer_put_file_in_full(link, path, blob, size, error);
}

enum status transfer_put_file_in_full(struct link *link, const char *path, struct digest blob,
                                      uint64_t size, struct error *error)
{
    struct upload upload = {.blob = blob, .size = size, .path = path};
    return send_chunks(link, &upload, error);
}

// Fetches a blob into an empty buffer, and checks it against its hash.
static enum status download(struct link *link, struct digest blob, const char *name,
                            struct buffer *content, struct error *error)
{
    bool more = true;
    while (more) {
        struct arena arena = {0};
        struct blob_request request = {.blob = blob, .offset = content->size, .name = name};
        struct blob_chunk chunk = {0};
        enum status status = link_call(link, &arena, MESSAGE_GET_BLOB, &request, &chunk, error);
        buffer_append(content, chunk.data.data, chunk.data.size);
        arena_clear(&arena);
        TRY(status);
        more = chunk.data.size > 0 && content->size < chunk.size;
    }

    if (!digest_equal(digest_of(buffer_bytes(content)), blob))
        return FAIL(error, STATUS_INVALID,
                    "the library's copy is damaged (blob %.12s); check the file in again",
                    digest_text(blob).hex);
    return STATUS_OK;
}

enum status transfer_get(struct link *link, struct arena *arena, struct digest blob,
                         struct bytes *content, struct error *error)
{
    return transfer_get_as(link, arena, blob, NULL, content, error);
}

enum status transfer_get_as(struct link *link, struct arena *arena, struct digest blob,
                            const char *name, struct bytes *content, struct error *error)
{
    struct buffer buffer = {0};
    enum status status = download(link, blob, name, &buffer, error);
    *content = buffer_finish(&buffer, arena);
    return status;
}

static enum status download_to_file(struct link *link, struct digest blob, const char *path,
                                    struct error *error)
{
    struct buffer content = {0};
    enum status status = download(link, blob, NULL, &content, error);
    if (status == STATUS_OK)
        status = folder_make_parent(path, error);
    if (status == STATUS_OK)
        status = file_write(path, buffer_bytes(&content), error);
    buffer_clear(&content);
    return status;
}

enum status transfer_get_source(struct link *link, const struct source *source, const char *folder,
                                struct error *error)
{
    EACH_IN (file, source->files, source->file_count) {
        // The path comes from whoever checked the file in.
        if (!file->path || !path_stays_inside(file->path))
            return FAIL(error, STATUS_INVALID, "a path leads out of the file's folder");

        struct arena arena = {0};
        const char *path = arena_format(&arena, "%s/%s", folder, file->path);
        enum status status = download_to_file(link, file->content, path, error);
        arena_clear(&arena);
        TRY(status);
    }
    return STATUS_OK;
}
