// What one thread needs to work on the library: the settings that all threads share, and its own
// connections to the store and the cache. All of this may block, so none of it runs in the broker's
// event loop.
#pragma once

#include "broker/library/cache.h"
#include "broker/store/store.h"
#include "common/blobs/blobs.h"
#include "common/settings/settings.h"

// The store's tables. The `files` table is also called the catalog.
#define TABLE_FILES "files"       // struct file_entry, by the file's name
#define TABLE_OUTCOMES "outcomes" // struct outcome, by the job's ticket
#define TABLE_PARKED "parked"     // struct parked_job, by the file's name
#define TABLE_COPIES "copies"     // the index of copies.c
#define TABLE_USES "uses"         // the index of uses.c
#define TABLE_KEYS "keys"         // the counts of key_counts.c, by each key that metadata has had
#define TABLE_ALIASES "aliases"   // struct alias, by system and source
#define TABLE_STATE "state"       // the progress of reindexing, collecting and compacting

// This is shared by all sessions, and constant once the broker runs.
struct library {
    const struct settings *settings;
    const struct log *log;
    struct store_options store_options;
    struct digest id;
    struct blobs blobs;
    struct cache *cache;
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
