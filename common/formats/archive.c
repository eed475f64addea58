#include "common/formats/archive.h"

#include "common/base/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum { CHUNK_SIZE = 1 << 14 }; // bytes that are unpacked at a time, on the stack

struct archive {
    zip_t *zip;
    uint64_t limit;     // bytes that may be unpacked in all
    uint64_t remaining; // of those
};

bool archive_has_signature(struct bytes head)
{
    static const char signature[] = "PK\3\4";
    return head.size >= strlen(signature) && memcmp(head.data, signature, strlen(signature)) == 0;
}

// The source may be NULL. The archive takes it over, but only if it opens.
static enum status open_source(zip_source_t *source, const struct limits *limits,
                               struct archive **archive, struct error *error)
{
    zip_t *zip = source ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL;
    if (!zip) {
        zip_source_free(source);
        return FAIL(error, STATUS_INVALID, "its archive is broken (is the file cut off?)");
    }

    *archive = NEW(struct archive);
    **archive = (struct archive){
        .zip = zip, .limit = limits->max_file_size, .remaining = limits->max_file_size};
    return STATUS_OK;
}

enum status archive_open(struct bytes packed, const struct limits *limits, struct archive **archive,
                         struct error *error)
{
    zip_source_t *source = zip_source_buffer_create(packed.data, packed.size, 0, NULL);
    return open_source(source, limits, archive, error);
}

enum status archive_open_file(const char *path, const struct limits *limits,
                              struct archive **archive, struct error *error)
{
    const zip_int64_t to_the_end = -1;
    return open_source(zip_source_file_create(path, 0, to_the_end, NULL), limits, archive, error);
}

void archive_close(struct archive *archive)
{
    zip_discard(archive->zip);
    free(archive);
}

size_t archive_list(struct arena *arena, const struct archive *archive, const char ***names)
{
    size_t count = 0;
    *names = NULL;
    zip_int64_t entry_count = zip_get_num_entries(archive->zip, 0);
    for (zip_int64_t i = 0; i < entry_count; i++) {
        const char *name = zip_get_name(archive->zip, (zip_uint64_t)i, 0);
        if (name && !text_ends_with(name, "/"))
            *ARENA_PUSH(arena, *names, count) = arena_text(arena, name);
    }
    return count;
}

bool archive_has(const struct archive *archive, const char *name)
{
    return name && name[0] && zip_name_locate(archive->zip, name, 0) >= 0;
}

static enum status refuse_damaged(const char *name, struct error *error)
{
    return FAIL(error, STATUS_INVALID, "its archive is damaged at %s", name);
}

// Says why an entry did not open.
static enum status refuse_unopened(const struct archive *archive, const char *name,
                                   struct error *error)
{
    switch (zip_error_code_zip(zip_get_error(archive->zip))) {
    case ZIP_ER_NOENT:
        return FAIL(error, STATUS_INVALID, "its archive lacks %s", name);
    case ZIP_ER_NOPASSWD:
    case ZIP_ER_ENCRNOTSUPP:
        return FAIL(error, STATUS_UNSUPPORTED, "its archive has a password; save it without one");
    case ZIP_ER_COMPNOTSUPP:
        return FAIL(error, STATUS_UNSUPPORTED,
                    "its archive is packed by a method that akin can't undo; unpack it");
    default:
        return refuse_damaged(name, error);
    }
}

// Unpacks an entry to its end, or until more than `enough` bytes have come out.
static enum status unpack_entry(struct arena *arena, const struct archive *archive,
                                const char *name, uint64_t enough, struct bytes *content,
                                struct error *error)
{
    zip_file_t *entry = zip_fopen(archive->zip, name, 0);
    if (!entry)
        return refuse_unopened(archive, name, error);

    struct buffer unpacked = {0};
    zip_int64_t length;
    do {
        char chunk[CHUNK_SIZE];
        length = zip_fread(entry, chunk, sizeof chunk);
        if (length > 0)
            buffer_append(&unpacked, chunk, (size_t)length);
    } while (length > 0 && unpacked.size <= enough);
    zip_fclose(entry);

    *content = buffer_finish(&unpacked, arena);
    return length < 0 ? refuse_damaged(name, error) : STATUS_OK;
}

enum status archive_read(struct arena *arena, struct archive *archive, const char *name,
                         struct bytes *content, struct error *error)
{
    zip_stat_t declared;
    if (zip_stat(archive->zip, name, 0, &declared) != 0)
        return refuse_unopened(archive, name, error);
    if (declared.size > archive->remaining)
        return FAIL(error, STATUS_LIMIT, "unpacked, it is over max-file-size (%" PRIu64 ")",
                    archive->limit);

    // The size that an archive declares may lie, so what comes out is counted too.
    TRY(unpack_entry(arena, archive, name, declared.size, content, error));
    if (content->size > declared.size)
        return refuse_damaged(name, error);
    archive->remaining -= content->size;
    return STATUS_OK;
}

enum status archive_read_head(struct arena *arena, const struct archive *archive, const char *name,
                              size_t size, struct bytes *head, struct error *error)
{
    TRY(unpack_entry(arena, archive, name, size, head, error));
    if (head->size > size)
        *head = bytes_copy(arena, (struct bytes){.data = head->data, .size = size});
    return STATUS_OK;
}
