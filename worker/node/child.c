#include "worker/node/child.h"

#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/codec/pack.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static enum status spawn(struct child *child, const char *program, int niceness,
                         struct error *error)
{
    int ends[2];
    if (!program)
        return FAIL(error, STATUS_INTERNAL,
                    "akin-extract is not installed beside this program; set --extractor");
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return file_failure(error, program);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, ends[1], EXTRACTOR_DESCRIPTOR);
    for (int standard = 0; standard < EXTRACTOR_DESCRIPTOR; standard++)
        posix_spawn_file_actions_addopen(&files, standard, "/dev/null", O_RDWR, 0);
    posix_spawn_file_actions_addclosefrom_np(&files, EXTRACTOR_DESCRIPTOR + 1);
    // A group of its own keeps a terminal's Ctrl-C from passing for a crash.
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
    pid_t pid;
    int code =
        posix_spawn(&pid, program, &files, &attributes, (char *[]){(char *)program, NULL}, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    close(ends[1]);
    if (code != 0) {
        close(ends[0]);
        return FAIL(error, STATUS_INTERNAL, "can't run %s: %s", program, strerror(code));
    }
    setpriority(PRIO_PROCESS, pid, niceness);
    *child = (struct child){pid, ends[0], 0};
    return STATUS_OK;
}

static int reap(struct child *child)
{
    int ending = 0;
    kill(-child->pid, SIGKILL);
    close(child->socket);
    waitpid(child->pid, &ending, 0);
    child->pid = 0;
    return ending;
}

void child_end(struct child *child)
{
    if (child->pid)
        reap(child);
}

static uint64_t resident_bytes(pid_t pid)
{
    struct arena arena = {0};
    struct bytes line;
    struct error ignored;
    const char *second =
        file_read(&arena, arena_format(&arena, "/proc/%d/statm", pid), &line, &ignored) == STATUS_OK
            ? strchr((const char *)line.data, ' ')
            : NULL;
    uint64_t pages = second ? strtoull(second, NULL, 10) : 0;
    arena_clear(&arena);
    return pages * (uint64_t)sysconf(_SC_PAGESIZE);
}

static bool is_whole(const struct buffer *reply)
{
    uint64_t size;
    if (reply->size < sizeof size)
        return false;
    memcpy(&size, reply->data, sizeof size);
    return reply->size - sizeof size >= le64toh(size);
}

static enum status await_reply(struct child *child, const struct limits *limits,
                               const atomic_bool *cancelled, struct buffer *reply,
                               struct error *error)
{
    enum { WATCH_MS = 20 };
    for (double started = clock_steady(); !is_whole(reply);) {
        if (*cancelled)
            return FAIL(error, STATUS_UNAVAILABLE, "the worker was stopped");
        if (clock_steady() - started > limits->extract_timeout)
            return FAIL(error, STATUS_TIMEOUT, "reading it took longer than extract-timeout (%g s)",
                        limits->extract_timeout);
        if (resident_bytes(child->pid) > limits->extract_memory)
            return FAIL(error, STATUS_LIMIT,
                        "reading it took more than extract-memory (%" PRIu64 " bytes)",
                        limits->extract_memory);
        if (poll(&(struct pollfd){child->socket, POLLIN, 0}, 1, WATCH_MS) <= 0)
            continue;
        uint8_t chunk[1 << 16];
        ssize_t length = read(child->socket, chunk, sizeof chunk);
        if (length > 0) {
            buffer_append(reply, chunk, (size_t)length);
            continue;
        }
        int ending = reap(child);
        return FAIL(error, STATUS_CRASHED,
                    "the extractor crashed on it (%s); try exporting it again",
                    WIFSIGNALED(ending) ? strsignal(WTERMSIG(ending)) : "it exited");
    }
    return STATUS_OK;
}

enum status child_extract(struct child *child, const struct settings *settings, int niceness,
                          const struct extract_request *request, const atomic_bool *cancelled,
                          struct arena *arena, struct extraction *extraction, struct error *error)
{
    // An idle child has nothing to say, unless it has died.
    if (child->pid && poll(&(struct pollfd){child->socket, POLLIN, 0}, 1, 0) > 0)
        reap(child);
    if (!child->pid)
        TRY(spawn(child,
                  settings->extractor ? settings->extractor
                                      : path_installed(arena, "libexec/akin/akin-extract"),
                  niceness, error));
    struct bytes packed = pack(arena, &extract_request_schema, request);
    uint64_t size = htole64(packed.size);
    send(child->socket, &size, sizeof size, MSG_NOSIGNAL);
    send(child->socket, packed.data, packed.size, MSG_NOSIGNAL);

    struct buffer reply = {0};
    enum status status = await_reply(child, &request->limits, cancelled, &reply, error);
    if (status == STATUS_OK)
        status = unpack(arena, (struct bytes){reply.data + sizeof size, reply.size - sizeof size},
                        &extraction_schema, extraction, error);
    buffer_clear(&reply);
    if (status != STATUS_OK || ++child->files >= settings->extractor_files)
        child_end(child);
    return status == STATUS_OK && extraction->failure ? failure_raise(extraction->failure, error)
                                                      : status;
}
