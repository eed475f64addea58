// The store in a folder. The data lies in library.db, which several processes may share.
//
// A claimed job has its owner's name beside it, and each owner holds a lock on the file of that
// name under owners/. The kernel drops a lock with its process, so the death of an owner shows at
// once, and claims need no lease.
#include "broker/store/backend.h"

#include "broker/store/sqlite_link.h"
#include "common/base/file.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

// How many of the oldest jobs are checked for a dead owner at each claim. Jobs are claimed in
// order, so the claimed ones are the oldest, and a long queue need not be read.
enum { JOBS_CHECKED_FOR_OWNERS = 256 };

struct sqlite_store {
    struct store store;
    struct arena arena;
    const char *folder, *path, *owner;
    struct sqlite_link *link;
    int owner_lock; // the descriptor of the owner's file from the first claim on, and -1 before
};

#define SET_FORMAT "PRAGMA user_version = 2;"
_Static_assert(STORE_FORMAT == 2, "SET_FORMAT gives the format");

// `head` has a single row. `cells` holds all of the store's tables. `user_version` is the format.
static const char create_tables_script[] =
    "CREATE TABLE IF NOT EXISTS head (library BLOB NOT NULL, sequence INTEGER NOT NULL,"
    "  mark INTEGER NOT NULL, parts INTEGER NOT NULL, ticket INTEGER NOT NULL,"
    "  jobs INTEGER NOT NULL);"
    "CREATE TABLE IF NOT EXISTS cells (tab TEXT NOT NULL, key TEXT NOT NULL, value BLOB NOT NULL,"
    "  PRIMARY KEY (tab, key));"
    "CREATE TABLE IF NOT EXISTS log (sequence INTEGER PRIMARY KEY, mark INTEGER NOT NULL,"
    "  entry BLOB NOT NULL);"
    "CREATE TABLE IF NOT EXISTS jobs (ticket INTEGER PRIMARY KEY, tries INTEGER NOT NULL,"
    "  owner TEXT, job BLOB NOT NULL);"
    "INSERT INTO head SELECT randomblob(32), 0, 0, 0, 0, 0 WHERE NOT EXISTS (SELECT * FROM "
    "head);" SET_FORMAT;

static struct sqlite_store *as_sqlite(struct store *store)
{
    return (struct sqlite_store *)store;
}

// Each of these readers takes the columns in the order of its struct's members.

static void parse_number(sqlite3_stmt *row, struct arena *arena, void *item)
{
    (void)arena;
    *(uint64_t *)item = sql_number(row, 0);
}

static void parse_text(sqlite3_stmt *row, struct arena *arena, void *item)
{
    *(const char **)item = (const char *)sql_bytes(row, 0, arena).data;
}

static void parse_head(sqlite3_stmt *row, struct arena *arena, void *item)
{
    (void)arena;
    *(struct head *)item = (struct head){
        .position = {.sequence = sql_number(row, 0), .mark = sql_number(row, 1)},
        .parts = sql_number(row, 2),
        .ticket = sql_number(row, 3),
        .jobs = sql_number(row, 4),
    };
}

static void parse_row(sqlite3_stmt *row, struct arena *arena, void *item)
{
    *(struct row *)item = (struct row){
        .key = (const char *)sql_bytes(row, 0, arena).data,
        .value = sql_bytes(row, 1, arena),
    };
}

static void parse_log_row(sqlite3_stmt *row, struct arena *arena, void *item)
{
    *(struct log_row *)item = (struct log_row){
        .position = {.sequence = sql_number(row, 0), .mark = sql_number(row, 1)},
        .entry = sql_bytes(row, 2, arena),
    };
}

static void parse_job_row(sqlite3_stmt *row, struct arena *arena, void *item)
{
    *(struct job_row *)item = (struct job_row){
        .ticket = sql_number(row, 0),
        .tries = (uint32_t)sql_number(row, 1),
        .job = sql_bytes(row, 2, arena),
    };
}

static enum status read_head(struct store *store, struct head *head, struct error *error)
{
    struct arena arena = {0};
    struct sql_rows found = SQL_ROWS(&arena, parse_head, struct head);
    enum status status =
        sql_run(as_sqlite(store)->link, "SELECT sequence, mark, parts, ticket, jobs FROM head",
                NULL, &found, error);
    const struct head *heads = found.items;
    *head = found.count ? heads[0] : (struct head){0};
    arena_clear(&arena);
    return status;
}

