// akin-extract reads CAD files for a worker. It is the only program that links Open CASCADE (OCCT),
// which crashes or hangs on some real files; in a process of its own, such a file harms no other
// work. common/model/extraction.h describes the protocol.
#include "common/base/file.h"
#include "common/codec/pack.h"
#include "worker/extract/convert.h"
#include "worker/extract/extract.h"

#include <endian.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>

enum { EXIT_USAGE = 2 };

// OCCT frees a whole model after each file. If malloc gave that memory back to the system, the next
// file would fault all those pages in again. Larger values save more faults, and leave an idle
// process holding more memory.
enum {
    FREE_HEAP_KEPT = 128 << 20,    // bytes
    LARGEST_HEAP_BLOCK = 32 << 20, // bytes; malloc maps and unmaps larger blocks one by one
};

static bool receive_exactly(void *data, size_t size)
{
    return recv(EXTRACTOR_DESCRIPTOR, data, size, MSG_WAITALL) == (ssize_t)size;
}

// Reads one message, which follows its size. Returns false once the worker has closed the socket.
static bool receive_message(struct arena *arena, struct bytes *message)
{
    uint64_t header;
    if (!receive_exactly(&header, sizeof header))
        return false;

    size_t size = le64toh(header);
    uint8_t *data = arena_alloc(arena, size, 1);
    *message = (struct bytes){.data = data, .size = size};
    return receive_exactly(data, size);
}

static bool send_message(struct bytes message)
{
    uint64_t size = htole64(message.size);
    struct bytes header = {.data = (const uint8_t *)&size, .size = sizeof size};
    return file_write_all(EXTRACTOR_DESCRIPTOR, header) &&
           file_write_all(EXTRACTOR_DESCRIPTOR, message);
}

// Turns a packed request into a packed reply, which holds either all the parts or a failure.
static struct bytes answer(struct arena *arena, struct bytes message)
{
    struct extract_request request;
    struct extraction extraction = {0};
    struct error error;
    enum status status = unpack(arena, message, &extract_request_schema, &request, &error);
    if (status == STATUS_OK && request.converter_word_count > 0)
        status = convert_in_place(arena, &request, &error);
    if (status == STATUS_OK)
        status = extract(arena, &request, &extraction, &error);
    if (status == STATUS_OK)
        return pack(arena, &extraction_schema, &extraction);

    struct failure failure = failure_of(arena, &error);
    return pack(arena, &extraction_schema, &(struct extraction){.failure = &failure});
}

static void prepare_process(void)
{
    // A child that hangs must not outlive its worker, nor one that crashes fill the disk.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){.rlim_cur = 0, .rlim_max = 0});

    mallopt(M_TRIM_THRESHOLD, FREE_HEAP_KEPT);
    mallopt(M_MMAP_THRESHOLD, LARGEST_HEAP_BLOCK);
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        fprintf(stderr, "%s is run by akin's workers; `akin inspect FILE` shows what it reads\n",
                path_base(argv[0]));
        return EXIT_USAGE;
    }
    prepare_process();

    bool connected = true;
    while (connected) {
        struct arena arena = {0};
        struct bytes request;
        connected = receive_message(&arena, &request) && send_message(answer(&arena, request));
        arena_clear(&arena);
    }
    return 0;
}
