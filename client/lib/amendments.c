#include "client/lib/amendments.h"

#include "common/base/clock.h"

// Seconds between two tries of the amendments that wait for check-ins. The broker reads its queue
// for each, and the user waits half of this for nothing.
static const double retry_interval = 0.1;

struct moved_file {
    const char *from, *to;
};

struct edited_file {
    const char *name; // of a file, or of one part
    enum outcome_status status;
};

SCHEMA(moved_file, SCHEMA_MAP, FIELD(moved_file, from), FIELD(moved_file, to));

SCHEMA(edited_file, SCHEMA_MAP, FIELD(edited_file, name),
       FIELD(edited_file, status, .choices = outcome_status_names));

struct sender {
    struct run *run;
    enum message_type type;
    amendment_visitor *visit;
    struct amendments waiting; // for check-ins
};

void amendments_append(struct arena *arena, struct amendments *amendments,
                       struct amendment amendment)
{
    *ARENA_PUSH(arena, amendments->items, amendments->count) = amendment;
}

static enum status send_list(struct sender *sender, struct arena *scratch,
                             const struct amendment_list *list, struct error *error)
{
    struct run *run = sender->run;
    struct outcome_list reply;
    TRY(link_call(run->akin->link, scratch, sender->type, list, &reply, error));
    if (reply.outcome_count != list->amendment_count)
        return FAIL(error, STATUS_INTERNAL, "the broker did not answer for each file");

    for (size_t i = 0; i < reply.outcome_count; i++) {
        const struct outcome *outcome = &reply.outcomes[i];
        if (outcome->failure) {
            run_append(run, "errors", json_of(&failure_schema, outcome->failure));
        } else if (outcome->status == OUTCOME_QUEUED) {
            amendments_append(run->arena, &sender->waiting, list->amendments[i]);
        } else {
            run->success_count++;
            if (sender->visit)
                sender->visit(run, &list->amendments[i], outcome);
        }
    }
    return STATUS_OK;
}

// Tries each amendment once, and leaves those that have to wait in the sender.
static enum status send_once(struct sender *sender, struct amendments amendments,
                             struct error *error)
{
    sender->waiting = (struct amendments){0};
    for (size_t first = 0; first < amendments.count; first += MOST_AMENDMENTS) {
        size_t left = amendments.count - first;
        struct amendment_list list = {
            .id = random_id(),
            .amendments = &amendments.items[first],
            .amendment_count = left < MOST_AMENDMENTS ? left : MOST_AMENDMENTS,
        };
        struct arena scratch = {0};
        enum status status = send_list(sender, &scratch, &list, error);
        arena_clear(&scratch);
        TRY(status);
    }
    return STATUS_OK;
}

static enum status check_that_a_worker_runs(const struct sender *sender, struct error *error)
{
    struct library_status status;
    TRY(run_call(sender->run, MESSAGE_STATUS, NULL, &status, error));
    if (status.worker_count == 0)
        return FAIL(error, STATUS_UNAVAILABLE,
                    "a check-in of %s is queued, and no worker is running; try again once one is",
                    sender->waiting.items[0].name);
    return STATUS_OK;
}

enum status amendments_send(struct run *run, enum message_type type, struct amendments amendments,
                            amendment_visitor *visit, struct error *error)
{
    struct sender sender = {.run = run, .type = type, .visit = visit};
    TRY(send_once(&sender, amendments, error));

    // An embedded library gets a worker only now, since loading one takes time.
    if (sender.waiting.count > 0)
        TRY(session_connect(run->akin, NEEDS_LIBRARY | NEEDS_WORKER, error));

    double workers_checked_at = clock_steady();
    while (sender.waiting.count > 0) {
        if (clock_steady() - workers_checked_at >= run->akin->settings.timeout) {
            TRY(check_that_a_worker_runs(&sender, error));
            workers_checked_at = clock_steady();
        }
        TRY(run_sleep(run, retry_interval, error));
        TRY(send_once(&sender, sender.waiting, error));
    }
    return STATUS_OK;
}

void amendment_list_removed(struct run *run, const struct amendment *amendment,
                            const struct outcome *outcome)
{
    (void)amendment;
    EACH_IN (part, outcome->parts, outcome->part_count)
        run_append(run, "removed", json_of_text(*part));
}

void amendment_list_moved(struct run *run, const struct amendment *amendment,
                          const struct outcome *outcome)
{
    (void)outcome;
    struct moved_file moved = {.from = amendment->name, .to = amendment->to};
    run_append(run, "moved", json_of(&moved_file_schema, &moved));
}

void amendment_list_edited(struct run *run, const struct amendment *amendment,
                           const struct outcome *outcome)
{
    (void)amendment;
    struct edited_file edited = {.name = outcome->name, .status = outcome->status};
    run_append(run, "files", json_of(&edited_file_schema, &edited));
}
