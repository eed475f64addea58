#include "worker/node/worker.h"

#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/base/memory.h"
#include "common/base/thread_pool.h"
#include "common/codec/pack.h"
#include "worker/node/extract_job.h"
#include "worker/node/follower.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/queue.h>
#include <unistd.h>
#include <zmq.h>

static const double beat_interval = 0.25, broker_silence = 10, save_interval = 60;

// Files that a user waits for have extractors of their own, so they never queue behind check-ins.
enum team { TEAM_SCAN, TEAM_CHECK_IN, TEAM_URGENT, TEAM_FOLLOW, TEAM_COUNT };

struct uplink {
    void *socket;
    struct shards assigned;
    double heard;
};

// A scan or an order from a broker, or the follower's next step.
struct worker_task {
    struct task queued;
    struct arena arena;
    enum team team;
    void *request, *reply;
    atomic_bool cancelled;
    struct digest library; // these are a step's
    struct shards wanted;
    bool save, more;

    LIST_ENTRY(worker_task) in_hand;
    struct uplink *uplink;
    uint64_t id;
    bool parked; // a scan that waits for the follower
};

struct worker {
    struct arena arena;
    const struct settings *settings;
    const struct log *log;
    const char *name;
    bool embedded;
    int lock;
    atomic_int stops;
    atomic_bool closing;

    struct route route;
    struct uplink *uplinks;
    struct mailbox *mailbox;
    struct thread_pool *pools[TEAM_COUNT];
    struct bench *benches; // the check-ins', then the urgent ones'
    size_t bench_count;
    struct link *link; // the follower's
    struct shard_set *shard_set;
    struct follower *follower;

    LIST_HEAD(, worker_task) tasks;
    struct digest library;
    struct shards wanted;
    bool following, behind, has_extracted;
    double next_beat, next_step, next_save;
};

static void scan(struct worker *worker, struct worker_task *task)
{
    const struct scan_request *request = task->request;
    struct scan_reply *reply = task->reply = ARENA_NEW(&task->arena, struct scan_reply);
    uint64_t drops = follower_standing(worker->follower).drops;
    struct query query;
    struct error error;
    struct scan scan = {
        &query,
        shards_common(request->shards, follower_covers(worker->follower, request->position)),
        request->position.sequence, request->since, &task->cancelled};
    enum status status = unpack(&task->arena, request->query, &query_schema, &query, &error);
    if (status == STATUS_OK)
        status = shard_set_scan(worker->shard_set, &scan, &task->arena, &reply->ranking, &error);
    log_event(worker->log, LOG_DEBUG, "scanned", request->request, "%u shards",
              shards_count(scan.shards));
    if (status != STATUS_OK)
        *(reply->failure = ARENA_NEW(&task->arena, struct failure)) =
            failure_of(&task->arena, &error);
    else if (follower_standing(worker->follower).drops == drops)
        reply->shards = scan.shards; // else a shard may have gone in the middle of it
}

static void follow(struct worker *worker, struct worker_task *task)
{
    struct error error;
    enum status status = follower_step(worker->follower, worker->link, task->library, task->wanted,
                                       &task->more, &error);
    if (status == STATUS_OK && task->save)
        status = follower_save(worker->follower, &error);
    if (status != STATUS_OK) {
        log_event(worker->log, LOG_WARNING, "follow_failed", 0, "%s", error.message);
        task->cancelled = true;
    }
}

static void work(void *context, unsigned thread, struct task *queued)
{
    struct worker *worker = context;
    struct worker_task *task = (struct worker_task *)queued;
    if (task->cancelled)
        return;
    if (task->team == TEAM_SCAN)
        scan(worker, task);
    else if (task->team == TEAM_FOLLOW)
        follow(worker, task);
    else
        extract_job_run(
            &worker
                 ->benches[thread + (task->team == TEAM_URGENT ? worker->settings->extractors : 0)],
            task->request, &task->cancelled, &task->arena,
            task->reply = ARENA_NEW(&task->arena, struct extract_reply));
}