static enum status get(struct store *store, struct arena *arena, struct cell *cell,
                       struct error *error)
{
    struct sql_rows found = SQL_ROWS(arena, parse_row, struct row);
    TRY(sql_run(as_sqlite(store)->link, "SELECT key, value FROM cells WHERE tab = ? AND key = ?",
                SQL_VALUES({.text = cell->table}, {.text = cell->key}), &found, error));
    const struct row *rows = found.items;
    cell->value = found.count ? rows[0].value : (struct bytes){0};
    return STATUS_OK;
}

static enum status scan(struct store *store, struct arena *arena, const char *table,
                        const char *first, size_t limit, struct row **rows, size_t *count,
                        struct error *error)
{
    struct sql_rows found = SQL_ROWS(arena, parse_row, struct row);
    TRY(sql_run(as_sqlite(store)->link,
                "SELECT key, value FROM cells WHERE tab = ? AND key >= ? ORDER BY key LIMIT ?",
                SQL_VALUES({.text = table}, {.text = first}, {.number = limit}), &found, error));
    *rows = found.items;
    *count = found.count;
    return STATUS_OK;
}

static enum status read_log(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                            struct log_row **rows, size_t *count, struct error *error)
{
    struct sql_rows found = SQL_ROWS(arena, parse_log_row, struct log_row);
    TRY(sql_run(
        as_sqlite(store)->link,
        "SELECT sequence, mark, entry FROM log WHERE sequence >= ? ORDER BY sequence LIMIT ?",
        SQL_VALUES({.number = first}, {.number = limit}), &found, error));
    *rows = found.items;
    *count = found.count;
    return STATUS_OK;
}

static enum status read_jobs(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                             struct job_row **rows, size_t *count, struct error *error)
{
    struct sql_rows found = SQL_ROWS(arena, parse_job_row, struct job_row);
    TRY(sql_run(as_sqlite(store)->link,
                "SELECT ticket, 0, job FROM jobs WHERE ticket >= ? ORDER BY ticket LIMIT ?",
                SQL_VALUES({.number = first}, {.number = limit}), &found, error));
    *rows = found.items;
    *count = found.count;
    return STATUS_OK;
}

static enum status check_guard(struct sqlite_store *self, const struct cell *guard,
                               struct error *error)
{
    struct arena arena = {0};
    struct cell current = {.table = guard->table, .key = guard->key};
    enum status status = get(&self->store, &arena, &current, error);
    if (status == STATUS_OK && !bytes_equal(current.value, guard->value))
        status = FAIL(error, STATUS_CONFLICT, "%s was changed meanwhile", guard->key);
    arena_clear(&arena);
    return status;
}

static enum status write_cell(struct sqlite_link *link, const struct cell *cell,
                              struct error *error)
{
    if (cell->value.size == 0)
        return sql_run(link, "DELETE FROM cells WHERE tab = ? AND key = ?",
                       SQL_VALUES({.text = cell->table}, {.text = cell->key}), NULL, error);
    return sql_run(link, "INSERT OR REPLACE INTO cells VALUES (?, ?, ?)",
                   SQL_VALUES({.text = cell->table}, {.text = cell->key}, {.blob = &cell->value}),
                   NULL, error);
}

// Appends an entry to the change log, and moves the head on to it.
static enum status append_to_log(struct sqlite_link *link, const struct bytes *entry,
                                 struct head *head, struct error *error)
{
    head->position.sequence++;
    head->position.mark = store_new_mark();
    return sql_run(link, "INSERT INTO log VALUES (?, ?, ?)",
                   SQL_VALUES({.number = head->position.sequence}, {.number = head->position.mark},
                              {.blob = entry}),
                   NULL, error);
}

// Adds and removes the transaction's jobs, and counts them in the head.
static enum status update_queue(struct sqlite_link *link, const struct transaction *transaction,
                                struct head *head, struct error *error)
{
    for (size_t i = 0; i < transaction->job_count; i++) {
        head->ticket++;
        head->jobs++;
        TRY(sql_run(link, "INSERT INTO jobs VALUES (?, 0, NULL, ?)",
                    SQL_VALUES({.number = head->ticket}, {.blob = &transaction->jobs[i]}), NULL,
                    error));
    }

    const struct job_row *finished = transaction->finished_job;
    if (!finished)
        return STATUS_OK;
    TRY(sql_run(link, "DELETE FROM jobs WHERE ticket = ? AND job = ?",
                SQL_VALUES({.number = finished->ticket}, {.blob = &finished->job}), NULL, error));
    if (sql_changed_rows(link) == 0)
        return store_fail_for_lost_job(finished, error);
    head->jobs--;
    return STATUS_OK;
}

static enum status write_head(struct sqlite_link *link, const struct head *head,
                              struct error *error)
{
    return sql_run(link, "UPDATE head SET sequence = ?, mark = ?, parts = ?, ticket = ?, jobs = ?",
                   SQL_VALUES({.number = head->position.sequence}, {.number = head->position.mark},
                              {.number = head->parts}, {.number = head->ticket},
                              {.number = head->jobs}),
                   NULL, error);
}

