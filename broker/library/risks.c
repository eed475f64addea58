#include "broker/library/risks.h"

#include "common/base/clock.h"

#include <string.h>

enum status risks_list(struct store *store, struct arena *arena, const char ***risks, size_t *count,
                       struct error *error)
{
    enum status status = store_list_risks(store, arena, risks, count, error);
    if (status == STATUS_OK || status == STATUS_UNAVAILABLE)
        return status;
    *ARENA_PUSH(arena, *risks, *count) =
        arena_format(arena, "it is not known whether Redis can lose check-ins: %s", error->message);
    return STATUS_OK;
}

static void log_if_changed(const struct log *log, struct risk_watch *watch, const char **risks,
                           size_t count)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++)
        hash = quick_hash(risks[i], strlen(risks[i]), hash);
    if (hash == watch->logged)
        return;

    watch->logged = hash;
    for (size_t i = 0; i < count; i++)
        log_event(log, LOG_WARNING, "store_at_risk", 0, "%s", risks[i]);
    if (count == 0)
        log_event(log, LOG_INFO, "store_is_safe", 0, "Redis is now set up to keep check-ins");
}

enum status risks_log_changes(struct store *store, const struct library *library,
                              struct risk_watch *watch, struct error *error)
{
    if (clock_steady() < watch->next_look_at)
        return STATUS_OK;

    struct arena arena = {0};
    const char **risks = NULL;
    size_t count = 0;
    enum status status = risks_list(store, &arena, &risks, &count, error);
    if (status == STATUS_OK) {
        log_if_changed(library->log, watch, risks, count);
        watch->next_look_at = clock_steady() + library->settings->lease;
    }
    arena_clear(&arena);
    return status;
}