static void end_task(struct worker_task *task)
{
    LIST_REMOVE(task, in_hand);
    arena_clear(&task->arena);
    free(task);
}

static void beat(struct worker *worker, bool leaving)
{
    struct standing standing = follower_standing(worker->follower);
    struct shard_set_size size = shard_set_size(worker->shard_set);
    for (struct uplink *uplink = worker->uplinks;
         uplink < worker->uplinks + worker->route.endpoint_count; uplink++) {
        struct arena arena = {0};
        struct heartbeat heartbeat = {worker->name,
                                      ANALYSIS_VERSION,
                                      METHOD_VERSION,
                                      worker->settings->threads,
                                      worker->settings->extractors,
                                      shard_set_kernel(worker->shard_set),
                                      worker->stops > 0,
                                      leaving,
                                      standing.ready,
                                      standing.damaged,
                                      standing.position.sequence,
                                      size.parts,
                                      size.faces,
                                      size.bytes,
                                      NULL,
                                      0};
        for (const struct worker_task *task = LIST_FIRST(&worker->tasks); task;
             task = LIST_NEXT(task, in_hand))
            if (task->uplink == uplink)
                *ARENA_PUSH(&arena, heartbeat.busy, heartbeat.busy_count) = task->id;
        wire_send_body(uplink->socket, NULL, MESSAGE_HEARTBEAT, 0, &heartbeat);
        arena_clear(&arena);
    }
    worker->next_beat = clock_steady() + beat_interval;
}

// Whether the follower has yet to see that position. It then hurries.
static bool lags(struct worker *worker, struct position position)
{
    struct position own = follower_standing(worker->follower).position;
    worker->behind |= position.sequence > own.sequence ||
                      (position.sequence == own.sequence && position.mark != own.mark);
    return position.sequence > own.sequence;
}

static void take_assignment(struct worker *worker, struct uplink *uplink,
                            const struct assignment *assignment)
{
    *uplink = (struct uplink){uplink->socket, assignment->shards, clock_steady()};
    // Each broker places shards on the workers that it hears, and a worker holds them all.
    struct shards wanted = {0};
    for (size_t i = 0; i < worker->route.endpoint_count; i++)
        if (clock_steady() - worker->uplinks[i].heard < broker_silence)
            wanted = shards_union(wanted, worker->uplinks[i].assigned);
    // One that drains keeps its shards, for its snapshot.
    wanted = worker->stops ? worker->wanted : wanted;
    worker->behind |= !shards_equal(wanted, worker->wanted) ||
                      !digest_equal(worker->library, assignment->library);
    worker->wanted = wanted;
    worker->library = assignment->library;
    // A log that was rewound shows as a position behind the worker's own.
    worker->behind |=
        !worker->embedded &&
        assignment->position.sequence < follower_standing(worker->follower).position.sequence;
    lags(worker, assignment->position);
}

static void take_task(struct worker *worker, struct uplink *uplink, const struct message *message,
                      void *body, struct arena *arena)
{
    struct worker_task *task = NEW(struct worker_task);
    *task =
        (struct worker_task){.arena = *arena, .request = body, .uplink = uplink, .id = message->id};
    *arena = (struct arena){0};
    LIST_INSERT_HEAD(&worker->tasks, task, in_hand);
    if (message->type == MESSAGE_SCAN) {
        task->parked = lags(worker, ((const struct scan_request *)body)->position);
    } else {
        task->team = ((const struct extract_job *)body)->urgent ? TEAM_URGENT : TEAM_CHECK_IN;
        worker->has_extracted |= task->team == TEAM_CHECK_IN;
    }
    if (!task->parked)
        thread_pool_submit(worker->pools[task->team], &task->queued);
}

