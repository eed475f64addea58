// What a thread needs to work on the library, and the requests that it works on. All of this may
// block, so it runs beside the broker's loop.
#pragma once

#include "broker/core/core.h"
#include "broker/library/cache.h"
#include "broker/store/store.h"
#include "common/base/thread_pool.h"
#include "common/blobs/blobs.h"
#include "common/settings/settings.h"

// Shared by all sessions, and constant once the broker runs.
struct library {
    const struct settings *settings;
    const struct log *log;
    struct store_options store_options;
    struct digest id;
    struct blobs blobs;
    struct cache *cache;
    const char **risks;
    size_t risk_count;
};

struct store_session {
    const struct library *library;
    struct store *store;
    struct cache_line cache_line;
};

struct request;

typedef enum status handler(struct store_session *session, struct request *request,
                            struct error *error);

// What a handler asks the loop for, before `resume` carries on.
enum need { NEED_NOTHING, NEED_SEARCH, NEED_EXTRACTION };

// A client's request, or a task of the broker's own.
struct request {
    struct task task;
    struct arena arena;
    uint64_t id; // the client's
    double arrived;
    void *body, *reply; // of the types that the message has

    handler *resume;
    enum need need;
    void *state; // the handler's own

    struct search search;
    struct bytes ranking; // what the search found, packed
    struct shards unanswered;
    struct failure *failure;

    struct extract_job order;
    struct extract_reply *extracted; // NULL where no worker finished the order

    uint64_t ticket;          // of a job that the request has claimed
    struct position position; // the newest that it has seen
    bool queued_jobs, refreshed;
};

// The store's tables.
#define TABLE_FILES "files"       // struct file_entry, by name
#define TABLE_OUTCOMES "outcomes" // struct outcome, by ticket
#define TABLE_PARKED "parked"     // struct parked_job, by name
#define TABLE_COPIES "copies"     // struct twin, by signature and name
#define TABLE_KEYS "keys"         // "1", by each key that metadata has had
#define TABLE_ALIASES "aliases"   // struct alias, by system and source
#define TABLE_STATE "state"

// Connects to the store if need be.
enum status store_session_open(struct store_session *session, struct error *error);
void store_session_close(struct store_session *session);

enum status store_session_head(struct store_session *session, struct request *request,
                               struct head *head, struct error *error);
enum status store_session_commit(struct store_session *session, struct request *request,
                                 const struct transaction *transaction, struct head *head,
                                 struct error *error);

// Unpacks a cell into the object, which is zeroed where the cell is empty.
enum status store_session_read(struct store_session *session, struct arena *arena,
                               struct cell *cell, const struct schema *schema, void *object,
                               struct error *error);

// Calls `visit` on each row of a table; the arena lasts for a page of them.
typedef enum status row_visitor(void *context, struct arena *arena, const struct row *row,
                                struct error *error);
enum status store_session_visit(struct store_session *session, const char *table,
                                row_visitor *visit, void *context, struct error *error);
