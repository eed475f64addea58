// A connection to an SQLite database, which runs a statement in one call:
//
//     struct sql_rows found = SQL_ROWS(arena, read_job_row, struct job_row);
//     TRY(sql_run(link, "SELECT ... WHERE ticket >= ?", SQL_VALUES({.number = 7}), &found, error));
//
// It belongs to one thread at a time. Where another connection has the database locked, it waits.
// Errors name the file.
#pragma once

#include "common/base/buffer.h"

#include <sqlite3.h>

struct sqlite_link;

enum sqlite_mode {
    SQLITE_MODE_CREATE, // It makes the database if there is none.
    SQLITE_MODE_WRITE,
    SQLITE_MODE_READ, // It writes nothing, not even SQLite's own files beside the database.
};

// Sets `link` even when it fails, and the caller then closes it. The path must outlast the link.
enum status sqlite_link_open(const char *path, enum sqlite_mode mode, struct sqlite_link **link,
                             struct error *error);

// The link may be NULL.
void sqlite_link_close(struct sqlite_link *link);

// Switches the database to a write-ahead log, with which readers and the writer don't block each
// other. The file remembers that.
enum status sqlite_link_use_wal(struct sqlite_link *link, struct error *error);

// The value of a `?`. It is the text if that is set, else the blob if that is set, else the number.
struct sql_value {
    const char *text;
    const struct bytes *blob;
    uint64_t number;
};

#define SQL_VALUES(...) ((const struct sql_value[]){__VA_ARGS__})

// Fills one item of a list from the current row of a statement.
typedef void sql_row_reader(sqlite3_stmt *row, struct arena *arena, void *item);

// Collects the rows of a statement as a list of items of one type.
struct sql_rows {
    struct arena *arena;
    sql_row_reader *read;
    size_t item_size;
    void *items;
    size_t count;
};

#define SQL_ROWS(in_arena, reader, type)                                                           \
    ((struct sql_rows){.arena = (in_arena), .read = (reader), .item_size = sizeof(type)})

// These read a column of the current row. The bytes are a copy.
uint64_t sql_number(sqlite3_stmt *row, int column);
struct bytes sql_bytes(sqlite3_stmt *row, int column, struct arena *arena);

// Runs one statement, with a value for each `?`. `values` and `rows` may be NULL.
// The statement is prepared once and then found by the address of its text, which therefore has to
// be a constant.
enum status sql_run(struct sqlite_link *link, const char *sql, const struct sql_value *values,
                    struct sql_rows *rows, struct error *error);

// Runs several statements that take no values.
enum status sql_run_script(struct sqlite_link *link, const char *sql, struct error *error);

// Gives how many rows the last INSERT, UPDATE or DELETE changed.
uint64_t sql_changed_rows(struct sqlite_link *link);

// Begins a transaction that holds the write lock from its start, so that what it reads stays true.
enum status sql_begin(struct sqlite_link *link, struct error *error);

// Commits if `status` is STATUS_OK, and rolls back otherwise. It gives the first failure.
enum status sql_end(struct sqlite_link *link, enum status status, struct error *error);
