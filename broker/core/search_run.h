// A run is one search as the workers carry it out, for all the equal searches that wait for it.
// searches.c decides when a run starts and ends, and scans.c gets its shards scanned in between.
#pragma once

#include "broker/core/state.h"

// A request to one worker to search some shards.
struct scan {
    struct known_worker *worker; // NULL once the scan has ended
    uint64_t message_id;
    struct shards shards;
    double sent_at;
    bool slow; // It has taken so long that its shards may be asked of other workers too.
};

struct search_run {
    struct search_run *next;
    struct arena arena;
    struct search search;
    uint64_t *waiters; // the ids of the searches that get its answer
    size_t waiter_count;
    double arrived_at;
    bool started;

    struct scan *scans; // all that were sent, ended or not
    size_t scan_count;
    double paused_until; // No scan is sent before this.

    struct shards answered;         // with those that are left out
    struct ranking ranking;         // the best hits of the answered shards
    struct catalog_answers answers; // in its place, for a catalog query
    struct failure *failure;        // A worker's failure ends the whole run.
};

// Sends scans for the shards that have not answered, and that nobody or only somebody slow scans.
void scans_send_needed(struct core *core, struct search_run *run);

// Ends the run's open scans, and tells their workers.
void scans_cancel_open(struct core *core, struct search_run *run);
