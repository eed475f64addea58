// What a back end of the store has to provide. Each function does what its namesake in store.h
// says. A back end's own struct begins with a `struct store`.
#pragma once

#include "broker/store/store.h"

struct store_backend {
    void (*close)(struct store *store);
    enum status (*read_head)(struct store *store, struct head *head, struct error *error);
    enum status (*get)(struct store *store, struct arena *arena, struct cell *cell,
                       struct error *error);
    enum status (*scan)(struct store *store, struct arena *arena, const char *table,
                        const char *first, size_t limit, struct row **rows, size_t *count,
                        struct error *error);
    enum status (*commit)(struct store *store, const struct transaction *transaction,
                          struct head *head, struct error *error);
    enum status (*read_log)(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                            struct log_row **rows, size_t *count, struct error *error);
    enum status (*read_jobs)(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                             struct job_row **rows, size_t *count, struct error *error);
    enum status (*claim_job)(struct store *store, struct arena *arena, struct job_row *row,
                             struct error *error);
    enum status (*release_claim)(struct store *store, uint64_t ticket, struct error *error);

    // NULL where claims do not lapse.
    enum status (*renew_claim)(struct store *store, uint64_t ticket, struct error *error);

    // NULL where they never are.
    bool (*reads_may_be_undone)(const struct store *store);

    // NULL where no setting of the store can lose data.
    enum status (*list_risks)(struct store *store, struct arena *arena, const char ***risks,
                              size_t *count, struct error *error);
};

// These set `store` even when they fail, and the caller then closes it.
enum status sqlite_store_open(const struct store_options *options, struct store **store,
                              struct error *error);
enum status redis_store_open(const struct store_options *options, struct store **store,
                             struct error *error);

// Reports that a transaction's finished job is not in the queue.
enum status store_fail_for_lost_job(const struct job_row *job, struct error *error);

// Draws the mark of a new entry in the change log.
uint64_t store_new_mark(void);
