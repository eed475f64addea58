#include "broker/store/sqlite_link.h"

#include "broker/store/sqlite_reader.h"
#include "common/base/clock.h"
#include "common/base/memory.h"

#include <stdlib.h>

// The seconds between tries at a locked database. SQLite's own back-off would sleep for up to
// 100 ms, far longer than a commit takes.
static const double lock_retry_interval = 0.001;

// That makes about 30 seconds, after which the lock's holder is taken to be stuck.
enum { MOST_LOCK_RETRIES = 30000 };

// How often a reader who may not write runs a statement again because a writer came or went.
enum { MOST_READ_TRIES = 1000 };

struct prepared_statement {
    const char *sql;
    sqlite3_stmt *statement;
};

struct sqlite_link {
    struct arena arena;
    const char *path;
    sqlite3 *database;
    struct prepared_statement *prepared;
    size_t prepared_count;

    bool only_reads;
    struct database_files files; // as it found them, where it only reads
};

// Reports the failure of the last call to SQLite.
static enum status database_failure(struct sqlite_link *link, struct error *error)
{
    error_set(error, STATUS_IO, "%s", sqlite3_errmsg(link->database));
    error_blame(error, link->path);
    return STATUS_IO;
}

// This is SQLite's busy handler. It sleeps, and gives whether to try again.
static int wait_for_lock(void *context, int retries)
{
    (void)context;
    clock_sleep(lock_retry_interval);
    return retries < MOST_LOCK_RETRIES;
}

static enum status finish_opening(struct sqlite_link *link, int code, struct error *error)
{
    if (code != SQLITE_OK)
        return database_failure(link, error);
    sqlite3_busy_handler(link->database, wait_for_lock, NULL);
    return STATUS_OK;
}

static enum status open_for_reading(struct sqlite_link *link, struct error *error)
{
    return finish_opening(link, sqlite_reader_open(link->path, &link->files, &link->database),
                          error);
}

enum status sqlite_link_open(const char *path, enum sqlite_mode mode, struct sqlite_link **link,
                             struct error *error)
{
    *link = NEW(struct sqlite_link);
    (*link)->path = path;
    (*link)->only_reads = mode == SQLITE_MODE_READ;
    if (mode == SQLITE_MODE_READ)
        return open_for_reading(*link, error);

    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX;
    if (mode == SQLITE_MODE_CREATE)
        flags |= SQLITE_OPEN_CREATE;
    return finish_opening(*link, sqlite3_open_v2(path, &(*link)->database, flags, NULL), error);
}

static void close_database(struct sqlite_link *link)
{
    for (size_t i = 0; i < link->prepared_count; i++)
        sqlite3_finalize(link->prepared[i].statement);
    sqlite3_close(link->database);
    arena_clear(&link->arena);
    link->prepared = NULL;
    link->prepared_count = 0;
    link->database = NULL;
}

void sqlite_link_close(struct sqlite_link *link)
{
    if (!link)
        return;
    close_database(link);
    free(link);
}

enum status sqlite_link_use_wal(struct sqlite_link *link, struct error *error)
{
    // Changing the journal does not call the busy handler, so the waiting is done here.
    int retries = 0;
    while (sqlite3_exec(link->database, "PRAGMA journal_mode = WAL", NULL, NULL, NULL) !=
           SQLITE_OK) {
        if (sqlite3_errcode(link->database) != SQLITE_BUSY || !wait_for_lock(NULL, retries))
            return database_failure(link, error);
        retries++;
    }
    return STATUS_OK;
}

uint64_t sql_number(sqlite3_stmt *row, int column)
{
    return (uint64_t)sqlite3_column_int64(row, column);
}

struct bytes sql_bytes(sqlite3_stmt *row, int column, struct arena *arena)
{
    // SQLite wants the data to be asked for before its size.
    const uint8_t *data = sqlite3_column_blob(row, column);
    size_t size = (size_t)sqlite3_column_bytes(row, column);
    return bytes_copy(arena, (struct bytes){.data = data, .size = size});
}

// Finds the statement among those that are prepared, or prepares it. It gives NULL if that fails.
static sqlite3_stmt *prepare(struct sqlite_link *link, const char *sql)
{
    for (size_t i = 0; i < link->prepared_count; i++)
        if (link->prepared[i].sql == sql)
            return link->prepared[i].statement;

    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(link->database, sql, -1, &statement, NULL) != SQLITE_OK)
        return NULL;
    *ARENA_PUSH(&link->arena, link->prepared, link->prepared_count) =
        (struct prepared_statement){.sql = sql, .statement = statement};
    return statement;
}

