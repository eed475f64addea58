#include "worker/node/extractor.h"

#include "common/base/file.h"
#include "common/codec/pack.h"
#include "worker/node/timing.h"
#include "worker/node/usage.h"

#include <assert.h>
#include <endian.h>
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

enum {
    LENGTH_SIZE = sizeof(uint64_t), // the length that comes before each message
    READ_SIZE = 1 << 16,            // bytes of a reply taken at a time
};

// Our environment, with a request that the C library take large blocks of memory as huge pages.
// A mesh of a million triangles otherwise spends a third of its time on page faults. Tunables that
// the administrator has set are left as they are.
static char **environment_of_extractor(struct arena *arena)
{
    if (getenv("GLIBC_TUNABLES"))
        return environ;

    size_t count = 0;
    while (environ[count])
        count++;

    char **variables = ARENA_ARRAY(arena, char *, count + 2);
    memcpy(variables, environ, count * sizeof *variables);
    variables[count] = arena_text(arena, "GLIBC_TUNABLES=glibc.malloc.hugetlb=1");
    variables[count + 1] = NULL;
    return variables;
}

// Runs the program with the socket as its only open file, beside standard streams that lead
// nowhere. Returns 0 or an error number.
static int spawn(char *program, char **environment, int socket, pid_t *pid)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, socket, EXTRACTOR_DESCRIPTOR);
    for (int standard = 0; standard < EXTRACTOR_DESCRIPTOR; standard++)
        posix_spawn_file_actions_addopen(&files, standard, "/dev/null", O_RDWR, 0);
    posix_spawn_file_actions_addclosefrom_np(&files, EXTRACTOR_DESCRIPTOR + 1);

    // Our threads block all signals, which the child must not inherit. A process group of its own
    // keeps a terminal's Ctrl-C from reaching it, and passing for a crash.
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);

    char *arguments[] = {program, NULL};
    int code = posix_spawn(pid, program, &files, &attributes, arguments, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return code;
}

static enum status start(struct extractor *extractor, const struct settings *settings, int niceness,
                         struct arena *arena, struct error *error)
{
    const char *program = settings->extractor;
    if (!program)
        program = path_installed(arena, "libexec/akin/akin-extract");
    if (!program)
        return FAIL(error, STATUS_INTERNAL,
                    "akin-extract is not installed beside this program; set --extractor");

    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return file_failure(error, program);

    // posix_spawn's arguments are not const, so it gets a copy.
    pid_t pid;
    int code = spawn(arena_text(arena, program), environment_of_extractor(arena), ends[1], &pid);
    close(ends[1]);
    if (code != 0) {
        close(ends[0]);
        return FAIL(error, STATUS_INTERNAL, "can't run %s: %s", program, strerror(code));
    }

    setpriority(PRIO_PROCESS, pid, niceness);
    *extractor = (struct extractor){.pid = pid, .socket = ends[0]};
    return STATUS_OK;
}

// Kills the process with its group, unless it is dead already, and gives its status from waitpid.
static int kill_and_reap(struct extractor *extractor)
{
    assert(extractor->pid > 0); // or the signal would go to our own group
    kill(-extractor->pid, SIGKILL);
    close(extractor->socket);

    int wait_status = 0;
    waitpid(extractor->pid, &wait_status, 0);
    extractor->pid = 0;
    return wait_status;
}

void extractor_stop(struct extractor *extractor)
{
    if (extractor->pid != 0)
        kill_and_reap(extractor);
}

// Whether there is something to read within that time. The end of the stream counts as something.
static bool is_readable(const struct extractor *extractor, int wait_ms)
{
    struct pollfd item = {.fd = extractor->socket, .events = POLLIN};
    return poll(&item, 1, wait_ms) > 0;
}

static enum status check_limits(struct usage *usage, const struct limits *limits,
                                struct error *error)
{
    usage_update(usage);
    if (usage->seconds > limits->extract_timeout)
        return FAIL(error, STATUS_TIMEOUT, "reading it took longer than extract-timeout (%g s)",
                    limits->extract_timeout);
    if (usage->resident_bytes > limits->extract_memory)
        return FAIL(error, STATUS_LIMIT,
                    "reading it took more than extract-memory (%" PRIu64 " bytes)",
                    limits->extract_memory);
    return STATUS_OK;
}

