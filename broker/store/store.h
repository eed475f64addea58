// The store keeps all that is durable in a library, except its blobs. It has three parts:
//
//     tables       Each maps text keys to values, and is read in the order of its keys.
//     change log   Its entries are numbered by `sequence`, from 1. They are appended, and never
//                  changed. An old one may be dropped, which leaves a gap in the numbers.
//     job queue    Its jobs are numbered by `ticket`, from 1. A broker claims a job to run it, and
//                  the job stays in the queue until a transaction finishes it.
//
// One transaction can change all three. The store knows nothing of what the values, the entries and
// the jobs mean. It lies either in SQLite or in Redis, and both behave alike.
//
// A store can be rewound: a failover of Redis loses what no replica had yet, and a restored copy
// loses more. Sequences and tickets are then given out a second time, so a number alone identifies
// nothing. An entry is known by its mark too, and a job by its bytes.
//
// A `struct store` is one connection, and belongs to one thread at a time. What it reads lives in
// the arena that the caller gives, and every value is followed by a NUL.
#pragma once

#include "common/base/hash.h"
#include "common/model/change.h"
#include "common/model/store_format.h"

// Where the log and the queue have got to.
struct head {
    struct log_position position; // of the log's newest entry
    uint64_t parts;               // how many the library holds at that position
    uint64_t ticket;              // of the newest job, finished or not
    uint64_t jobs;                // how many are not finished yet
};

// A key of a table and its value, as a scan gives them.
struct row {
    const char *key;
    struct bytes value;
};

// A value with its full address. An empty value means that the table has no such key, so writing
// one deletes the key.
struct cell {
    const char *table, *key;
    struct bytes value;
};

struct job_row {
    uint64_t ticket;
    uint32_t tries; // how often the job has been claimed
    struct bytes job;
};

// Changes that all happen, or none. Any member may be left at zero.
struct transaction {
    // The commit fails with STATUS_CONFLICT unless the store still holds these values. That lets
    // the caller read, decide and write without a lock, and start again if another came first.
    const struct cell *guards;
    size_t guard_count;

    const struct cell *writes; // made in this order
    size_t write_count;

    const struct bytes *log_entries; // Each gets the next sequence.
    size_t log_entry_count;
    int64_t added_parts; // how these entries change the number of parts

    const struct bytes *jobs; // Each gets the next ticket.
    size_t job_count;

    // A job that leaves the queue. The commit fails with STATUS_NOT_FOUND unless the queue has just
    // this job under this ticket, so a job ends only once, and never in place of another.
    const struct job_row *finished_job;

    const uint64_t *dropped_sequences; // of entries that leave the log, if they are still there
    size_t dropped_count;

    bool raises_format; // to STORE_FORMAT, after which older programs refuse the library
};

struct log_row {
    struct log_position position;
    struct bytes entry;
};

struct store_options {
    const char *place; // a Redis URL, or a folder for SQLite
    const char
        *owner;     // It names who claims jobs, and is the same for all of a broker's connections.
    double lease;   // the seconds that a claim lasts, where claims lapse
    bool create;    // whether to make the library where there is none
    bool read_only; // for a folder that this process may not write to; commits then fail
};

struct store {
    const struct store_backend *backend;
    struct digest library; // the library's id
    uint64_t format;       // as it was when the connection was opened, or as this has raised it
};

bool store_is_redis(const char *place);

// Connects to the store. A library of a newer format is refused, untouched. It fails with
// STATUS_BUSY where the store is there but can't serve yet, as while Redis loads its data.
enum status store_open(const struct store_options *options, struct store **store,
                       struct error *error);

// Closes the connection, which may be NULL.
void store_close(struct store *store);

enum status store_read_head(struct store *store, struct head *head, struct error *error);

// Fills in the value of the cell.
enum status store_get(struct store *store, struct arena *arena, struct cell *cell,
                      struct error *error);

// Reads up to `limit` rows of a table from the key `first` on, in the order of the keys' bytes.
enum status store_scan(struct store *store, struct arena *arena, const char *table,
                       const char *first, size_t limit, struct row **rows, size_t *count,
                       struct error *error);

// Applies the transaction, and gives the head that it left. On success it is durable, and so are
// the values of its guards. All later jobs get tickets above any that this connection has seen in a
// head, even if the store was rewound in between.
enum status store_commit(struct store *store, const struct transaction *transaction,
                         struct head *head, struct error *error);

// Tells whether a read may show a commit that is not durable yet, which a failover could undo.
// Committing what was read as a guard makes sure of it.
bool store_reads_may_be_undone(const struct store *store);

// Reads up to `limit` entries of the change log from the sequence `first` on.
enum status store_read_log(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                           struct log_row **rows, size_t *count, struct error *error);

// Reads up to `limit` jobs, claimed or not, from the ticket `first` on. It leaves `tries` at 0.
enum status store_read_jobs(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                            struct job_row **rows, size_t *count, struct error *error);

// Claims the oldest job that no living owner has. The ticket is 0 where there is none.
enum status store_claim_job(struct store *store, struct arena *arena, struct job_row *row,
                            struct error *error);

// Tells whether a claim ends after one lease unless it is renewed, as in Redis. In SQLite a claim
// lasts for as long as its owner lives.
bool store_claims_lapse(const struct store *store);

// Starts the lease of one of the owner's claims afresh. It does nothing where claims don't lapse.
enum status store_renew_claim(struct store *store, uint64_t ticket, struct error *error);

// Gives up one of the owner's claims, so that the job can be claimed again at once.
enum status store_release_claim(struct store *store, uint64_t ticket, struct error *error);

// Appends to the list a sentence for each way in which the store is set up to lose data.
enum status store_list_risks(struct store *store, struct arena *arena, const char ***risks,
                             size_t *count, struct error *error);
