// The queue of extract jobs. Each asks a worker to read one CAD file, and goes to the worker with
// the lightest load. The job of a check-in waits here until a worker has room. An urgent job, for
// which a user waits, goes out even to a worker that is full. A translator is often licensed for
// one machine, so a file that some workers have a converter for goes only to those.
//
// A job is sent only once. If its worker is lost it ends without a reply, and the caller decides
// whether to try again, since the file may be what brought the worker down.
#include "broker/core/state.h"

#include "common/base/memory.h"
#include "common/model/converter.h"

#include <assert.h>
#include <stdlib.h>

// The seconds for which an urgent job waits while no worker can extract, before the user is told.
static const double longest_urgent_wait = 3;

struct queued_extract_job {
    struct queued_extract_job *next;
    uint64_t id; // the caller's
    struct buffer packed;
    bool urgent;
    char *file; // the name of the file to read
    double queued_at;

    struct known_worker *worker; // NULL until the job is sent
    uint64_t message_id;
    double sent_at;
};

// Gives how many jobs of check-ins a worker takes at once. That is one more than its extractors, so
// that none of them stands idle while a result is committed.
static uint32_t capacity_of(const struct known_worker *worker)
{
    if (worker->heartbeat.draining || worker->heartbeat.extractors == 0)
        return 0;
    return worker->heartbeat.extractors + 1;
}

size_t core_extract_capacity(const struct core *core)
{
    size_t capacity = 0;
    for (size_t i = 0; i < core->worker_count; i++)
        capacity += capacity_of(core->workers[i]);
    return capacity;
}

void extract_queue_add(struct core *core, const struct event *event)
{
    struct queued_extract_job *job = NEW(struct queued_extract_job);
    job->id = event->id;
    job->urgent = event->urgent;
    job->file = memory_text(event->file ? event->file : "");
    job->queued_at = core->now;
    buffer_append(&job->packed, event->extract_job.data, event->extract_job.size);

    struct queued_extract_job **end = &core->extract_jobs;
    while (*end)
        end = &(*end)->next;
    *end = job;
}

// Takes a job out of the list and frees it. The link then points to the next job.
static void remove_job(struct queued_extract_job **link)
{
    struct queued_extract_job *job = *link;
    *link = job->next;
    if (job->worker) {
        assert(job->worker->open_extract_jobs > 0);
        job->worker->open_extract_jobs--;
    }
    buffer_clear(&job->packed);
    free(job->file);
    free(job);
}

// Hands the reply, which may be NULL, to the caller and removes the job.
static void finish_job(struct core *core, struct queued_extract_job **link,
                       const struct extract_reply *reply)
{
    struct action *action = core_add_action(core, ACTION_EXTRACTED, (*link)->id);
    action->extracted = reply;
    remove_job(link);
}

void extract_queue_take_reply(struct core *core, const struct known_worker *worker, uint64_t id,
                              const struct extract_reply *reply)
{
    assert(worker);
    for (struct queued_extract_job **link = &core->extract_jobs; *link; link = &(*link)->next) {
        const struct queued_extract_job *job = *link;
        if (job->worker == worker && job->message_id == id) {
            finish_job(core, link, reply);
            return;
        }
    }
}

void extract_queue_abandon(struct core *core, uint64_t id)
{
    for (struct queued_extract_job **link = &core->extract_jobs; *link; link = &(*link)->next) {
        const struct queued_extract_job *job = *link;
        if (job->id == id) {
            if (job->worker)
                core_send_cancel(core, job->worker, job->message_id);
            remove_job(link);
            return;
        }
    }
}

void extract_queue_give_up_lost(struct core *core, const struct known_worker *worker,
                                const struct heartbeat *heartbeat)
{
    struct queued_extract_job **link = &core->extract_jobs;
    while (*link) {
        struct queued_extract_job *job = *link;
        if (job->worker == worker &&
            core_message_is_lost(core, heartbeat, job->message_id, job->sent_at))
            finish_job(core, link, NULL);
        else
            link = &job->next;
    }
}

static bool can_take(const struct known_worker *worker, const struct queued_extract_job *job)
{
    if (job->urgent)
        return capacity_of(worker) > 0;
    return capacity_of(worker) > worker->open_extract_jobs;
}

// Compares the open jobs over the capacity of two workers, multiplied out to stay in integers.
static bool has_lighter_load(const struct known_worker *a, const struct known_worker *b)
{
    return (uint64_t)a->open_extract_jobs * capacity_of(b) <
           (uint64_t)b->open_extract_jobs * capacity_of(a);
}

static bool can_convert(const struct known_worker *worker, const struct queued_extract_job *job)
{
    return converters_take(worker->converters, worker->converter_count, job->file);
}

static bool needs_converter(const struct core *core, const struct queued_extract_job *job)
{
    for (size_t i = 0; i < core->worker_count; i++)
        if (can_convert(core->workers[i], job))
            return true;
    return false;
}

// Sends the job to the worker with the lightest load, if any can take it.
static void try_to_send(struct core *core, struct queued_extract_job *job)
{
    bool is_for_converters = needs_converter(core, job);
    struct known_worker *best = NULL;
    for (size_t i = 0; i < core->worker_count; i++) {
        struct known_worker *worker = core->workers[i];
        if (is_for_converters && !can_convert(worker, job))
            continue;
        if (can_take(worker, job) && (!best || has_lighter_load(worker, best)))
            best = worker;
    }
    if (!best)
        return;

    best->open_extract_jobs++;
    job->worker = best;
    job->message_id = ++core->last_message_id;
    job->sent_at = core->now;
    struct bytes body = bytes_copy(core->actions->arena, buffer_bytes(&job->packed));
    core_send(core, best, MESSAGE_EXTRACT, job->message_id, body);
}

void extract_queue_advance(struct core *core)
{
    struct queued_extract_job **link = &core->extract_jobs;
    while (*link) {
        struct queued_extract_job *job = *link;
        if (!job->worker)
            try_to_send(core, job);

        if (!job->worker && job->urgent && core->now - job->queued_at > longest_urgent_wait)
            finish_job(core, link, NULL);
        else
            link = &job->next;
    }
}

void extract_queue_clear(struct core *core)
{
    while (core->extract_jobs)
        remove_job(&core->extract_jobs);
}
