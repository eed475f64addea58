// Sets a worker up and takes it down: its folder, its snapshot, its sockets and its threads.
#include "worker/node/state.h"

#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/base/memory.h"
#include "worker/node/timing.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

enum {
    // Beside the setting `extractors`, for the files that users wait for. Each costs a process.
    URGENT_EXTRACTORS = 2,
    // How many scans may be under way at once, given several threads. They share those threads.
    CONCURRENT_SCANS = 2,
    HOST_NAME_SIZE = 64,
};

// The host's name and eight random hexadecimal digits.
static const char *new_name(struct arena *arena)
{
    char host[HOST_NAME_SIZE] = "";
    gethostname(host, sizeof host - 1);
    return arena_format(arena, "%s-%.8s", host, digest_text(digest_random()).hex);
}

// Reads the worker's name from its folder, and locks that file against a second worker. Brokers
// place shards by name, so a worker that keeps its name over a restart gets its old shards back.
static enum status claim_folder(struct worker *worker, struct error *error)
{
    const char *folder = worker->settings->dir;
    const char *path = arena_format(&worker->arena, "%s/name", folder);
    TRY(folder_make(folder, error));
    if (!file_exists(path))
        TRY(file_replace(path, bytes_of_text(new_name(&worker->arena)), error));

    struct bytes name;
    TRY(file_read(&worker->arena, path, &name, error));
    worker->name = (const char *)name.data;

    worker->folder_lock = open(path, O_RDWR | O_CLOEXEC);
    if (worker->folder_lock < 0 || flock(worker->folder_lock, LOCK_EX | LOCK_NB) != 0)
        return FAIL(error, STATUS_CONFLICT,
                    "%s is in use by another worker; give each its own --dir", folder);
    return STATUS_OK;
}

// A snapshot is only a cache. Without one, the follower replays the log from its start.
static void load_snapshot(struct worker *worker)
{
    if (worker->embedded)
        shard_set_trust_files(worker->shard_set);

    const char *folder = arena_format(&worker->arena, "%s/snapshot", worker->settings->dir);
    worker->follower = follower_new(worker->shard_set, folder);

    struct error error;
    if (follower_load(worker->follower, &error) != STATUS_OK && error.code != STATUS_NOT_FOUND)
        log_event(worker->log, LOG_WARNING, "snapshot_not_used", 0, "%s", error.message);
}

static enum status connect_to_brokers(struct worker *worker, struct error *error)
{
    struct route *route = &worker->route;
    route->endpoint_count =
        text_split(&worker->arena, worker->settings->broker, ", ", &route->endpoints);
    worker->broker_count = route->endpoint_count;
    worker->brokers = ARENA_ARRAY(&worker->arena, struct broker_connection, worker->broker_count);

    for (size_t i = 0; i < worker->broker_count; i++) {
        worker->brokers[i].endpoint = route->endpoints[i];
        TRY(connection_open(worker, &worker->brokers[i], error));
    }
    return STATUS_OK;
}

// A link belongs to one thread, so each thread that asks a broker for something gets its own.
static void start_pools(struct worker *worker)
{
    const struct settings *settings = worker->settings;
    worker->follower_link = link_new(&worker->route);

    worker->slot_count = settings->extractors + URGENT_EXTRACTORS;
    worker->slots = ARENA_ARRAY(&worker->arena, struct extract_slot, worker->slot_count);
    for (size_t i = 0; i < worker->slot_count; i++)
        worker->slots[i] =
            (struct extract_slot){.settings = settings, .link = link_new(&worker->route)};

    const unsigned threads[TASK_KIND_COUNT] = {
        [TASK_SCAN] = settings->threads > 1 ? CONCURRENT_SCANS : 1,
        [TASK_BACKGROUND_EXTRACTION] = settings->extractors,
        [TASK_URGENT_EXTRACTION] = URGENT_EXTRACTORS,
        [TASK_FOLLOW] = 1,
    };
    for (size_t kind = 0; kind < TASK_KIND_COUNT; kind++)
        worker->pools[kind] =
            thread_pool_new(threads[kind], worker_task_run, worker, worker->mailbox);
}

static enum status start(struct worker *worker, struct error *error)
{
    const struct settings *settings = worker->settings;
    if (!settings->broker || !settings->dir)
        return FAIL(error, STATUS_USAGE, "--broker and --dir are needed");
    if (settings->kernel)
        TRY(shard_set_use_kernel(worker->shard_set, settings->kernel, error));
    if (!worker->embedded) {
        TRY(claim_folder(worker, error));
        TRY(credentials_read(settings->key, settings->broker_key, &worker->route.credentials,
                             error));
    }

    load_snapshot(worker);
    TRY(connect_to_brokers(worker, error));
    start_pools(worker);

    log_event(worker->log, LOG_INFO, "started", 0, "%s, at sequence %" PRIu64, worker->name,
              follower_progress(worker->follower).position.sequence);
    return STATUS_OK;
}

// Without keys, only this tells a broker that what a worker uploads is no user's.
static const struct claim worker_claim = {.role = "worker"};

enum status worker_new(const struct settings *settings, const struct log *log, void *context,
                       bool embedded, struct worker **made, struct error *error)
{
    struct worker *worker = NEW(struct worker);
    *worker = (struct worker){.settings = settings,
                              .log = log,
                              .name = "embedded",
                              .embedded = embedded,
                              .folder_lock = -1,
                              .route = {.context = context,
                                        .claim = &worker_claim,
                                        .retry_for = settings->connect_timeout,
                                        .cancelled = &worker->interrupt_links},
                              .mailbox = mailbox_new(),
                              .shard_set = shard_set_new(settings->threads),
                              .catch_up = {.next_save = clock_steady() + snapshot_interval}};

    enum status status = start(worker, error);
    if (status != STATUS_OK) {
        worker_destroy(worker);
        worker = NULL;
    }
    *made = worker;
    return status;
}

// The worker may be only partly set up, if its start has failed.
void worker_destroy(struct worker *worker)
{
    for (size_t kind = 0; kind < TASK_KIND_COUNT; kind++) {
        if (worker->pools[kind])
            thread_pool_destroy(worker->pools[kind]);
    }

    struct worker_task *task = LIST_FIRST(&worker->tasks);
    while (task) {
        struct worker_task *next = LIST_NEXT(task, entry);
        worker_task_destroy(task);
        task = next;
    }

    for (size_t i = 0; i < worker->slot_count; i++) {
        extractor_stop(&worker->slots[i].extractor);
        link_destroy(worker->slots[i].link);
    }
    for (size_t i = 0; i < worker->broker_count; i++)
        connection_close(&worker->brokers[i]);
    link_destroy(worker->follower_link);

    if (worker->follower)
        follower_destroy(worker->follower);
    shard_set_destroy(worker->shard_set);
    mailbox_destroy(worker->mailbox);
    if (worker->folder_lock >= 0)
        close(worker->folder_lock);
    arena_clear(&worker->arena);
    free(worker);
}