static bool receive(struct worker *worker, struct uplink *uplink)
{
    struct arena arena = {0};
    struct message message;
    struct error error;
    void *body;
    if (!wire_receive(uplink->socket, false, &arena, &message, &error))
        return false;
    if (error.code != STATUS_OK || wire_body(&arena, &message, &body, &error) != STATUS_OK ||
        (message.type == MESSAGE_ERROR && failure_raise(body, &error)))
        log_event(worker->log, LOG_ERROR, "broker_refused", message.id, "%s", error.message);
    else if (message.type == MESSAGE_ASSIGN)
        take_assignment(worker, uplink, body);
    else if (message.type == MESSAGE_SCAN || message.type == MESSAGE_EXTRACT)
        take_task(worker, uplink, &message, body, &arena);
    else if (message.type == MESSAGE_CANCEL)
        for (struct worker_task *task = LIST_FIRST(&worker->tasks); task;
             task = LIST_NEXT(task, in_hand))
            if (task->uplink == uplink && task->id == message.id)
                task->cancelled = true;
    arena_clear(&arena);
    return true;
}

static void finish(struct worker *worker, struct worker_task *task)
{
    const double pause_after_failure = 0.2;
    if (task->team == TEAM_FOLLOW) {
        worker->following = false;
        worker->behind |= task->more || task->cancelled;
        worker->next_step = task->cancelled ? clock_steady() + pause_after_failure : 0;
        for (struct worker_task *waiting = LIST_FIRST(&worker->tasks); waiting;
             waiting = LIST_NEXT(waiting, in_hand))
            if (waiting->parked &&
                (waiting->cancelled ||
                 !lags(worker, ((const struct scan_request *)waiting->request)->position))) {
                waiting->parked = false;
                thread_pool_submit(worker->pools[TEAM_SCAN], &waiting->queued);
            }
        worker->next_beat = task->save || !task->more ? 0 : worker->next_beat;
    } else if (!task->cancelled) {
        wire_send_body(task->uplink->socket, NULL,
                       task->team == TEAM_SCAN ? MESSAGE_SCANNED : MESSAGE_EXTRACTED, task->id,
                       task->reply);
    }
    end_task(task);
}

static void keep_up(struct worker *worker)
{

    double now = clock_steady();
    bool save = now >= worker->next_save;
    if (worker->following || now < worker->next_step || digest_is_none(worker->library) ||
        !(worker->behind || save))
        return;
    struct worker_task *task = NEW(struct worker_task);
    *task = (struct worker_task){
        .team = TEAM_FOLLOW, .library = worker->library, .wanted = worker->wanted, .save = save};
    LIST_INSERT_HEAD(&worker->tasks, task, in_hand);
    worker->following = true;
    worker->behind = false;

    worker->next_save = save ? now + save_interval : worker->next_save;
    thread_pool_submit(worker->pools[TEAM_FOLLOW], &task->queued);
}

static bool has_drained(const struct worker *worker)
{
    for (size_t i = 0; i < worker->route.endpoint_count; i++)
        if (shards_count(worker->uplinks[i].assigned) &&
            clock_steady() - worker->uplinks[i].heard < 8 * beat_interval)
            return false;
    return LIST_EMPTY(&worker->tasks);
}

// A service hands its shards over first, unless it is told to stop a second time.
static bool may_end(const struct worker *worker, double drain_until)
{
    return worker->stops && (worker->embedded || worker->stops > 1 || has_drained(worker) ||
                             (drain_until && clock_steady() > drain_until));
}

