// The store in a folder: library.db, and a lock file under owners/ for each owner of jobs.
#include "broker/store/store.h"

#include "common/base/clock.h"
#include "common/base/file.h"
#include "common/base/memory.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum { PATIENCE_MS = 30000 };

struct sqlite_store {
    struct store store;
    struct arena arena;
    const char *folder, *path, *owner;
    sqlite3 *database;
    int lock; // held from the first claim on, or -1
    // Prepared once, and found by the address of their text.
    struct prepared {
        const char *text;
        sqlite3_stmt *statement;
    } * prepared;
    size_t prepared_count;
};

static const char tables[] =
    "CREATE TABLE IF NOT EXISTS head (library BLOB NOT NULL, sequence INTEGER NOT NULL,"
    "  mark INTEGER NOT NULL, parts INTEGER NOT NULL, ticket INTEGER NOT NULL,"
    "  jobs INTEGER NOT NULL);"
    "CREATE TABLE IF NOT EXISTS cells (tab TEXT NOT NULL, key TEXT NOT NULL, value BLOB NOT NULL,"
    "  PRIMARY KEY (tab, key));"
    "CREATE TABLE IF NOT EXISTS log (sequence INTEGER PRIMARY KEY, mark INTEGER NOT NULL,"
    "  entry BLOB NOT NULL);"
    "CREATE TABLE IF NOT EXISTS jobs (ticket INTEGER PRIMARY KEY, tries INTEGER NOT NULL,"
    "  owner TEXT, job BLOB NOT NULL);"
    "INSERT INTO head SELECT randomblob(32), 0, 0, 0, 0, 0 WHERE NOT EXISTS (SELECT * FROM head);"
    "PRAGMA user_version = 1;";

static enum status database_failure(struct sqlite_store *self, struct error *error)
{
    error_set(error, STATUS_IO, "%s", sqlite3_errmsg(self->database));
    error_blame(error, self->path);
    return STATUS_IO;
}

// A parameter of a statement: text, else a blob, else a number.
struct value {
    const char *text;
    const struct bytes *blob;
    uint64_t number;
};

#define VALUES(...)                                                                                \
    (const struct value[])                                                                         \
    {                                                                                              \
        __VA_ARGS__                                                                                \
    }

typedef void row_reader(sqlite3_stmt *row, struct arena *arena, void *into);

// Where the rows of a statement go: a list of items of one size.
struct results {
    struct arena *arena;
    row_reader *read;
    size_t size;
    void *items;
    size_t count;
};

static sqlite3_stmt *prepare(struct sqlite_store *self, const char *text)
{
    for (size_t i = 0; i < self->prepared_count; i++)
        if (self->prepared[i].text == text)
            return self->prepared[i].statement;
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(self->database, text, -1, &statement, NULL) != SQLITE_OK)
        return NULL;
    *ARENA_PUSH(&self->arena, self->prepared, self->prepared_count) =
        (struct prepared){text, statement};
    return statement;
}

static enum status run(struct sqlite_store *self, const char *text, const struct value *values,
                       struct results *results, struct error *error)
{
    sqlite3_stmt *statement = prepare(self, text);
    if (!statement)
        return database_failure(self, error);
    int code = SQLITE_OK;
    for (int i = 0; values && i < sqlite3_bind_parameter_count(statement) && !code; i++)
        code = values[i].text ? sqlite3_bind_text(statement, i + 1, values[i].text, -1, NULL)
               : values[i].blob
                   ? sqlite3_bind_blob64(statement, i + 1, values[i].blob->data,
                                         values[i].blob->size, NULL)
                   : sqlite3_bind_int64(statement, i + 1, (sqlite3_int64)values[i].number);
    while ((code == SQLITE_OK || code == SQLITE_ROW) &&
           (code = sqlite3_step(statement)) == SQLITE_ROW) {
        if (!results)
            continue;
        results->items = arena_grow(results->arena, results->items, results->count, results->size);
        results->read(statement, results->arena,
                      (char *)results->items + results->size * results->count++);
    }
    enum status status = code == SQLITE_DONE ? STATUS_OK : database_failure(self, error);
    sqlite3_reset(statement);
    return status;
}

static uint64_t number_at(sqlite3_stmt *row, int column)
{
    return (uint64_t)sqlite3_column_int64(row, column);
}

static struct bytes bytes_at(sqlite3_stmt *row, int column, struct arena *arena)
{
    const uint8_t *data = sqlite3_column_blob(row, column);
    return bytes_copy(arena, (struct bytes){data, (size_t)sqlite3_column_bytes(row, column)});
}

