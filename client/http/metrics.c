// The routes for monitors: /metrics in Prometheus's text format, and /healthz, whose code says
// whether a search would now be complete. Both come from the broker's status.
#include "client/http/routes.h"

// Prometheus has it that the name of a counter, and of nothing else, ends in _total.
static void write_metric(struct buffer *out, const char *name, const char *help, double value)
{
    const char *type = text_ends_with(name, "_total") ? "counter" : "gauge";
    buffer_format(out, "# HELP akin_%s %s.\n", name, help);
    buffer_format(out, "# TYPE akin_%s %s\n", name, type);
    buffer_format(out, "akin_%s %.15g\n", name, value);
}

static void write_count(struct buffer *out, const char *name, const char *help, uint64_t count)
{
    write_metric(out, name, help, (double)count);
}

static void write_gauges(struct buffer *out, const struct library_status *status)
{
    write_count(out, "parts", "Parts in the library", status->parts);
    write_count(out, "sequence", "Position of the change log", status->sequence);
    write_count(out, "workers", "Workers that this broker hears", status->worker_count);

    const struct shard_status *shards = &status->shards;
    write_count(out, "shards_available", "Shards that a worker holds, of 256", shards->available);
    write_count(out, "shards_replicated", "Shards that two or more workers hold",
                shards->replicated);

    const struct job_status *jobs = &status->jobs;
    write_count(out, "jobs_waiting", "Jobs that this broker is not running", jobs->waiting);
    write_count(out, "jobs_running", "Jobs that this broker is running", jobs->running);
    write_count(out, "jobs_failed", "Jobs that are parked", jobs->failed);
}

static void write_disk(struct buffer *out, const struct disk_status *disk)
{
    write_count(out, "disk_bytes", "Size of the blob folder's disk", disk->total);
    write_count(out, "disk_free_bytes", "Free space on the blob folder's disk", disk->free);
    write_count(out, "disk_reserve_bytes", "Free space at which uploads are refused",
                disk->reserve);
}

static void write_counters(struct buffer *out, const struct counters *counters)
{
    write_count(out, "requests_total", "Requests", counters->requests);
    write_count(out, "busy_total", "Requests refused as busy", counters->busy);
    write_count(out, "errors_total", "Requests answered with an error", counters->errors);

    write_count(out, "searches_total", "Searches answered", counters->searches);
    write_count(out, "searches_cached_total", "Searches answered from the cache", counters->cached);
    write_count(out, "searches_refreshed_total", "Cached answers brought up to date",
                counters->refreshed);
    write_count(out, "searches_shared_total", "Searches that joined an equal one",
                counters->shared);
    write_count(out, "searches_incomplete_total", "Searches that lacked a shard",
                counters->incomplete);
    write_count(out, "searches_cancelled_total", "Searches whose client left", counters->cancelled);
    write_count(out, "scans_hedged_total", "Scans that were slow enough to hedge",
                counters->hedged);
    write_metric(out, "search_seconds_total", "Time taken by searches", counters->search_seconds);

    write_count(out, "extractions_total", "Files sent to extractors", counters->extractions);
}

static struct http_response text_response(unsigned code, struct bytes text)
{
    return (struct http_response){
        .code = code, .media_type = "text/plain; version=0.0.4; charset=utf-8", .body = text};
}

static struct http_response unavailable_response(struct arena *arena, const struct error *error)
{
    const char *line = arena_format(arena, "%s\n", error->message);
    return text_response(MHD_HTTP_SERVICE_UNAVAILABLE, bytes_of_text(line));
}

static enum status fetch_status(struct http_request *request, struct library_status *status,
                                struct error *error)
{
    return link_call(request->akin.link, &request->arena, MESSAGE_STATUS, NULL, status, error);
}

struct http_response http_answer_metrics(struct http_request *request)
{
    struct library_status status;
    struct error error;
    if (fetch_status(request, &status, &error) != STATUS_OK)
        return unavailable_response(&request->arena, &error);

    struct buffer out = {0};
    write_gauges(&out, &status);
    if (status.disk)
        write_disk(&out, status.disk);
    // They count the requests of all users.
    if (folders_are_all(request->caller.folders))
        write_counters(&out, &status.counters);
    return text_response(MHD_HTTP_OK, buffer_finish(&out, &request->arena));
}

struct http_response http_answer_health(struct http_request *request)
{
    struct library_status status;
    struct error error;
    if (fetch_status(request, &status, &error) != STATUS_OK)
        return unavailable_response(&request->arena, &error);

    const struct shard_status *shards = &status.shards;
    const char *line = arena_format(&request->arena, "%u of %u shards are available\n",
                                    shards->available, shards->total);
    bool is_healthy = shards->available == shards->total;
    return text_response(is_healthy ? MHD_HTTP_OK : MHD_HTTP_SERVICE_UNAVAILABLE,
                         bytes_of_text(line));
}
