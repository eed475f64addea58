#include "client/lib/check_in/progress.h"

#include "common/base/clock.h"

#include <assert.h>
#include <string.h>

// How many jobs one poll asks about. More would notice a late job's end sooner, and make the broker
// look up more jobs that have not ended.
enum { TICKETS_PER_POLL = 32 };

// A poll that ends this many jobs suggests that more are ready, so the next follows at once.
enum { BUSY_POLL_OUTCOMES = TICKETS_PER_POLL / 2 };

// Seconds between other polls. It trades the delay of the last answer against load on the broker.
static const double poll_interval = 0.02;

// A file's share of the work. The extra byte lets an empty file count, so the total is never 0.
static double work_of(uint64_t size)
{
    return (double)size + 1;
}

static size_t pending_count(const struct progress *progress)
{
    assert(progress->first_pending <= progress->job_count);
    return progress->job_count - progress->first_pending;
}

// Counts a file as done, and sends the listener an event.
static void advance(struct progress *progress, uint64_t size)
{
    assert(progress->files_done < progress->files_total);
    progress->files_done++;
    progress->work_done += work_of(size);

    json_int_t done = (json_int_t)progress->files_done;
    json_int_t total = (json_int_t)progress->files_total;
    double fraction = progress->work_done / progress->work_total;
    run_emit_event(progress->run, json_pack("{ss sI sI sf}", "event", "progress", "done", done,
                                            "total", total, "fraction", fraction));
}

void progress_expect_file(struct progress *progress, uint64_t size)
{
    progress->files_total++;
    progress->work_total += work_of(size);
}

void progress_skip_file(struct progress *progress, uint64_t size)
{
    advance(progress, size);
}

void progress_end_file(struct progress *progress, const struct outcome *outcome, uint64_t size)
{
    struct run *run = progress->run;
    if (outcome->failure) {
        run_append(run, "errors", json_of(&failure_schema, outcome->failure));
    } else {
        run_append(run, "files", json_of(&outcome_schema, outcome));
        run->success_count++;
    }
    advance(progress, size);
}

void progress_add_pending(struct progress *progress, const struct outcome *queued, uint64_t size)
{
    *ARENA_PUSH(progress->run->arena, progress->jobs, progress->job_count) = (struct pending_job){
        .ticket = queued->ticket,
        .job_mark = queued->job_mark,
        .name = queued->name,
        .size = size,
    };
}

// A store that was rewound has lost the job, and has given its ticket to another. Brokers of the
// first release give no marks.
static bool is_of_another_job(const struct outcome *outcome, const struct pending_job *job)
{
    bool have_marks = outcome->job_mark && job->job_mark;
    return !text_equal(outcome->name, job->name) ||
           (have_marks && outcome->job_mark != job->job_mark);
}

static void end_lost_job(struct progress *progress, const struct pending_job *job)
{
    struct error lost;
    error_set(&lost, STATUS_UNAVAILABLE, "the store has lost its check-in; add it again");
    error_blame(&lost, job->name);
    struct failure failure = failure_of(progress->run->arena, &lost);
    progress_end_file(progress, &(struct outcome){.failure = &failure}, job->size);
}

// Ends the pending job that this outcome is of.
static void end_pending_job(struct progress *progress, const struct outcome *outcome)
{
    struct pending_job *pending = &progress->jobs[progress->first_pending];
    for (size_t i = 0; i < pending_count(progress); i++) {
        if (pending[i].ticket != outcome->ticket)
            continue;
        if (is_of_another_job(outcome, &pending[i]))
            end_lost_job(progress, &pending[i]);
        else
            progress_end_file(progress, outcome, pending[i].size);

        // The job is among the oldest, so it is the few before it that move to close the gap.
        memmove(&pending[1], &pending[0], i * sizeof *pending);
        progress->first_pending++;
        return;
    }
}

enum status progress_poll(struct progress *progress, struct error *error)
{
    uint64_t tickets[TICKETS_PER_POLL];
    size_t ticket_count = pending_count(progress);
    if (ticket_count == 0)
        return STATUS_OK;
    if (ticket_count > TICKETS_PER_POLL)
        ticket_count = TICKETS_PER_POLL;
    for (size_t i = 0; i < ticket_count; i++)
        tickets[i] = progress->jobs[progress->first_pending + i].ticket;

    struct arena arena = {0};
    struct ticket_list request = {.tickets = tickets, .ticket_count = ticket_count};
    struct outcome_list ended = {0};
    enum status status =
        link_call(progress->run->akin->link, &arena, MESSAGE_OUTCOMES, &request, &ended, error);
    if (status == STATUS_OK)
        EACH_IN (outcome, ended.outcomes, ended.outcome_count)
            end_pending_job(progress, outcome);
    arena_clear(&arena);
    return status;
}

static enum status check_that_a_worker_runs(struct run *run, struct error *error)
{
    struct library_status status;
    TRY(run_call(run, MESSAGE_STATUS, NULL, &status, error));
    if (status.worker_count == 0)
        return FAIL(error, STATUS_UNAVAILABLE,
                    "no worker is running; the files are queued, and go in once one starts");
    return STATUS_OK;
}

enum status progress_send_job(struct progress *progress, const struct job *job,
                              struct outcome *outcome, struct error *error)
{
    // Each call has kept trying for some seconds.
    for (;;) {
        enum status status = run_call(progress->run, MESSAGE_CHECK_IN, job, outcome, error);
        if (status != STATUS_BUSY || !text_equal(error->subject, SUBJECT_USER_JOBS))
            return status;
        TRY(progress_poll(progress, error));
        TRY(check_that_a_worker_runs(progress->run, error));
    }
}

enum status progress_wait(struct progress *progress, struct error *error)
{
    struct run *run = progress->run;
    double workers_checked_at = clock_steady();
    while (pending_count(progress) > 0) {
        size_t pending_before = pending_count(progress);
        TRY(progress_poll(progress, error));
        size_t ended_count = pending_before - pending_count(progress);
        if (ended_count < BUSY_POLL_OUTCOMES && pending_count(progress) > 0)
            TRY(run_sleep(run, poll_interval, error));

        // A large file can take minutes, so a long wait is no failure while there is a worker.
        if (clock_steady() - workers_checked_at >= run->akin->settings.timeout) {
            TRY(check_that_a_worker_runs(run, error));
            workers_checked_at = clock_steady();
        }
    }
    return STATUS_OK;
}

void progress_give_up(struct progress *progress)
{
    for (; pending_count(progress) > 0; progress->first_pending++) {
        const struct pending_job *job = &progress->jobs[progress->first_pending];
        struct outcome queued = {
            .ticket = job->ticket, .name = job->name, .status = OUTCOME_QUEUED};
        progress_end_file(progress, &queued, job->size);
    }
}
