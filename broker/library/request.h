// A request is one piece of work on the library: a client's message, or a background task of the
// broker's own. A handler does that work, on a thread that has a store session.
//
// A handler never waits for a worker. If it needs a search or an extraction, it says so, names the
// handler that is to carry on, and returns:
//
//     request->extract_job = job;
//     request_wait_for(request, NEED_EXTRACTION, finish_analysis);
//     return STATUS_OK;
//
// The event loop passes that to the core, puts the result into the request, and runs the next
// handler, perhaps on another thread. The request ends when a handler fails or needs nothing more.
#pragma once

#include "broker/core/core.h"
#include "broker/library/store_session.h"
#include "common/base/thread_pool.h"

#include <stdatomic.h>

struct request;

typedef enum status handler(struct store_session *session, struct request *request,
                            struct error *error);

// What a request needs from the workers before it can go on.
enum need { NEED_NOTHING, NEED_SEARCH, NEED_EXTRACTION };

// What the loop knows of the other programs that use the library.
struct cluster_view {
    bool is_upgraded;          // None of them is of an older release.
    uint64_t slowest_sequence; // The workers have all followed the change log this far.
};

struct request {
    struct task task;   // It comes first, so that a thread pool can carry the request.
    struct arena arena; // It holds all that the request points to.
    uint64_t id;        // of the client's message, or 0
    double arrived_at;  // on the steady clock
    void *body, *reply; // of the types that messages.h gives; the reply begins zeroed

    // Whose it is. That of a background task has all folders, and no name.
    struct caller caller;
    const char *operation; // what the audit log calls it; NULL for a background task

    struct cluster_view cluster; // when it arrived; only for the requests of the maintenance pool

    // The loop may write these two while a handler runs.
    atomic_bool abandoned;        // Its client has gone.
    _Atomic double in_doubt_from; // when the client may have given up, on the steady clock; or 0

    handler *next_handler;
    enum need need;
    bool next_handler_is_quick; // It never blocks and needs no store, so the loop may run it.
    void *state;                // whatever a handler leaves for the next one
    void (*release_state)(void *state); // frees what that has outside the arena; or NULL

    // For NEED_SEARCH the handler fills the first of these, and the loop the others.
    struct search search;
    struct arena answer_arena; // It holds the next two, until the workers are asked again.
    struct bytes ranking;      // packed
    struct catalog_answers answers;
    struct shards unanswered;
    struct failure *search_failure;

    // For NEED_EXTRACTION likewise.
    struct extract_job extract_job;
    struct extract_reply *extract_reply; // NULL where no worker finished the job

    // The loop reads these each time that a handler has returned.
    uint64_t ticket;              // of the check-in job that the request has claimed, or 0
    struct log_position position; // the newest of the change log that it has seen
    bool jobs_may_wait;           // The store's queue may hold a job that nobody has claimed.
    bool refreshed;               // The search brings a cached answer up to date.
};

// Says what the request needs, and which handler gets it once that has come.
void request_wait_for(struct request *request, enum need need, handler *next_handler);

// For a state that has to be released, however the request ends.
void request_set_state(struct request *request, void *state, void (*release_state)(void *state));

// Frees all that the request holds.
void request_clear(struct request *request);

// When the workers have to have answered, given the request's timeout in seconds, or 0 for the
// usual.
double request_deadline(const struct request *request, double timeout);

// What to tell the user where some shards are `unanswered`.
struct failure request_missing_shards(struct request *request);

// These do what store_read_head and store_commit do, and note in the request what the loop should
// learn from them. The head of a commit may be NULL. A commit waits while it is in doubt whether
// the client is still there, and fails if that has gone.
enum status request_read_head(struct store_session *session, struct request *request,
                              struct head *head, struct error *error);
enum status request_commit(struct store_session *session, struct request *request,
                           const struct transaction *transaction, struct head *head,
                           struct error *error);

// Commits a transaction whose guard may fail without harm, since what came first is to stand.
enum status request_commit_unless_changed(struct store_session *session, struct request *request,
                                          const struct transaction *transaction,
                                          struct error *error);

// Runs a handler again and again for as long as it fails with STATUS_CONFLICT. Each conflict means
// that another's commit has succeeded, so the library as a whole always gets on.
enum status request_retry_on_conflict(struct store_session *session, struct request *request,
                                      handler *attempt, struct error *error);
