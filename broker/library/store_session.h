// What one thread needs to work on the library: the settings that all threads share, and its own
// connections to the store and the cache. All of this may block, so none of it runs in the broker's
// event loop.
#pragma once

#include "broker/library/cache.h"
#include "broker/store/store.h"
#include "common/blobs/blobs.h"
#include "common/model/job.h"
#include "common/settings/settings.h"

// The store's tables. The `files` table is also called the catalog.
#define TABLE_FILES "files"       // struct file_entry, by the file's name
#define TABLE_OUTCOMES "outcomes" // struct outcome, by the job's ticket
#define TABLE_PARKED "parked"     // struct parked_job, by the file's name
#define TABLE_COPIES "copies"     // the index of copies.c
#define TABLE_USES "uses"         // the index of uses.c
#define TABLE_KEYS "keys"         // the counts of key_counts.c, by each key that metadata has had
#define TABLE_ALIASES "aliases"   // struct alias, by system and source
#define TABLE_AUDIT "audit"       // struct audit_event, by its time
#define TABLE_HOLDERS "holders"   // the index of holders.c
#define TABLE_FOLDERS "folders"   // the counts of folder_counts.c, by folder
#define TABLE_STATE "state"       // the progress of reindexing, collecting and compacting

// This is shared by all sessions, and constant once the broker runs.
struct library {
    const struct settings *settings;
    const struct log *log;
    struct store_options store_options;
    struct digest id;
    struct blobs blobs;
    struct cache *cache;
    struct refusal_budget *refusal_budget;
};

// With only its library set, a session is closed and ready to be opened.
struct store_session {
    const struct library *library;
    struct store *store;
    struct cache_connection cache_connection;
};

// Connects to the store, unless the session is open already.
enum status store_session_open(struct store_session *session, struct error *error);
void store_session_close(struct store_session *session);

// Fills in the cell's value, and unpacks it into the object. That is zeroed if the cell is empty.
enum status store_session_read(struct store_session *session, struct arena *arena,
                               struct cell *cell, const struct schema *schema, void *object,
                               struct error *error);

// The row and the arena last only for the call.
typedef enum status row_visitor(void *context, struct arena *arena, const struct row *row,
                                struct error *error);

// Calls `visit` on each row of a table, and stops at the first failure. The table is read a page at
// a time, so it may change on the way.
enum status store_session_visit(struct store_session *session, const char *table,
                                row_visitor *visit, void *context, struct error *error);

// These two are for a table whose keys are files' names, and read only the rows in the folders.
// They are otherwise store_scan and store_session_visit.
enum status store_session_scan_in(struct store_session *session, struct arena *arena,
                                  const char *table, struct folders folders, const char *first,
                                  size_t limit, struct row **rows, size_t *count,
                                  struct error *error);
enum status store_session_visit_in(struct store_session *session, const char *table,
                                   struct folders folders, row_visitor *visit, void *context,
                                   struct error *error);

// Gives whether to go on. The job lasts only for the call.
typedef bool queue_visitor(void *context, uint64_t ticket, const struct job *job);

// Calls `visit` on each queued job in the folders, from the ticket `first` on.
enum status store_session_visit_queue(struct store_session *session, struct folders folders,
                                      uint64_t first, queue_visitor *visit, void *context,
                                      struct error *error);

// Cells that a transaction guards and writes, while their lists grow. Zeroed, it is ready.
struct guarded_writes {
    struct cell *guards, *writes;
    size_t guard_count, write_count;
};

// Fills in the cell's value, and guards it.
enum status store_session_guard(struct store_session *session, struct arena *arena,
                                struct cell *cell, struct guarded_writes *cells,
                                struct error *error);

// Commits them as they are. It is for what is kept beside the library, such as an index, and does
// not wait for a client as request_commit does.
enum status store_session_commit(struct store_session *session, const struct guarded_writes *cells,
                                 struct error *error);