// The format is 0 in a new database.
static enum status read_format(struct sqlite_store *self, uint64_t *format, struct error *error)
{
    struct arena arena = {0};
    struct sql_rows found = SQL_ROWS(&arena, parse_number, uint64_t);
    enum status status =
        sql_run(self->link, "SELECT user_version FROM pragma_user_version", NULL, &found, error);
    const uint64_t *versions = found.items;
    *format = found.count ? versions[0] : 0;
    arena_clear(&arena);
    return status;
}

// A newer program may have raised the format further since the store was opened.
static enum status raise_format(struct sqlite_store *self, struct error *error)
{
    uint64_t format;
    TRY(read_format(self, &format, error));
    if (format >= STORE_FORMAT)
        return STATUS_OK;
    return sql_run_script(self->link, SET_FORMAT, error);
}

static enum status apply_transaction(struct sqlite_store *self,
                                     const struct transaction *transaction, struct head *head,
                                     struct error *error)
{
    EACH_IN (guard, transaction->guards, transaction->guard_count)
        TRY(check_guard(self, guard, error));
    for (size_t i = 0; i < transaction->write_count; i++)
        TRY(write_cell(self->link, &transaction->writes[i], error));

    TRY(read_head(&self->store, head, error));
    const struct head old_head = *head;
    EACH_IN (entry, transaction->log_entries, transaction->log_entry_count)
        TRY(append_to_log(self->link, entry, head, error));
    head->parts += (uint64_t)transaction->added_parts;
    TRY(update_queue(self->link, transaction, head, error));

    EACH_IN (sequence, transaction->dropped_sequences, transaction->dropped_count)
        TRY(sql_run(self->link, "DELETE FROM log WHERE sequence = ?",
                    SQL_VALUES({.number = *sequence}), NULL, error));
    if (transaction->raises_format)
        TRY(raise_format(self, error));

    // An empty transaction writes nothing, and so does not wait for the disk.
    if (memcmp(&old_head, head, sizeof old_head) == 0)
        return STATUS_OK;
    return write_head(self->link, head, error);
}

static enum status commit(struct store *store, const struct transaction *transaction,
                          struct head *head, struct error *error)
{
    struct sqlite_store *self = as_sqlite(store);
    TRY(sql_begin(self->link, error));
    enum status status = apply_transaction(self, transaction, head, error);
    return sql_end(self->link, status, error);
}

// An owner's name may come from the database, so it is kept from leading out of the folder.
static const char *owner_lock_path(const struct sqlite_store *self, struct arena *arena,
                                   const char *owner)
{
    return arena_format(arena, "%s/owners/%s", self->folder, path_base(owner));
}

// Shows that this owner lives. The lock is shared, since each of its connections takes one.
static enum status hold_owner_lock(struct sqlite_store *self, struct arena *arena,
                                   struct error *error)
{
    if (self->owner_lock >= 0)
        return STATUS_OK;
    const char *path = owner_lock_path(self, arena, self->owner);
    TRY(folder_make_parent(path, error));
    self->owner_lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (self->owner_lock < 0 || flock(self->owner_lock, LOCK_SH) != 0)
        return file_failure(error, path);
    return STATUS_OK;
}

// Gives whether the owner is gone, which it is if nobody locks its file. The file is then removed.
static bool remove_owner_if_gone(const struct sqlite_store *self, struct arena *arena,
                                 const char *owner)
{
    const char *path = owner_lock_path(self, arena, owner);
    int file = open(path, O_RDWR | O_CLOEXEC);
    bool gone = file < 0 || flock(file, LOCK_EX | LOCK_NB) == 0;
    if (gone)
        unlink(path);
    if (file >= 0)
        close(file);
    return gone;
}

static enum status release_claims_of_dead_owners(struct sqlite_store *self, struct arena *arena,
                                                 struct error *error)
{
    struct sql_rows found = SQL_ROWS(arena, parse_text, const char *);
    TRY(sql_run(self->link,
                "SELECT DISTINCT owner FROM (SELECT owner FROM jobs ORDER BY ticket LIMIT ?)"
                " WHERE owner != ?",
                SQL_VALUES({.number = JOBS_CHECKED_FOR_OWNERS}, {.text = self->owner}), &found,
                error));

    const char **owners = found.items;
    for (size_t i = 0; i < found.count; i++)
        if (remove_owner_if_gone(self, arena, owners[i]))
            TRY(sql_run(self->link, "UPDATE jobs SET owner = NULL WHERE owner = ?",
                        SQL_VALUES({.text = owners[i]}), NULL, error));
    return STATUS_OK;
}

