// Picks the back end of a store, and passes each call on to it.
#include "broker/store/backend.h"

#include "common/base/text.h"

#include <inttypes.h>
#include <string.h>

bool store_is_redis(const char *place)
{
    return text_starts_with(place, "redis") && strstr(place, "://");
}

enum status store_open(const struct store_options *options, struct store **store,
                       struct error *error)
{
    enum status status;
    if (store_is_redis(options->place))
        status = redis_store_open(options, store, error);
    else
        status = sqlite_store_open(options, store, error);

    if (status != STATUS_OK) {
        store_close(*store);
        *store = NULL;
    }
    return status;
}

void store_close(struct store *store)
{
    if (store)
        store->backend->close(store);
}

enum status store_read_head(struct store *store, struct head *head, struct error *error)
{
    return store->backend->read_head(store, head, error);
}

enum status store_get(struct store *store, struct arena *arena, struct cell *cell,
                      struct error *error)
{
    return store->backend->get(store, arena, cell, error);
}

enum status store_scan(struct store *store, struct arena *arena, const char *table,
                       const char *first, size_t limit, struct row **rows, size_t *count,
                       struct error *error)
{
    return store->backend->scan(store, arena, table, first, limit, rows, count, error);
}

enum status store_commit(struct store *store, const struct transaction *transaction,
                         struct head *head, struct error *error)
{
    TRY(store->backend->commit(store, transaction, head, error));
    if (transaction->raises_format)
        store->format = STORE_FORMAT;
    return STATUS_OK;
}

bool store_reads_may_be_undone(const struct store *store)
{
    return store->backend->reads_may_be_undone && store->backend->reads_may_be_undone(store);
}

enum status store_read_log(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                           struct log_row **rows, size_t *count, struct error *error)
{
    return store->backend->read_log(store, arena, first, limit, rows, count, error);
}

enum status store_read_jobs(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                            struct job_row **rows, size_t *count, struct error *error)
{
    return store->backend->read_jobs(store, arena, first, limit, rows, count, error);
}

enum status store_claim_job(struct store *store, struct arena *arena, struct job_row *row,
                            struct error *error)
{
    return store->backend->claim_job(store, arena, row, error);
}

bool store_claims_lapse(const struct store *store)
{
    return store->backend->renew_claim != NULL;
}

enum status store_renew_claim(struct store *store, uint64_t ticket, struct error *error)
{
    if (!store_claims_lapse(store))
        return STATUS_OK;
    return store->backend->renew_claim(store, ticket, error);
}

enum status store_release_claim(struct store *store, uint64_t ticket, struct error *error)
{
    return store->backend->release_claim(store, ticket, error);
}

enum status store_list_risks(struct store *store, struct arena *arena, const char ***risks,
                             size_t *count, struct error *error)
{
    if (!store->backend->list_risks)
        return STATUS_OK;
    return store->backend->list_risks(store, arena, risks, count, error);
}

enum status store_fail_for_lost_job(const struct job_row *job, struct error *error)
{
    return FAIL(error, STATUS_NOT_FOUND, "job %" PRIu64 " has left the queue meanwhile",
                job->ticket);
}

uint64_t store_new_mark(void)
{
    // Both back ends hold signed numbers, so a mark has only 63 bits.
    return random_id() >> 1;
}
