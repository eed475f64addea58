// akin-extract: the only program that links OCCT. common/model/extraction.h describes its protocol.
#include "common/base/file.h"
#include "common/codec/pack.h"
#include "worker/extract/extract.h"

#include <endian.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>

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
    struct extract_request request;
    if (unpack(arena, (struct bytes){packed, size}, &extract_request_schema, &request, &error) !=
            STATUS_OK ||
        extract(arena, &request, &extraction, &error) != STATUS_OK) {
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
    // OCCT frees a whole model after each file. The next would fault all those pages in again.
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    for (bool more = true; more;) {
        struct arena arena = {0};
        more = serve_one(&arena);
        arena_clear(&arena);
    }
    return 0;
}
