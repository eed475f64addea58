#include "broker/library/outcomes.h"

#include "broker/library/entries.h"
#include "broker/library/handlers.h"
#include "broker/library/thresholds.h"
#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <assert.h>
#include <inttypes.h>

const char *ticket_key(struct arena *arena, uint64_t ticket)
{
    return arena_format(arena, "%020" PRIu64, ticket);
}

// Adds a warning, with the name of the file or the part that it is about.
static void add_warning(struct arena *arena, struct outcome *outcome, const char *name,
                        const char *warning)
{
    *ARENA_PUSH(arena, outcome->warnings, outcome->warning_count) =
        arena_format(arena, "%s: %s", name, warning);
}

struct outcome outcome_from_entry(struct arena *arena, const struct file_entry *entry,
                                  enum outcome_status status)
{
    struct outcome outcome = {.name = entry->name, .status = status, .time = clock_wall()};
    const struct revision *latest = entry_latest(entry);
    if (!latest || status == OUTCOME_SUPERSEDED)
        return outcome;

    outcome.revision = latest->number;
    EACH_IN (warning, latest->extracted.warnings, latest->extracted.warning_count)
        add_warning(arena, &outcome, entry->name, *warning);

    EACH_IN (part, latest->extracted.parts, latest->extracted.part_count) {
        if (!revision_lists_part(latest, part))
            continue;
        const char *name = part_name(arena, entry->name, part);
        *ARENA_PUSH(arena, outcome.parts, outcome.part_count) = name;
        EACH_IN (warning, part->warnings, part->warning_count)
            add_warning(arena, &outcome, name, *warning);
    }
    return outcome;
}

struct cell outcome_cell(struct arena *arena, uint64_t ticket, struct outcome outcome)
{
    assert(ticket > 0);
    outcome.ticket = ticket;
    return (struct cell){
        .table = TABLE_OUTCOMES,
        .key = ticket_key(arena, ticket),
        .value = pack(arena, &outcome_schema, &outcome),
    };
}

// Answers for the first page of the tickets, and leaves out the jobs that have not ended yet.
enum status handle_outcomes(struct store_session *session, struct request *request,
                            struct error *error)
{
    struct arena *arena = &request->arena;
    const struct ticket_list *asked = request->body;
    struct outcome_list *found = request->reply;

    // The queue is read first, so a job that ends meanwhile is seen in one place or the other.
    struct head head;
    TRY(request_read_head(session, request, &head, error));

    for (size_t i = 0; i < asked->ticket_count && i < ROWS_PER_PAGE; i++) {
        struct cell cell = {.table = TABLE_OUTCOMES, .key = ticket_key(arena, asked->tickets[i])};
        struct outcome outcome;
        TRY(store_session_read(session, arena, &cell, &outcome_schema, &outcome, error));
        if (cell.value.size)
            *ARENA_PUSH(arena, found->outcomes, found->outcome_count) = outcome;
        else if (head.jobs == 0)
            return FAIL(error, STATUS_NOT_FOUND,
                        "the outcome of job %" PRIu64 " is no longer known", asked->tickets[i]);
    }
    return STATUS_OK;
}

// An outcome that can't be read does not count as older.
static bool is_older(struct arena *arena, const struct row *row, double time)
{
    struct outcome outcome;
    struct error ignored;
    return unpack(arena, row->value, &outcome_schema, &outcome, &ignored) == STATUS_OK &&
           outcome.time < time;
}

// Deletes the old outcomes at the start of the table, up to a page of them.
static enum status delete_old_page(struct store_session *session, struct request *request,
                                   struct arena *arena, double time, size_t *deleted,
                                   struct error *error)
{
    struct row *rows;
    size_t count;
    TRY(store_scan(session->store, arena, TABLE_OUTCOMES, "", ROWS_PER_PAGE, &rows, &count, error));

    struct cell deletions[ROWS_PER_PAGE];
    size_t old = 0;
    while (old < count && is_older(arena, &rows[old], time)) {
        deletions[old] = (struct cell){.table = TABLE_OUTCOMES, .key = rows[old].key};
        old++;
    }
    *deleted = old;
    if (old == 0)
        return STATUS_OK;

    struct transaction transaction = {.writes = deletions, .write_count = old};
    return request_commit(session, request, &transaction, NULL, error);
}

enum status outcomes_delete_before(struct store_session *session, struct request *request,
                                   double time, struct error *error)
{
    size_t deleted = 0;
    do {
        struct arena arena = {0};
        enum status status = delete_old_page(session, request, &arena, time, &deleted, error);
        arena_clear(&arena);
        TRY(status);
    } while (deleted == ROWS_PER_PAGE);
    return STATUS_OK;
}
