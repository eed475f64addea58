// All that is durable in a library but its blobs: tables of keys and values, the change log and
// the job queue. The store knows nothing of what the values mean.
//
// A store is one connection, and belongs to one thread at a time. Results live in the arena.
#pragma once

#include "common/base/hash.h"
#include "common/model/change.h"
#include "common/model/store_format.h"

struct head {
    struct position position;
    uint64_t parts;  // in the library at that position
    uint64_t ticket; // of the latest job
    uint64_t jobs;   // not finished yet
};

struct row {
    const char *key;
    struct bytes value;
};

struct cell {
    const char *table, *key;
    struct bytes value; // empty for none
};

// All of it happens, or none.
struct transaction {
    const struct cell *guard; // unless it has this value, the commit fails with STATUS_CONFLICT
    const struct cell *writes;
    size_t write_count;
    struct bytes log_entry; // advances the sequence, unless it is empty
    int64_t added_parts;
    const struct bytes *jobs; // each gets the next ticket
    size_t job_count;
    uint64_t finished; // the ticket of a job that leaves the queue
};

struct log_row {
    struct position position;
    struct bytes entry;
};

struct job_row {
    uint64_t ticket;
    uint32_t tries; // how often it was claimed
    struct bytes job;
};

struct store_options {
    const char *place; // a Redis URL or a folder
    const char *owner; // the same for all connections of one broker
    double lease;      // seconds that a claim lasts in Redis; in a folder, while its owner lives
    bool create;       // make the library where there is none
};

struct store {
    const struct store_backend *backend;
    struct digest library; // its id
};

// Called through the store: `store->backend->head(store, &head, error)`.
struct store_backend {
    void (*close)(struct store *store);
    enum status (*head)(struct store *store, struct head *head, struct error *error);
    enum status (*get)(struct store *store, struct arena *arena, struct cell *cell,
                       struct error *error);
    // The rows from the key `first` on, in the order of their bytes.
    enum status (*scan)(struct store *store, struct arena *arena, const char *table,
                        const char *first, size_t limit, struct row **rows, size_t *count,
                        struct error *error);
    // Durable once it returns, as is all that was read before it. Gives the head that it left.
    enum status (*commit)(struct store *store, const struct transaction *transaction,
                          struct head *head, struct error *error);
    enum status (*read_log)(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                            struct log_row **rows, size_t *count, struct error *error);
    // Claimed or not, from the ticket `first` on; `tries` is not filled.
    enum status (*read_jobs)(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                             struct job_row **rows, size_t *count, struct error *error);
    // Takes the oldest job that no living owner has. The ticket is 0 where there is none.
    enum status (*claim)(struct store *store, struct arena *arena, struct job_row *row,
                         struct error *error);
    // NULL where claims do not lapse.
    enum status (*renew)(struct store *store, uint64_t ticket, struct error *error);
    enum status (*release)(struct store *store, uint64_t ticket, struct error *error);
    // The ways in which the store is set up to lose data; NULL where there are none.
    enum status (*risks)(struct store *store, struct arena *arena, const char ***risks,
                         size_t *count, struct error *error);
};

bool store_is_redis(const char *place);

// A library of a newer format is refused, untouched.
enum status store_open(const struct store_options *options, struct store **store,
                       struct error *error);

// For the back ends.
enum status sqlite_store_open(const struct store_options *options, struct store **store,
                              struct error *error);
enum status redis_store_open(const struct store_options *options, struct store **store,
                             struct error *error);
uint64_t store_new_mark(void);