static void read_head(sqlite3_stmt *row, struct arena *arena, void *into)
{
    (void)arena;
    *(struct head *)into = (struct head){{number_at(row, 0), number_at(row, 1)},
                                         number_at(row, 2),
                                         number_at(row, 3),
                                         number_at(row, 4)};
}

static void read_row(sqlite3_stmt *row, struct arena *arena, void *into)
{
    *(struct row *)into =
        (struct row){(const char *)bytes_at(row, 0, arena).data, bytes_at(row, 1, arena)};
}

static void read_log_row(sqlite3_stmt *row, struct arena *arena, void *into)
{
    *(struct log_row *)into =
        (struct log_row){{number_at(row, 0), number_at(row, 1)}, bytes_at(row, 2, arena)};
}

static void read_job_row(sqlite3_stmt *row, struct arena *arena, void *into)
{
    *(struct job_row *)into =
        (struct job_row){number_at(row, 0), (uint32_t)number_at(row, 1), bytes_at(row, 2, arena)};
}

#define RESULTS(arena, reader, type)                                                               \
    {                                                                                              \
        (arena), (reader), sizeof(type), NULL, 0                                                   \
    }

static enum status head_of(struct store *store, struct head *head, struct error *error)
{
    struct arena arena = {0};
    struct results found = RESULTS(&arena, read_head, struct head);
    enum status status =
        run((struct sqlite_store *)store, "SELECT sequence, mark, parts, ticket, jobs FROM head",
            NULL, &found, error);
    *head = found.count ? *(struct head *)found.items : (struct head){0};
    arena_clear(&arena);
    return status;
}

static enum status get(struct store *store, struct arena *arena, struct cell *cell,
                       struct error *error)
{
    struct results found = RESULTS(arena, read_row, struct row);
    TRY(run((struct sqlite_store *)store, "SELECT key, value FROM cells WHERE tab = ? AND key = ?",
            VALUES({.text = cell->table}, {.text = cell->key}), &found, error));
    cell->value = found.count ? ((struct row *)found.items)->value : (struct bytes){0};
    return STATUS_OK;
}

static enum status scan(struct store *store, struct arena *arena, const char *table,
                        const char *first, size_t limit, struct row **rows, size_t *count,
                        struct error *error)
{
    struct results found = RESULTS(arena, read_row, struct row);
    TRY(run((struct sqlite_store *)store,
            "SELECT key, value FROM cells WHERE tab = ? AND key >= ? ORDER BY key LIMIT ?",
            VALUES({.text = table}, {.text = first}, {.number = limit}), &found, error));
    *rows = found.items;
    *count = found.count;
    return STATUS_OK;
}

static enum status read_log(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                            struct log_row **rows, size_t *count, struct error *error)
{
    struct results found = RESULTS(arena, read_log_row, struct log_row);
    TRY(run((struct sqlite_store *)store,
            "SELECT sequence, mark, entry FROM log WHERE sequence >= ? ORDER BY sequence LIMIT ?",
            VALUES({.number = first}, {.number = limit}), &found, error));
    *rows = found.items;
    *count = found.count;
    return STATUS_OK;
}

static enum status read_jobs(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                             struct job_row **rows, size_t *count, struct error *error)
{
    struct results found = RESULTS(arena, read_job_row, struct job_row);
    TRY(run((struct sqlite_store *)store,
            "SELECT ticket, 0, job FROM jobs WHERE ticket >= ? ORDER BY ticket LIMIT ?",
            VALUES({.number = first}, {.number = limit}), &found, error));
    *rows = found.items;
    *count = found.count;
    return STATUS_OK;
}

static enum status apply_writes(struct sqlite_store *self, struct arena *arena,
                                const struct transaction *transaction, struct error *error)
{
    if (transaction->guard) {
        struct cell now = *transaction->guard;
        TRY(get(&self->store, arena, &now, error));
        if (!bytes_equal(now.value, transaction->guard->value))
            return FAIL(error, STATUS_CONFLICT, "%s was changed meanwhile", now.key);
    }
    for (size_t i = 0; i < transaction->write_count; i++) {
        const struct cell *cell = &transaction->writes[i];
        TRY(run(self,
                cell->value.size ? "INSERT OR REPLACE INTO cells VALUES (?, ?, ?)"
                                 : "DELETE FROM cells WHERE tab = ? AND key = ?",
                VALUES({.text = cell->table}, {.text = cell->key}, {.blob = &cell->value}), NULL,
                error));
    }
    return STATUS_OK;
}

