#include "broker/library/outcomes.h"

#include "broker/library/entries.h"
#include "broker/library/handlers.h"
#include "broker/library/thresholds.h"
#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <assert.h>
#include <inttypes.h>

// The seconds for which an outcome is kept: a day, for a client that comes back to ask.
static const double outcome_lifetime = 86400;

// So that the table does not outgrow the catalog on a busy day, only the newest outcomes are kept
// that long: one for each part in the library, and at least this many. The others last one lease.
enum { LEAST_OUTCOMES_KEPT = 256 };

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

uint64_t job_mark_of(struct bytes job)
{
    // JSON and some readers of MessagePack have only signed numbers, and 0 stands for no mark.
    return quick_hash(job.data, job.size, 0) >> 1 | 1;
}

struct cell outcome_cell(struct arena *arena, const struct job_row *job, struct outcome outcome)
{
    assert(job->ticket > 0);
    outcome.ticket = job->ticket;
    outcome.job_mark = job_mark_of(job->job);
    return (struct cell){
        .table = TABLE_OUTCOMES,
        .key = ticket_key(arena, job->ticket),
        .value = pack(arena, &outcome_schema, &outcome),
    };
}

// Another user may have checked the file in, who saw copies in other folders.
static void confine_copies(struct folders folders, struct outcome *outcome)
{
    size_t kept = 0;
    EACH_IN (copy, outcome->copies, outcome->copy_count)
        if (folders_hold(folders, copy->same_as))
            outcome->copies[kept++] = *copy;
    outcome->copy_count = kept;
}

static enum status try_to_answer(struct store_session *session, struct request *request,
                                 struct error *error)
{
    struct arena *arena = &request->arena;
    const struct ticket_list *asked = request->body;
    struct outcome_list *found = request->reply;
    *found = (struct outcome_list){0};

    // The queue is read first, so a job that ends meanwhile is seen in one place or the other.
    struct head head;
    TRY(request_read_head(session, request, &head, error));

    struct cell *cells = NULL;
    size_t cell_count = 0;
    for (size_t i = 0; i < asked->ticket_count && i < ROWS_PER_PAGE; i++) {
        struct cell cell = {.table = TABLE_OUTCOMES, .key = ticket_key(arena, asked->tickets[i])};
        struct outcome outcome;
        TRY(store_session_read(session, arena, &cell, &outcome_schema, &outcome, error));
        if (cell.value.size && folders_hold(request->caller.folders, outcome.name)) {
            confine_copies(request->caller.folders, &outcome);
            *ARENA_PUSH(arena, found->outcomes, found->outcome_count) = outcome;
            *ARENA_PUSH(arena, cells, cell_count) = cell;
        } else if (head.jobs == 0) {
            return FAIL(error, STATUS_NOT_FOUND,
                        "the outcome of job %" PRIu64 " is no longer known", asked->tickets[i]);
        }
    }

    // A client that is told "added" must find the file, even straight after a failover.
    if (cell_count == 0 || !store_reads_may_be_undone(session->store))
        return STATUS_OK;
    struct transaction transaction = {.guards = cells, .guard_count = cell_count};
    return request_commit(session, request, &transaction, NULL, error);
}

// Answers for the first page of the tickets, and leaves out the jobs that have not ended yet.
enum status handle_outcomes(struct store_session *session, struct request *request,
                            struct error *error)
{
    return request_retry_on_conflict(session, request, try_to_answer, error);
}

// Which outcomes have expired. The times are in seconds since 1970.
struct expiry {
    double all_before;
    double surplus_before; // for those up to the last surplus ticket
    uint64_t last_surplus_ticket;
};

static bool has_expired(const struct expiry *expiry, const struct outcome *outcome)
{
    if (outcome->ticket <= expiry->last_surplus_ticket)
        return outcome->time < expiry->surplus_before;
    return outcome->time < expiry->all_before;
}

// Gives how many of the first rows can be deleted. One that can't be read has no time of its own,
// and goes together with the next that can, or with a whole page of its kind.
static size_t count_expired(struct arena *arena, const struct expiry *expiry,
                            const struct row *rows, size_t count)
{
    size_t expired = 0;
    for (size_t i = 0; i < count; i++) {
        struct outcome outcome;
        struct error ignored;
        if (unpack(arena, rows[i].value, &outcome_schema, &outcome, &ignored) != STATUS_OK)
            continue;
        if (!has_expired(expiry, &outcome))
            return expired;
        expired = i + 1;
    }
    if (expired == 0 && count == ROWS_PER_PAGE)
        return count;
    return expired;
}

// Deletes the expired outcomes at the start of the table, up to a page of them.
static enum status delete_expired_page(struct store_session *session, struct request *request,
                                       struct arena *arena, const struct expiry *expiry,
                                       size_t *deleted, struct error *error)
{
    struct row *rows;
    size_t count;
    TRY(store_scan(session->store, arena, TABLE_OUTCOMES, "", ROWS_PER_PAGE, &rows, &count, error));
    *deleted = count_expired(arena, expiry, rows, count);
    if (*deleted == 0)
        return STATUS_OK;

    struct cell deletions[ROWS_PER_PAGE];
    for (size_t i = 0; i < *deleted; i++)
        deletions[i] = (struct cell){.table = TABLE_OUTCOMES, .key = rows[i].key};
    struct transaction transaction = {.writes = deletions, .write_count = *deleted};
    return request_commit(session, request, &transaction, NULL, error);
}

// Most of the time nothing has expired, and the first row shows that.
static enum status may_have_expired(struct store_session *session, struct arena *arena,
                                    const struct expiry *expiry, bool *may, struct error *error)
{
    struct row *rows;
    size_t count;
    TRY(store_scan(session->store, arena, TABLE_OUTCOMES, "", 1, &rows, &count, error));
    *may = false;
    if (count == 0)
        return STATUS_OK;

    struct outcome first;
    struct error ignored;
    *may = unpack(arena, rows[0].value, &outcome_schema, &first, &ignored) != STATUS_OK ||
           has_expired(expiry, &first);
    return STATUS_OK;
}

enum status outcomes_expire(struct store_session *session, struct request *request,
                            struct error *error)
{
    struct head head;
    TRY(request_read_head(session, request, &head, error));
    uint64_t ended = head.ticket - head.jobs;
    uint64_t kept = head.parts > LEAST_OUTCOMES_KEPT ? head.parts : LEAST_OUTCOMES_KEPT;
    struct expiry expiry = {
        .all_before = clock_wall() - outcome_lifetime,
        .surplus_before = clock_wall() - session->library->settings->lease,
        .last_surplus_ticket = ended > kept ? ended - kept : 0,
    };

    bool goes_on;
    TRY(may_have_expired(session, &request->arena, &expiry, &goes_on, error));
    while (goes_on) {
        struct arena arena = {0};
        size_t deleted = 0;
        enum status status =
            delete_expired_page(session, request, &arena, &expiry, &deleted, error);
        arena_clear(&arena);
        TRY(status);
        goes_on = deleted > 0;
    }
    return STATUS_OK;
}