static void wind_up(struct worker *worker)
{
    for (struct worker_task *task = LIST_FIRST(&worker->tasks); task;
         task = LIST_NEXT(task, in_hand))
        task->cancelled = true;
    worker->closing = !worker->embedded;
    for (size_t team = 0; team < TEAM_COUNT; team++) {
        thread_pool_destroy(worker->pools[team]);
        worker->pools[team] = NULL;
    }
    // The command that checked parts in pays for the snapshot, not the next search.
    struct error error;
    for (bool more = worker->embedded && worker->has_extracted; more;) {
        more = false;
        if (follower_step(worker->follower, worker->link, worker->library, worker->wanted, &more,
                          &error) != STATUS_OK)
            break;
    }
    shard_set_expire(worker->shard_set, follower_standing(worker->follower).position.sequence);
    if (follower_save(worker->follower, &error) != STATUS_OK)
        log_event(worker->log, LOG_WARNING, "snapshot_not_saved", 0, "%s", error.message);
    beat(worker, true);
}

void worker_run(struct worker *worker)
{
    enum { TICK_MS = 50 };
    size_t count = worker->route.endpoint_count;
    zmq_pollitem_t *items = ARENA_ARRAY(&worker->arena, zmq_pollitem_t, count + 1);
    for (size_t i = 0; i < count; i++)
        items[i] = (zmq_pollitem_t){worker->uplinks[i].socket, 0, ZMQ_POLLIN, 0};
    items[count] = (zmq_pollitem_t){NULL, mailbox_descriptor(worker->mailbox), ZMQ_POLLIN, 0};
    double drain_until = 0;
    while (!may_end(worker, drain_until)) {
        if (worker->stops && !drain_until) {
            log_event(worker->log, LOG_INFO, "draining", 0, "%s", worker->name);
            drain_until = clock_steady() + worker->settings->drain_timeout;
            worker->next_beat = 0;
        }
        if (clock_steady() >= worker->next_beat)
            beat(worker, false);
        zmq_poll(items, (int)count + 1, TICK_MS);
        for (size_t i = 0; i < count; i++)
            for (bool more = items[i].revents; more;)
                more = receive(worker, &worker->uplinks[i]);
        for (struct task *task = items[count].revents ? mailbox_take(worker->mailbox) : NULL, *next;
             task; task = next) {
            next = task->next;
            finish(worker, (struct worker_task *)task);
        }
        keep_up(worker);
    }
    wind_up(worker);
}

void worker_stop(struct worker *worker)
{
    worker->stops++;
    mailbox_wake(worker->mailbox);
}

// The name outlasts a restart, so that the worker gets its old shards back.
static enum status take_folder(struct worker *worker, struct error *error)
{
    const char *dir = worker->settings->dir, *path = arena_format(&worker->arena, "%s/name", dir);
    char host[64] = "";
    struct bytes name;
    gethostname(host, sizeof host - 1);
    TRY(folder_make(dir, error));
    if (!file_exists(path))
        TRY(file_replace(path,
                         bytes_of_text(arena_format(&worker->arena, "%s-%.8s", host,
                                                    digest_text(digest_random()).hex)),
                         error));
    TRY(file_read(&worker->arena, path, &name, error));
    worker->name = (const char *)name.data;
    worker->lock = open(path, O_RDWR | O_CLOEXEC);
    if (worker->lock < 0 || flock(worker->lock, LOCK_EX | LOCK_NB) != 0)
        return FAIL(error, STATUS_CONFLICT,
                    "%s is in use by another worker; give each its own --dir", dir);
    return STATUS_OK;
}

static enum status start(struct worker *worker, struct error *error)
{
    enum { URGENT_EXTRACTORS = 2, GOODBYE_MS = 200 };
    const struct settings *settings = worker->settings;
    struct route *route = &worker->route;
    if (!settings->broker || !settings->dir)
        return FAIL(error, STATUS_USAGE, "--broker and --dir are needed");
    if (settings->kernel)
        TRY(shard_set_use_kernel(worker->shard_set, settings->kernel, error));
    if (!worker->embedded) {
        TRY(take_folder(worker, error));
        TRY(credentials_read(settings->key, settings->broker_key, &route->credentials, error));
    }
    if (worker->embedded)
        shard_set_trust_files(worker->shard_set);
    worker->follower =
        follower_new(worker->shard_set, arena_format(&worker->arena, "%s/snapshot", settings->dir));
    if (follower_load(worker->follower, error) != STATUS_OK && error->code != STATUS_NOT_FOUND)
        log_event(worker->log, LOG_WARNING, "snapshot_not_used", 0, "%s", error->message);

