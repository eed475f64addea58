// Lets clients and workers ask for, upload and download blobs, a chunk at a time.
#include "broker/library/handlers.h"

#include "broker/library/audit.h"
#include "broker/library/blob_rights.h"
#include "broker/library/quota.h"
#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/blobs/disk.h"

#include <inttypes.h>
#include <sys/stat.h>

// A blob of up to this many bytes is taken whatever max-file-size says. Workers upload the records
// and meshes of a file too, and those can be larger than the file.
enum { ALWAYS_ALLOWED_BYTES = 1 << 30 };

// The seconds for which the later chunks of a blob count as part of one download.
static const double longest_download = 600;

enum status handle_has_blob(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct blob_request *asked = request->body;
    struct blobs blobs = session->library->blobs;
    bool may_know;
    TRY(blob_rights_may_know(session, request, asked->blob, &may_know, error));

    // The sender will rely on the answer, so the blob's grace period starts afresh. A damaged copy
    // counts as none, so that it is sent again.
    if (!may_know || blob_touch(&blobs, asked->blob, error) != STATUS_OK ||
        blob_verify(&blobs, asked->blob, error) != STATUS_OK)
        return FAIL(error, STATUS_NOT_FOUND, "there is no such blob");
    quota_renew(session, request, asked->blob);
    return STATUS_OK;
}

static enum status put_tracked_chunk(struct store_session *session, struct request *request,
                                     const struct blob_chunk *chunk, struct error *error)
{
    // A last chunk whose reply was lost comes again, when its draft is gone.
    const struct blobs *blobs = &session->library->blobs;
    bool is_last = blob_chunk_is_last(chunk);
    if (is_last && blob_rights_is_granted(session, request, chunk->blob))
        TRY(blob_put_chunk(blobs, chunk, error));
    else
        TRY(blob_prove_chunk(blobs, chunk, error));

    TRY(quota_charge(session, request, chunk, error));
    return is_last ? blob_rights_grant(session, request, chunk->blob, error) : STATUS_OK;
}

enum status handle_put_blob(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct blob_chunk *chunk = request->body;
    const struct library *library = session->library;
    uint64_t limit = library->settings->limits.max_file_size;
    if (chunk->size > limit && chunk->size > ALWAYS_ALLOWED_BYTES)
        return FAIL(error, STATUS_LIMIT, "%" PRIu64 " bytes are over max-file-size (%" PRIu64 ")",
                    chunk->size, limit);

    // The reserve is there for what workers make of the files that have been taken.
    uint64_t still_to_come = chunk->offset < chunk->size ? chunk->size - chunk->offset : 0;
    if (request->caller.role != ROLE_WORKER)
        TRY(disk_check_room(library->blobs.folder, library->settings->min_free_space, still_to_come,
                            error));

    if (!blob_rights_are_tracked(&request->caller))
        return blob_put_chunk(&library->blobs, chunk, error);
    TRY(quota_check(session, request, chunk, error));
    return put_tracked_chunk(session, request, chunk, error);
}

// A download has one event, at its first chunk. A later chunk has one too unless the cache knows of
// that, since a client can begin wherever it likes.
static enum status audit_download(struct store_session *session, struct request *request,
                                  const char *name, const struct blob_chunk *chunk,
                                  struct error *error)
{
    struct arena *arena = &request->arena;
    struct cache *cache = session->library->cache;
    const char *user = request->caller.name ? request->caller.name : "";
    struct digest key = digest_of(
        bytes_of_text(arena_format(arena, "download %s %s", digest_text(chunk->blob).hex, user)));

    if (chunk->offset > 0) {
        struct bytes known = cache_get(cache, &session->cache_connection, arena, key);
        double begun_at;
        if (known.size > 0 && text_to_number((const char *)known.data, &begun_at) &&
            clock_wall() - begun_at < longest_download)
            return STATUS_OK;
    }

    TRY(audit_record(session, request, (struct audit_event){.subject = name, .detail = "source"},
                     error));
    if (chunk->size > CHUNK_SIZE)
        cache_put(cache, &session->cache_connection, key,
                  bytes_of_text(text_of_exact_number(arena, clock_wall())));
    return STATUS_OK;
}

enum status handle_get_blob(struct store_session *session, struct request *request,
                            struct error *error)
{
    const struct blob_request *asked = request->body;
    const char *download;
    TRY(blob_rights_check_fetch(session, request, asked, &download, error));

    const char *path = blob_path(&request->arena, &session->library->blobs, asked->blob);
    struct stat file;
    if (stat(path, &file) != 0)
        return blob_is_missing(asked->blob, error);

    struct blob_chunk *chunk = request->reply;
    *chunk = (struct blob_chunk){
        .blob = asked->blob,
        .offset = asked->offset,
        .size = (uint64_t)file.st_size,
    };
    if (download)
        TRY(audit_download(session, request, download, chunk, error));
    return file_read_range(&request->arena, path, asked->offset, CHUNK_SIZE, &chunk->data, error);
}