// Parameters are numbered from 1. It gives SQLite's result code.
static int bind_value(sqlite3_stmt *statement, int parameter, const struct sql_value *value)
{
    if (value->text)
        return sqlite3_bind_text(statement, parameter, value->text, -1, SQLITE_STATIC);
    if (value->blob)
        return sqlite3_bind_blob64(statement, parameter, value->blob->data, value->blob->size,
                                   SQLITE_STATIC);
    return sqlite3_bind_int64(statement, parameter, (sqlite3_int64)value->number);
}

static bool bind_values(sqlite3_stmt *statement, const struct sql_value *values)
{
    for (int i = 0; i < sqlite3_bind_parameter_count(statement); i++)
        if (bind_value(statement, i + 1, &values[i]) != SQLITE_OK)
            return false;
    return true;
}

static void add_row(struct sql_rows *rows, sqlite3_stmt *statement)
{
    rows->items = arena_grow(rows->arena, rows->items, rows->count, rows->item_size);
    void *item = (char *)rows->items + rows->count * rows->item_size;
    rows->read(statement, rows->arena, item);
    rows->count++;
}

// Gives whether the statement ran to its end.
static bool execute(sqlite3_stmt *statement, const struct sql_value *values, struct sql_rows *rows)
{
    if (values && !bind_values(statement, values))
        return false;

    int code = sqlite3_step(statement);
    while (code == SQLITE_ROW) {
        if (rows)
            add_row(rows, statement);
        code = sqlite3_step(statement);
    }
    return code == SQLITE_DONE;
}

static enum status run_once(struct sqlite_link *link, const char *sql,
                            const struct sql_value *values, struct sql_rows *rows,
                            struct error *error)
{
    sqlite3_stmt *statement = prepare(link, sql);
    if (!statement)
        return database_failure(link, error);

    enum status status = STATUS_OK;
    if (!execute(statement, values, rows))
        status = database_failure(link, error);
    sqlite3_reset(statement);
    return status;
}

// A writer that has only just opened the database has yet to fill in the index of the log.
static bool must_wait_for_index(const struct sqlite_link *link)
{
    int code = sqlite3_extended_errcode(link->database);
    return code == SQLITE_READONLY_RECOVERY || code == SQLITE_READONLY_CANTINIT;
}

// Runs a statement until the files have stayed what the connection takes them for.
static enum status run_as_reader(struct sqlite_link *link, const char *sql,
                                 const struct sql_value *values, struct sql_rows *rows,
                                 struct error *error)
{
    size_t count_before = rows ? rows->count : 0;
    for (int tries = 0; tries < MOST_READ_TRIES; tries++) {
        enum status status = run_once(link, sql, values, rows, error);
        bool must_wait = status != STATUS_OK && must_wait_for_index(link);
        if (!must_wait && sqlite_reader_is_current(link->path, &link->files))
            return status;

        if (rows)
            rows->count = count_before;
        if (must_wait)
            clock_sleep(lock_retry_interval);
        close_database(link);
        TRY(open_for_reading(link, error));
    }
    return FAIL(error, STATUS_BUSY, "%s keeps changing while it is read", link->path);
}

enum status sql_run(struct sqlite_link *link, const char *sql, const struct sql_value *values,
                    struct sql_rows *rows, struct error *error)
{
    if (link->only_reads)
        return run_as_reader(link, sql, values, rows, error);
    return run_once(link, sql, values, rows, error);
}

enum status sql_run_script(struct sqlite_link *link, const char *sql, struct error *error)
{
    if (sqlite3_exec(link->database, sql, NULL, NULL, NULL) != SQLITE_OK)
        return database_failure(link, error);
    return STATUS_OK;
}

uint64_t sql_changed_rows(struct sqlite_link *link)
{
    return (uint64_t)sqlite3_changes(link->database);
}

enum status sql_begin(struct sqlite_link *link, struct error *error)
{
    return sql_run(link, "BEGIN IMMEDIATE", NULL, NULL, error);
}

enum status sql_end(struct sqlite_link *link, enum status status, struct error *error)
{
    if (status == STATUS_OK)
        status = sql_run(link, "COMMIT", NULL, NULL, error);
    if (status != STATUS_OK)
        sqlite3_exec(link->database, "ROLLBACK", NULL, NULL, NULL);
    return status;
}