// A failure to send is not checked. It means that the process has died, which receiving reports.
static void send_request(const struct extractor *extractor, struct bytes packed)
{
    uint64_t length = htole64(packed.size);
    send(extractor->socket, &length, LENGTH_SIZE, MSG_NOSIGNAL);
    send(extractor->socket, packed.data, packed.size, MSG_NOSIGNAL);
}

static bool is_whole_message(const struct buffer *received)
{
    if (received->size < LENGTH_SIZE)
        return false;

    uint64_t length;
    memcpy(&length, received->data, LENGTH_SIZE);
    return received->size - LENGTH_SIZE >= le64toh(length);
}

static enum status report_crash(struct extractor *extractor, struct error *error)
{
    int wait_status = kill_and_reap(extractor);
    if (WIFSIGNALED(wait_status) && WTERMSIG(wait_status) == SIGKILL)
        return FAIL(error, STATUS_CRASHED,
                    "the extractor was killed while it read it, perhaps because the machine ran "
                    "out of memory; `akin reindex` tries it again");

    const char *cause = WIFSIGNALED(wait_status) ? strsignal(WTERMSIG(wait_status)) : "it exited";
    return FAIL(error, STATUS_CRASHED, "the extractor crashed on it (%s); try exporting it again",
                cause);
}

// Reads the reply with its length, and watches the limits while it waits.
static enum status receive_reply(struct extractor *extractor, const struct limits *limits,
                                 const atomic_bool *cancelled, struct buffer *received,
                                 struct error *error)
{
    struct usage usage = usage_begin(extractor->pid);
    while (!is_whole_message(received)) {
        if (*cancelled)
            return FAIL(error, STATUS_UNAVAILABLE, "the worker was stopped");
        TRY(check_limits(&usage, limits, error));
        if (!is_readable(extractor, EXTRACTOR_CHECK_MS))
            continue;

        uint8_t chunk[READ_SIZE];
        ssize_t length = read(extractor->socket, chunk, sizeof chunk);
        if (length <= 0)
            return report_crash(extractor, error);
        buffer_append(received, chunk, (size_t)length);
    }
    return STATUS_OK;
}

static enum status exchange(struct extractor *extractor, const struct extract_request *request,
                            const atomic_bool *cancelled, struct arena *arena,
                            struct extraction *extraction, struct error *error)
{
    send_request(extractor, pack(arena, &extract_request_schema, request));

    struct buffer received = {0};
    enum status status = receive_reply(extractor, &request->limits, cancelled, &received, error);
    if (status == STATUS_OK) {
        struct bytes packed = {.data = received.data + LENGTH_SIZE,
                               .size = received.size - LENGTH_SIZE};
        status = unpack(arena, packed, &extraction_schema, extraction, error);
    }
    buffer_clear(&received);
    return status;
}

enum status extractor_run(struct extractor *extractor, const struct settings *settings,
                          int niceness, const struct extract_request *request,
                          const atomic_bool *cancelled, struct arena *arena,
                          struct extraction *extraction, struct error *error)
{
    // An idle process sends nothing, so its socket is readable only if it has died.
    if (extractor->pid != 0 && is_readable(extractor, 0))
        extractor_stop(extractor);

    // A conversion has a process to itself, whose end takes along all that the converter left
    // running.
    bool converts = request->converter_word_count > 0;
    if (converts)
        extractor_stop(extractor);
    if (extractor->pid == 0)
        TRY(start(extractor, settings, niceness, arena, error));

    enum status status = exchange(extractor, request, cancelled, arena, extraction, error);
    if (status != STATUS_OK) {
        extractor_stop(extractor);

        // OCCT keeps memory from earlier files, which is not this one's fault. A new process has
        // read none, so there is at most one further try.
        if (status == STATUS_LIMIT && extractor->files_read > 0)
            return extractor_run(extractor, settings, niceness, request, cancelled, arena,
                                 extraction, error);
        return status;
    }

    extractor->files_read++;
    if (converts || extractor->files_read >= settings->extractor_files)
        extractor_stop(extractor);

    // The process may have refused the file in good order, and can then be used again.
    if (extraction->failure)
        return failure_raise(extraction->failure, error);
    return STATUS_OK;
}
