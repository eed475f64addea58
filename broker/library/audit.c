#include "broker/library/audit.h"

#include "broker/library/refusal_budget.h"
#include "broker/library/thresholds.h"
#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

// The bytes that are kept of a user's text. A name in the library always fits.
enum { LONGEST_TEXT = 1200 };

// One run of audit_expire deletes at most this many pages, so that other upkeep gets its turn.
enum { MOST_PAGES_EXPIRED = 16 };

// The seconds for which events are kept until `keep-audit` is set: 400 days, so that a yearly
// review finds all of its year. The setting's help says so too.
static const double default_retention = 400 * 86400.0;

// A key has the time in microseconds, and room for that up to the year 5000.
static const double microseconds_per_second = 1e6;
static const double latest_time = 1e11 - 1;

// It holds `keep-audit` as it was last set, as text. Each command has its own settings for an
// embedded library, and one that lacks this must not cut the log short.
static const struct cell retention_cell = {.table = TABLE_STATE, .key = "keep-audit"};

const char *audit_key(struct arena *arena, double time, uint64_t id)
{
    double microseconds = round(fmin(fmax(time, 0), latest_time) * microseconds_per_second);
    return arena_format(arena, "%017" PRIu64 "%016" PRIx64, (uint64_t)microseconds, id);
}

static const char *bounded(struct arena *arena, const char *text)
{
    if (text && strlen(text) > LONGEST_TEXT)
        text = arena_format(arena, "%.*s…", LONGEST_TEXT, text);
    return text ? text_as_utf8(arena, text) : NULL;
}

static struct cell cell_of(struct arena *arena, struct audit_event event)
{
    const char **texts[] = {&event.user,    &event.on_behalf_of, &event.operation,
                            &event.subject, &event.to,           &event.detail};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = bounded(arena, *texts[i]);
    event.time = clock_wall();
    event.id = random_id();
    return (struct cell){
        .table = TABLE_AUDIT,
        .key = audit_key(arena, event.time, event.id),
        .value = pack(arena, &audit_event_schema, &event),
    };
}

static struct audit_event completed(const struct request *request, struct audit_event event)
{
    event.user = request->caller.name;
    event.on_behalf_of = request->caller.on_behalf_of;
    if (!event.operation)
        event.operation = request->operation;
    if (!event.outcome)
        event.outcome = "done";
    return event;
}

struct cell audit_cell(struct request *request, struct audit_event event)
{
    return cell_of(&request->arena, completed(request, event));
}

struct cell audit_cell_of_job(struct arena *arena, const struct job *job,
                              const struct outcome *outcome)
{
    struct audit_event event = {
        .user = job->user,
        .operation = "add",
        .subject = job->name,
        .outcome = outcome_status_names[outcome->status],
    };
    if (outcome->failure)
        event.detail = status_names[outcome->failure->code];
    else if (outcome->revision > 0)
        event.detail = arena_format(arena, "revision %" PRIu32, outcome->revision);
    return cell_of(arena, event);
}

static void log_unstored(const struct log *log, const struct request *request,
                         struct audit_event event)
{
    // Percent-encoding keeps a space in one field from starting another.
    struct arena arena = {0};
    event = completed(request, event);
    const char *fields[] = {event.user, event.operation, event.subject, event.outcome};
    EACH_IN (field, fields, COUNT_OF(fields))
        *field = text_with_percent(&arena, *field ? *field : "-", "-._/@#");
    log_event(log, LOG_WARNING, "audit_not_stored", request->id, "%s %s %s %s", fields[0],
              fields[1], fields[2], fields[3]);
    arena_clear(&arena);
}

enum status audit_record(struct store_session *session, struct request *request,
                         struct audit_event event, struct error *error)
{
    bool is_read_only = session->library->store_options.read_only;
    struct cell cell = audit_cell(request, event);
    struct guarded_writes cells = {.writes = &cell, .write_count = 1};
    if (!is_read_only && store_session_commit(session, &cells, error) == STATUS_OK)
        return STATUS_OK;

    log_unstored(session->library->log, request, event);
    if (is_read_only || caller_is_trusted(&request->caller))
        return STATUS_OK;
    error_wrap(error, "the audit log can't be written");
    return error->code;
}

void audit_refusal(struct store_session *session, struct request *request, struct audit_event event)
{
    unsigned left = refusal_budget_take(session->library->refusal_budget, request->caller.name);
    if (left == 0)
        return;
    if (left == 1)
        event.detail = "this user's further refusals are left out for up to a minute";
    if (!event.outcome)
        event.outcome = status_names[STATUS_DENIED];

    struct error ignored;
    audit_record(session, request, event, &ignored);
}

void audit_if_outside(struct store_session *session, struct request *request, const char *name)
{
    // The name of one of the caller's own folders is not in them, and yet is no trespass.
    if (name && !folders_hold(request->caller.folders, arena_format(&request->arena, "%s/", name)))
        audit_refusal(session, request,
                      (struct audit_event){.subject = name, .detail = "outside their folders"});
}

static enum status read_retention(struct store_session *session, struct arena *arena,
                                  double *retention, struct error *error)
{
    struct cell cell = retention_cell;
    TRY(store_get(session->store, arena, &cell, error));
    if (!cell.value.size || !text_to_number((const char *)cell.value.data, retention))
        *retention = default_retention;
    double given = session->library->settings->keep_audit;
    if (given <= 0 || given == *retention)
        return STATUS_OK;

    *retention = given;
    cell.value = bytes_of_text(text_of_exact_number(arena, given));
    return store_session_commit(session,
                                &(struct guarded_writes){.writes = &cell, .write_count = 1}, error);
}

// Deletes those of the first rows whose keys come before `end`.
static enum status delete_before(struct store_session *session, struct arena *arena,
                                 const char *end, size_t row_count, bool *deleted_all,
                                 struct error *error)
{
    struct row *rows;
    size_t count;
    TRY(store_scan(session->store, arena, TABLE_AUDIT, "", row_count, &rows, &count, error));

    struct guarded_writes deletions = {0};
    for (size_t i = 0; i < count && strcmp(rows[i].key, end) < 0; i++)
        *ARENA_PUSH(arena, deletions.writes, deletions.write_count) =
            (struct cell){.table = TABLE_AUDIT, .key = rows[i].key};
    *deleted_all = deletions.write_count == row_count;
    return deletions.write_count > 0 ? store_session_commit(session, &deletions, error) : STATUS_OK;
}

enum status audit_expire(struct store_session *session, struct arena *arena, struct error *error)
{
    double retention;
    TRY(read_retention(session, arena, &retention, error));
    const char *end = audit_key(arena, clock_wall() - retention, 0);

    // Most of the time nothing has expired, and the first row shows that.
    bool goes_on;
    TRY(delete_before(session, arena, end, 1, &goes_on, error));
    for (int page = 0; goes_on && page < MOST_PAGES_EXPIRED; page++)
        TRY(delete_before(session, arena, end, ROWS_PER_PAGE, &goes_on, error));
    return STATUS_OK;
}
