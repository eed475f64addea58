// /metrics for Prometheus, and /healthz.
#include "client/http/exchange.h"

static void write_metrics(struct buffer *page, const struct library_status *status)
{
    const struct counters *count = &status->counters;
    const struct {
        const char *name, *help;
        double value;
    } metrics[] = {
        {"parts", "Parts in the library", (double)status->parts},
        {"sequence", "Position of the change log", (double)status->sequence},
        {"workers", "Workers that this broker hears", (double)status->worker_count},
        {"shards_available", "Shards that a worker holds, of 256", status->shards.available},
        {"shards_replicated", "Shards that two or more workers hold", status->shards.replicated},
        {"jobs_waiting", "Jobs that this broker is not running", (double)status->jobs.waiting},
        {"jobs_running", "Jobs that this broker is running", (double)status->jobs.running},
        {"jobs_failed", "Jobs that are parked", (double)status->jobs.failed},
        {"requests_total", "Requests", (double)count->requests},
        {"busy_total", "Requests refused as busy", (double)count->busy},
        {"errors_total", "Requests answered with an error", (double)count->errors},
        {"searches_total", "Searches answered", (double)count->searches},
        {"searches_cached_total", "Searches answered from the cache", (double)count->cached},
        {"searches_refreshed_total", "Cached answers brought up to date", (double)count->refreshed},
        {"searches_shared_total", "Searches that joined an equal one", (double)count->shared},
        {"searches_incomplete_total", "Searches that lacked a shard", (double)count->incomplete},
        {"searches_cancelled_total", "Searches whose client left", (double)count->cancelled},
        {"scans_hedged_total", "Scans that were slow enough to hedge", (double)count->hedged},
        {"search_seconds_total", "Time taken by searches", count->search_seconds},
        {"extractions_total", "Files sent to extractors", (double)count->extractions},
    };
    for (size_t i = 0; i < COUNT_OF(metrics); i++)
        buffer_format(page, "# HELP akin_%s %s.\n# TYPE akin_%s %s\nakin_%s %.15g\n",
                      metrics[i].name, metrics[i].help, metrics[i].name,
                      text_ends_with(metrics[i].name, "_total") ? "counter" : "gauge",
                      metrics[i].name, metrics[i].value);
}

struct answer answer_metrics(struct exchange *exchange)
{
    struct library_status status;
    struct buffer page = {0};
    struct error error;
    bool well = link_call(exchange->akin.link, &exchange->arena, MESSAGE_STATUS, NULL, &status,
                          &error) == STATUS_OK;
    if (!well) {
        buffer_format(&page, "%s\n", error.message);
    } else if (text_equal(exchange->path, "/metrics")) {
        write_metrics(&page, &status);
    } else {
        buffer_format(&page, "%u of %u shards are available\n", status.shards.available,
                      status.shards.total);
        well = status.shards.available == status.shards.total;
    }
    return (struct answer){well ? MHD_HTTP_OK : MHD_HTTP_SERVICE_UNAVAILABLE,
                           "text/plain; version=0.0.4; charset=utf-8",
                           buffer_finish(&page, &exchange->arena), NULL};
}