static enum status claim_oldest(struct sqlite_store *self, struct arena *arena, struct job_row *row,
                                struct error *error)
{
    TRY(hold_owner_lock(self, arena, error));
    TRY(release_claims_of_dead_owners(self, arena, error));

    struct sql_rows found = SQL_ROWS(arena, parse_job_row, struct job_row);
    TRY(sql_run(self->link,
                "UPDATE jobs SET owner = ?, tries = tries + 1 WHERE ticket ="
                " (SELECT ticket FROM jobs WHERE owner IS NULL ORDER BY ticket LIMIT 1)"
                " RETURNING ticket, tries, job",
                SQL_VALUES({.text = self->owner}), &found, error));
    const struct job_row *claimed = found.items;
    if (found.count)
        *row = claimed[0];
    return STATUS_OK;
}

static enum status claim_job(struct store *store, struct arena *arena, struct job_row *row,
                             struct error *error)
{
    struct sqlite_store *self = as_sqlite(store);
    *row = (struct job_row){0};
    TRY(sql_begin(self->link, error));
    enum status status = claim_oldest(self, arena, row, error);
    return sql_end(self->link, status, error);
}

static enum status release_claim(struct store *store, uint64_t ticket, struct error *error)
{
    struct sqlite_store *self = as_sqlite(store);
    return sql_run(self->link, "UPDATE jobs SET owner = NULL WHERE ticket = ? AND owner = ?",
                   SQL_VALUES({.number = ticket}, {.text = self->owner}), NULL, error);
}

static void close_store(struct store *store)
{
    struct sqlite_store *self = as_sqlite(store);
    sqlite_link_close(self->link);
    if (self->owner_lock >= 0) {
        close(self->owner_lock);
        // The owner's last connection takes the file away.
        remove_owner_if_gone(self, &self->arena, self->owner);
    }
    arena_clear(&self->arena);
    free(self);
}

static const struct store_backend sqlite_backend = {
    .close = close_store,
    .read_head = read_head,
    .get = get,
    .scan = scan,
    .commit = commit,
    .read_log = read_log,
    .read_jobs = read_jobs,
    .claim_job = claim_job,
    .release_claim = release_claim,
};

static const char *database_path(struct arena *arena, const char *folder)
{
    // "./" keeps SQLite from reading a folder named "file:..." as a URI.
    const char *prefix = text_starts_with(folder, "file:") ? "./" : "";
    return arena_format(arena, "%s%s/library.db", prefix, folder);
}

// Several processes may do this at once, and the script changes nothing for all but the first.
static enum status create_tables(struct sqlite_link *link, struct error *error)
{
    TRY(sqlite_link_use_wal(link, error));
    TRY(sql_begin(link, error));
    enum status status = sql_run_script(link, create_tables_script, error);
    return sql_end(link, status, error);
}

static enum status read_library_id(struct sqlite_store *self, struct error *error)
{
    struct sql_rows found = SQL_ROWS(&self->arena, parse_text, const char *);
    TRY(sql_run(self->link, "SELECT hex(library) FROM head", NULL, &found, error));
    const char **ids = found.items;
    if (found.count != 1 || !digest_parse(ids[0], &self->store.library))
        return FAIL(error, STATUS_INVALID, "%s: the library has no id", self->path);
    return STATUS_OK;
}

static enum sqlite_mode mode_for(const struct store_options *options)
{
    if (options->read_only)
        return SQLITE_MODE_READ;
    return options->create ? SQLITE_MODE_CREATE : SQLITE_MODE_WRITE;
}

enum status sqlite_store_open(const struct store_options *options, struct store **store,
                              struct error *error)
{
    struct sqlite_store *self = NEW(struct sqlite_store);
    self->store.backend = &sqlite_backend;
    self->folder = arena_text(&self->arena, options->place);
    self->path = database_path(&self->arena, self->folder);
    self->owner = arena_text(&self->arena, options->owner);
    self->owner_lock = -1;
    *store = &self->store;

    if (options->create)
        TRY(folder_make(self->folder, error));
    TRY(sqlite_link_open(self->path, mode_for(options), &self->link, error));

    uint64_t format;
    TRY(read_format(self, &format, error));
    TRY(store_check_format(format, error));

    // With this, a commit has reached the disk when it returns.
    TRY(sql_run(self->link, "PRAGMA synchronous = FULL", NULL, NULL, error));
    if (format == 0)
        TRY(create_tables(self->link, error));
    self->store.format = format == 0 ? STORE_FORMAT : format;
    return read_library_id(self, error);
}
