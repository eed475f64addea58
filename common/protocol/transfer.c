#include "common/protocol/transfer.h"

#include "common/base/file.h"

// The content comes from the file where there is a path.
static enum status upload(struct link *link, struct digest blob, struct bytes content,
                          const char *path, struct error *error)
{
    struct blob_chunk chunk = {.blob = blob, .upload = digest_random(), .size = content.size};
    enum status status;
    do {
        struct arena arena = {0};
        size_t length =
            chunk.size - chunk.offset < CHUNK_SIZE ? chunk.size - chunk.offset : CHUNK_SIZE;
        chunk.data = (struct bytes){path ? NULL : content.data + chunk.offset, length};
        status = path ? file_read_range(&arena, path, chunk.offset, length, &chunk.data, error)
                      : STATUS_OK;
        if (status == STATUS_OK && chunk.data.size != length)
            status = FAIL(error, STATUS_INVALID, "the file changed while it was being sent");
        if (status == STATUS_OK)
            status = link_call(link, &arena, MESSAGE_PUT_BLOB, &chunk, NULL, error);
        chunk.offset += length;
        arena_clear(&arena);
    } while (status == STATUS_OK && chunk.offset < chunk.size);
    return status;
}

enum status transfer_put(struct link *link, struct bytes content, struct digest *blob,
                         struct error *error)
{
    *blob = digest_of(content);
    return upload(link, *blob, content, NULL, error);
}

enum status transfer_put_file(struct link *link, const char *path, struct digest blob,
                              uint64_t size, struct error *error)
{
    struct arena arena = {0};
    enum status status = link_call(link, &arena, MESSAGE_HAS_BLOB,
                                   &(struct blob_request){.blob = blob}, NULL, error);
    arena_clear(&arena);
    return status == STATUS_NOT_FOUND ? upload(link, blob, (struct bytes){NULL, size}, path, error)
                                      : status;
}

static enum status download(struct link *link, struct digest blob, struct buffer *content,
                            struct error *error)
{
    enum status status = STATUS_OK;
    for (bool more = true; more && status == STATUS_OK;) {
        struct arena arena = {0};
        struct blob_chunk chunk = {0};
        status = link_call(link, &arena, MESSAGE_GET_BLOB,
                           &(struct blob_request){blob, content->size}, &chunk, error);
        buffer_append(content, chunk.data.data, chunk.data.size);
        more = chunk.data.size && content->size < chunk.size;
        arena_clear(&arena);
    }
    if (status == STATUS_OK && !digest_equal(digest_of(buffer_bytes(content)), blob))
        return FAIL(error, STATUS_INVALID,
                    "the library's copy is damaged (blob %.12s); check the file in again",
                    digest_text(blob).hex);
    return status;
}

enum status transfer_get(struct link *link, struct arena *arena, struct digest blob,
                         struct bytes *content, struct error *error)
{
    struct buffer whole = {0};
    enum status status = download(link, blob, &whole, error);
    *content = buffer_finish(&whole, arena);
    return status;
}

enum status transfer_get_source(struct link *link, const struct source *source, const char *folder,
                                struct error *error)
{
    enum status status = STATUS_OK;
    for (size_t i = 0; i < source->file_count && status == STATUS_OK; i++) {
        const struct source_file *file = &source->files[i];
        if (!file->path || !path_stays_inside(file->path))
            return FAIL(error, STATUS_INVALID, "a path leads out of the file's folder");
        struct arena arena = {0};
        struct buffer content = {0};
        const char *path = arena_format(&arena, "%s/%s", folder, file->path);
        status = download(link, file->content, &content, error);
        if (status == STATUS_OK)
            status = folder_make_parent(path, error);
        if (status == STATUS_OK)
            status = file_write(path, buffer_bytes(&content), error);
        buffer_clear(&content);
        arena_clear(&arena);
    }
    return status;
}
