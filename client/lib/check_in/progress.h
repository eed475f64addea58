// Follows the files of a check-in until each has ended, and tells the listener how far it is.
//
// The broker answers a check-in at once. Where the file has to be analysed, that answer is only the
// ticket of a queued job, and the client asks for the job's outcome later. Meanwhile it goes on
// sending files, so that all extractors have work.
#pragma once

#include "client/lib/run.h"

struct pending_job {
    uint64_t ticket, job_mark;
    const char *name; // of its file
    uint64_t size;
};

// Zeroed but for the run, it is ready.
struct progress {
    struct run *run;

    // The jobs from first_pending on have not ended, and are oldest first. The slots before it are
    // no longer in use.
    struct pending_job *jobs;
    size_t job_count;
    size_t first_pending;

    size_t files_done, files_total;
    double work_done, work_total; // by the sizes of the files
};

// Counts a file that is going to be sent.
void progress_expect_file(struct progress *progress, uint64_t size);

// Each file that was expected gets one of these three calls.

// It could not be checked in, and the caller has noted why.
void progress_skip_file(struct progress *progress, uint64_t size);
// This is its outcome, which goes into the run's `files` or `errors`.
void progress_end_file(struct progress *progress, const struct outcome *outcome, uint64_t size);
// Its outcome is still to come.
void progress_add_pending(struct progress *progress, const struct outcome *queued, uint64_t size);

// Asks once about the oldest pending jobs, if there are any, and ends those that have an outcome.
enum status progress_poll(struct progress *progress, struct error *error);

// Polls until no job is pending. It gives up where there is no worker to run them.
enum status progress_wait(struct progress *progress, struct error *error);

// Stops waiting. The pending jobs are safely stored and will still run, so they go into the run's
// `files` as queued.
void progress_give_up(struct progress *progress);

// Sends a job to the broker. While the user has as many queued as one may, it waits for some to
// end.
enum status progress_send_job(struct progress *progress, const struct job *job,
                              struct outcome *outcome, struct error *error);
