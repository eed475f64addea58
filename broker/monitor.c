#include "broker/monitor.h"

#include "broker/access.h"
#include "broker/broker.h"
#include "common/base/memory.h"
#include "common/protocol/link.h"

#include <microhttpd.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>

struct monitor {
    struct MHD_Daemon *daemon;
    struct link *link;
    atomic_bool closing;
};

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

static unsigned write_page(struct monitor *monitor, struct arena *arena, const char *path,
                           struct buffer *page)
{
    struct library_status status;
    struct error error;
    if (!text_equal(path, "/metrics") && !text_equal(path, "/healthz")) {
        buffer_format(page, "there is only /metrics and /healthz\n");
        return MHD_HTTP_NOT_FOUND;
    }
    if (link_call(monitor->link, arena, MESSAGE_STATUS, NULL, &status, &error) != STATUS_OK) {
        buffer_format(page, "%s\n", error.message);
        return MHD_HTTP_SERVICE_UNAVAILABLE;
    }
    if (text_equal(path, "/metrics")) {
        write_metrics(page, &status);
        return MHD_HTTP_OK;
    }
    buffer_format(page, "%u of %u shards are available\n", status.shards.available,
                  status.shards.total);
    return status.shards.available == status.shards.total ? MHD_HTTP_OK
                                                          : MHD_HTTP_SERVICE_UNAVAILABLE;
}

static enum MHD_Result answer(void *monitor, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **state)
{
    (void)method, (void)version, (void)upload, (void)upload_size, (void)state;
    struct arena arena = {0};
    struct buffer page = {0};
    unsigned code = write_page(monitor, &arena, path, &page);
    struct MHD_Response *response =
        MHD_create_response_from_buffer(page.size, page.data, MHD_RESPMEM_MUST_COPY);
    MHD_add_response_header(response, "Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    enum MHD_Result result = MHD_queue_response(connection, code, response);
    MHD_destroy_response(response);
    buffer_clear(&page);
    arena_clear(&arena);
    return result;
}

enum status monitor_new(const struct settings *settings, void *context, struct monitor **monitor,
                        struct error *error)
{
    static const char *endpoints[] = {BROKER_INPROC};
    const char *address = settings->http, *colon = strrchr(address, ':');
    char host[256];
    struct addrinfo *found;
    int bracket = address[0] == '[';
    snprintf(host, sizeof host, "%.*s", colon ? (int)(colon - address) - 2 * bracket : 0,
             address + bracket);
    if (host[0] && !text_equal(host, "localhost") && !address_is_local(address) &&
        !settings->insecure)
        return FAIL(error, STATUS_USAGE,
                    "--http %s is beyond loopback and has no keys: give --insecure, or use a proxy",
                    address);
    if (getaddrinfo(host[0] && !text_equal(host, "localhost") ? host : "127.0.0.1",
                    colon ? colon + 1 : address, &(struct addrinfo){.ai_socktype = SOCK_STREAM},
                    &found) != 0)
        return FAIL(error, STATUS_USAGE, "--http takes HOST:PORT, not '%s'", address);

    *monitor = NEW(struct monitor);
    (*monitor)->link = link_new(&(struct route){.context = context,
                                                .endpoints = endpoints,
                                                .endpoint_count = 1,
                                                .cancelled = &(*monitor)->closing});
    (*monitor)->daemon = MHD_start_daemon(
        MHD_USE_AUTO_INTERNAL_THREAD | (found->ai_family == AF_INET6 ? MHD_USE_IPv6 : 0), 0, NULL,
        NULL, answer, *monitor, MHD_OPTION_SOCK_ADDR, found->ai_addr, MHD_OPTION_CONNECTION_TIMEOUT,
        10U, MHD_OPTION_END);
    freeaddrinfo(found);
    return (*monitor)->daemon ? STATUS_OK : FAIL(error, STATUS_IO, "can't listen at %s", address);
}

void monitor_destroy(struct monitor *monitor)
{
    if (!monitor)
        return;
    monitor->closing = true;
    if (monitor->daemon)
        MHD_stop_daemon(monitor->daemon);
    link_destroy(monitor->link);
    free(monitor);
}