    route->endpoint_count = text_split(&worker->arena, settings->broker, ", ", &route->endpoints);
    worker->uplinks = ARENA_ARRAY(&worker->arena, struct uplink, route->endpoint_count);
    for (size_t i = 0; i < route->endpoint_count; i++) {
        int on = 1, linger = worker->embedded ? 0 : GOODBYE_MS;
        worker->uplinks[i].socket = wire_dealer(route->context, &route->credentials);
        // Heartbeats must not pile up for a broker that is away.
        zmq_setsockopt(worker->uplinks[i].socket, ZMQ_IMMEDIATE, &on, sizeof on);
        zmq_setsockopt(worker->uplinks[i].socket, ZMQ_LINGER, &linger, sizeof linger);
        TRY(wire_connect(worker->uplinks[i].socket, route->endpoints[i], error));
    }
    worker->link = link_new(route);
    worker->bench_count = settings->extractors + URGENT_EXTRACTORS;
    worker->benches = ARENA_ARRAY(&worker->arena, struct bench, worker->bench_count);
    for (size_t i = 0; i < worker->bench_count; i++)
        worker->benches[i] = (struct bench){.settings = settings, .link = link_new(route)};
    const unsigned sizes[TEAM_COUNT] = {settings->threads > 1 ? 2 : 1, settings->extractors,
                                        URGENT_EXTRACTORS, 1};
    for (size_t team = 0; team < TEAM_COUNT; team++)
        worker->pools[team] = thread_pool_new(sizes[team], work, worker, worker->mailbox);
    log_event(worker->log, LOG_INFO, "started", 0, "%s, at sequence %llu", worker->name,
              (unsigned long long)follower_standing(worker->follower).position.sequence);
    return STATUS_OK;
}

enum status worker_new(const struct settings *settings, const struct log *log, void *context,
                       bool embedded, struct worker **made, struct error *error)
{
    struct worker *worker = NEW(struct worker);
    *worker = (struct worker){.settings = settings,
                              .log = log,
                              .name = "embedded",
                              .embedded = embedded,
                              .lock = -1,
                              .route = {.context = context,
                                        .retry_for = settings->connect_timeout,
                                        .cancelled = &worker->closing},
                              .mailbox = mailbox_new(),
                              .shard_set = shard_set_new(settings->threads),
                              .next_save = clock_steady() + save_interval};
    enum status status = start(worker, error);
    if (status != STATUS_OK)
        worker_destroy(worker);
    *made = status == STATUS_OK ? worker : NULL;
    return status;
}

void worker_destroy(struct worker *worker)
{
    for (size_t team = 0; team < TEAM_COUNT; team++)
        if (worker->pools[team])
            thread_pool_destroy(worker->pools[team]);
    for (struct worker_task *task = LIST_FIRST(&worker->tasks), *next; task; task = next) {
        next = LIST_NEXT(task, in_hand);
        end_task(task);
    }
    for (size_t i = 0; i < worker->bench_count; i++) {
        child_end(&worker->benches[i].child);
        link_destroy(worker->benches[i].link);
    }
    for (size_t i = 0; i < worker->route.endpoint_count; i++)
        if (worker->uplinks[i].socket)
            zmq_close(worker->uplinks[i].socket);
    link_destroy(worker->link);
    if (worker->follower)
        follower_destroy(worker->follower);
    shard_set_destroy(worker->shard_set);
    mailbox_destroy(worker->mailbox);
    if (worker->lock >= 0)
        close(worker->lock);
    arena_clear(&worker->arena);
    free(worker);
}