static enum status apply(struct sqlite_store *self, struct arena *arena,
                         const struct transaction *transaction, struct head *head,
                         struct error *error)
{
    TRY(apply_writes(self, arena, transaction, error));
    TRY(head_of(&self->store, head, error));
    struct head before = *head;
    if (transaction->log_entry.size) {
        head->position = (struct position){head->position.sequence + 1, store_new_mark()};
        head->parts += (uint64_t)transaction->added_parts;
        TRY(run(self, "INSERT INTO log VALUES (?, ?, ?)",
                VALUES({.number = head->position.sequence}, {.number = head->position.mark},
                       {.blob = &transaction->log_entry}),
                NULL, error));
    }
    for (size_t i = 0; i < transaction->job_count; i++, head->jobs++)
        TRY(run(self, "INSERT INTO jobs VALUES (?, 0, NULL, ?)",
                VALUES({.number = ++head->ticket}, {.blob = &transaction->jobs[i]}), NULL, error));
    if (transaction->finished) {
        TRY(run(self, "DELETE FROM jobs WHERE ticket = ?",
                VALUES({.number = transaction->finished}), NULL, error));
        head->jobs -= (uint64_t)sqlite3_changes(self->database);
    }
    if (memcmp(&before, head, sizeof before) == 0)
        return STATUS_OK;
    return run(self, "UPDATE head SET sequence = ?, mark = ?, parts = ?, ticket = ?, jobs = ?",
               VALUES({.number = head->position.sequence}, {.number = head->position.mark},
                      {.number = head->parts}, {.number = head->ticket}, {.number = head->jobs}),
               NULL, error);
}

static enum status end_transaction(struct sqlite_store *self, enum status status,
                                   struct error *error)
{
    if (status == STATUS_OK)
        status = run(self, "COMMIT", NULL, NULL, error);
    if (status != STATUS_OK)
        sqlite3_exec(self->database, "ROLLBACK", NULL, NULL, NULL);
    return status;
}

static enum status commit(struct store *store, const struct transaction *transaction,
                          struct head *head, struct error *error)
{
    struct sqlite_store *self = (struct sqlite_store *)store;
    TRY(run(self, "BEGIN IMMEDIATE", NULL, NULL, error));
    struct arena arena = {0};
    enum status status = apply(self, &arena, transaction, head, error);
    arena_clear(&arena);
    return end_transaction(self, status, error);
}

static const char *lock_path(struct sqlite_store *self, struct arena *arena, const char *owner)
{
    return arena_format(arena, "%s/owners/%s", self->folder, path_base(owner));
}

// The kernel drops a lock with its process, so an owner's death shows at once.
static bool owner_is_gone(struct sqlite_store *self, struct arena *arena, const char *owner)
{
    const char *path = lock_path(self, arena, owner);
    int file = open(path, O_RDWR | O_CLOEXEC);
    bool gone = file < 0 || flock(file, LOCK_EX | LOCK_NB) == 0;
    if (gone)
        unlink(path);
    if (file >= 0)
        close(file);
    return gone;
}

static enum status claim_oldest(struct sqlite_store *self, struct arena *arena, struct job_row *row,
                                struct error *error)
{
    if (self->lock < 0) {
        const char *path = lock_path(self, arena, self->owner);
        TRY(folder_make_parent(path, error));
        self->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (self->lock < 0 || flock(self->lock, LOCK_SH) != 0)
            return file_failure(error, path);
    }
    // Jobs are claimed in order, so those of a dead owner are among the first.
    struct results owners = RESULTS(arena, read_row, struct row);
    TRY(run(self,
            "SELECT DISTINCT owner, '' FROM (SELECT owner FROM jobs ORDER BY ticket LIMIT 256)"
            " WHERE owner != ?",
            VALUES({.text = self->owner}), &owners, error));
    for (size_t i = 0; i < owners.count; i++) {
        const char *owner = ((struct row *)owners.items)[i].key;
        if (owner_is_gone(self, arena, owner))
            TRY(run(self, "UPDATE jobs SET owner = NULL WHERE owner = ?", VALUES({.text = owner}),
                    NULL, error));
    }
    struct results found = RESULTS(arena, read_job_row, struct job_row);
    TRY(run(self,
            "UPDATE jobs SET owner = ?, tries = tries + 1 WHERE ticket ="
            " (SELECT ticket FROM jobs WHERE owner IS NULL ORDER BY ticket LIMIT 1)"
            " RETURNING ticket, tries, job",
            VALUES({.text = self->owner}), &found, error));
    if (found.count)
        *row = *(struct job_row *)found.items;
    return STATUS_OK;
}

