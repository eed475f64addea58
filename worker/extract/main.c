// akin-extract: the only program that links OCCT. common/model/extraction.h describes its protocol.
#include "common/base/file.h"
#include "common/codec/pack.h"
#include "worker/analyze/process.h"
#include "worker/extract/occt/read.h"

#include <endian.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>

static enum status read_sidecar(struct arena *arena, const struct extract_request *request,
                                struct part *parts, size_t count, struct error *error)
{
    const char *path =
        source_sidecar(arena, arena_format(arena, "%s/%s", request->folder, request->file));
    struct bytes text;
    if (!path ||
        (source_read(arena, path, SOURCE_OTHER, &request->limits, &text, error) == STATUS_OK &&
         process_from_sidecar(arena, text, parts, count, error) == STATUS_OK))
        return STATUS_OK;
    error_wrap(error, "%s", path_base(path));
    return STATUS_INVALID;
}

static enum status extract(struct arena *arena, struct bytes packed, struct extraction *extraction,
                           struct error *error)
{
    struct extract_request request;
    TRY(unpack(arena, packed, &extract_request_schema, &request, error));
    const char *path = arena_format(arena, "%s/%s", request.folder, request.file);
    enum source_format format = source_classify(path, error);
    if (format >= SOURCE_REFUSED)
        return error->code;
    struct bytes text;
    TRY(source_read(arena, path, format, &request.limits, &text, error));
    // Under a plain name, whatever the user's was.
    path = arena_format(arena, "%s/.akin-input", request.folder);
    TRY(file_write(path, text, error));

    struct part *parts;
    size_t count;
    TRY(occt_read(arena, path, format, &request, &parts, &count, error));
    if (format == SOURCE_STEP)
        process_from_step(arena, (const char *)text.data, parts, count);
    // A sidecar numbers the faces of single parts.
    if (!request.task.whole)
        TRY(read_sidecar(arena, &request, parts, count, error));
    for (size_t i = 0; i < count; i++)
        *ARENA_PUSH(arena, extraction->parts, extraction->part_count) = (struct extracted_part){
            count > 1 ? parts[i].product : NULL, pack(arena, &part_schema, &parts[i])};
    return STATUS_OK;
}

static bool serve_one(struct arena *arena)
{
    uint64_t size;
    if (recv(EXTRACTOR_DESCRIPTOR, &size, sizeof size, MSG_WAITALL) != sizeof size)
        return false;
    size = le64toh(size);
    uint8_t *packed = arena_alloc(arena, size, 1);
    if (recv(EXTRACTOR_DESCRIPTOR, packed, size, MSG_WAITALL) != (ssize_t)size)
        return false;
    struct extraction extraction = {0};
    struct failure failure;
    struct error error;
    if (extract(arena, (struct bytes){packed, size}, &extraction, &error) != STATUS_OK) {
        failure = failure_of(arena, &error);
        extraction = (struct extraction){.failure = &failure};
    }
    struct bytes reply = pack(arena, &extraction_schema, &extraction);
    size = htole64(reply.size);
    return file_write_all(EXTRACTOR_DESCRIPTOR,
                          (struct bytes){(const uint8_t *)&size, sizeof size}) &&
           file_write_all(EXTRACTOR_DESCRIPTOR, reply);
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        fprintf(stderr, "%s is run by akin's workers; `akin inspect FILE` shows what it reads\n",
                path_base(argv[0]));
        return 2;
    }
    // A child that hangs must not outlive its worker, nor one that crashes fill the disk.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    for (bool more = true; more;) {
        struct arena arena = {0};
        more = serve_one(&arena);
        arena_clear(&arena);
    }
    return 0;
}