static enum status claim(struct store *store, struct arena *arena, struct job_row *row,
                         struct error *error)
{
    struct sqlite_store *self = (struct sqlite_store *)store;
    *row = (struct job_row){0};
    TRY(run(self, "BEGIN IMMEDIATE", NULL, NULL, error));
    return end_transaction(self, claim_oldest(self, arena, row, error), error);
}

static enum status release(struct store *store, uint64_t ticket, struct error *error)
{
    struct sqlite_store *self = (struct sqlite_store *)store;
    return run(self, "UPDATE jobs SET owner = NULL WHERE ticket = ? AND owner = ?",
               VALUES({.number = ticket}, {.text = self->owner}), NULL, error);
}

static void close_store(struct store *store)
{
    struct sqlite_store *self = (struct sqlite_store *)store;
    for (size_t i = 0; i < self->prepared_count; i++)
        sqlite3_finalize(self->prepared[i].statement);
    sqlite3_close(self->database);
    if (self->lock >= 0) {
        close(self->lock);
        // The owner's last connection takes the lock file away.
        owner_is_gone(self, &self->arena, self->owner);
    }
    arena_clear(&self->arena);
    free(self);
}

static int wait_for_turn(void *context, int rounds)
{
    (void)context;
    // SQLite's own back-off sleeps for up to 100 ms, far longer than a commit takes.
    clock_sleep(0.001);
    return rounds < PATIENCE_MS;
}

static enum status create_tables(struct sqlite_store *self, struct error *error)
{
    // Changing the journal does not call the busy handler.
    for (int round = 0;
         sqlite3_exec(self->database, "PRAGMA journal_mode = WAL", NULL, NULL, NULL);)
        if (sqlite3_errcode(self->database) != SQLITE_BUSY || !wait_for_turn(NULL, round++))
            return database_failure(self, error);
    TRY(run(self, "BEGIN IMMEDIATE", NULL, NULL, error));
    bool failed = sqlite3_exec(self->database, tables, NULL, NULL, NULL) != SQLITE_OK;
    return end_transaction(self, failed ? database_failure(self, error) : STATUS_OK, error);
}

enum status sqlite_store_open(const struct store_options *options, struct store **store,
                              struct error *error)
{
    static const struct store_backend backend = {.close = close_store,
                                                 .head = head_of,
                                                 .get = get,
                                                 .scan = scan,
                                                 .commit = commit,
                                                 .read_log = read_log,
                                                 .read_jobs = read_jobs,
                                                 .claim = claim,
                                                 .release = release};
    struct sqlite_store *self = NEW(struct sqlite_store);
    *store = &self->store;
    self->store.backend = &backend;
    self->lock = -1;
    self->folder = arena_text(&self->arena, options->place);
    self->owner = arena_text(&self->arena, options->owner);
    // "./" keeps SQLite from reading a folder named "file:..." as a URI.
    self->path = arena_format(&self->arena, "%s%s/library.db",
                              strncmp(self->folder, "file:", 5) == 0 ? "./" : "", self->folder);
    if (options->create)
        TRY(folder_make(self->folder, error));
    int flags =
        SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (options->create ? SQLITE_OPEN_CREATE : 0);
    if (sqlite3_open_v2(self->path, &self->database, flags, NULL) != SQLITE_OK)
        return database_failure(self, error);
    sqlite3_busy_handler(self->database, wait_for_turn, NULL);

    struct results found = RESULTS(&self->arena, read_job_row, struct job_row);
    TRY(run(self, "SELECT user_version, 0, '' FROM pragma_user_version", NULL, &found, error));
    uint64_t format = found.count ? ((struct job_row *)found.items)->ticket : 0;
    TRY(store_check_format(format, error));
    TRY(run(self, "PRAGMA synchronous = FULL", NULL, NULL, error));
    if (format == 0)
        TRY(create_tables(self, error));

    struct results ids = RESULTS(&self->arena, read_row, struct row);
    TRY(run(self, "SELECT hex(library), '' FROM head", NULL, &ids, error));
    if (ids.count != 1 || !digest_parse(((struct row *)ids.items)->key, &self->store.library))
        return FAIL(error, STATUS_INVALID, "%s: the library has no id", self->path);
    return STATUS_OK;
}
