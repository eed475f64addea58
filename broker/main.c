// The program akin-broker. It runs a broker and, with --http, an HTTP server beside it. That server
// is a client like any other, which reaches the broker inside the process.
#include "broker/broker.h"
#include "client/http/server.h"
#include "common/base/memory.h"
#include "common/settings/service.h"

#include <stdlib.h>
#include <zmq.h>

// The seconds for which the HTTP server keeps asking while the broker is busy or can't reach its
// store. A longer time bridges more trouble, and leaves the user without a word for longer.
static const double http_retry_time = 5;

struct instance {
    void *context; // ZeroMQ's
    struct broker *broker;
    struct server *server; // NULL without --http
};

static void close_instance(void *opened)
{
    struct instance *instance = opened;
    server_stop(instance->server);
    if (instance->broker)
        broker_destroy(instance->broker);
    zmq_ctx_term(instance->context);
    free(instance);
}

static enum status start_http_server(const struct settings *settings, struct instance *instance,
                                     struct error *error)
{
    static const char *endpoints[] = {BROKER_INPROC};
    struct route route = {
        .context = instance->context,
        .endpoints = endpoints,
        .endpoint_count = COUNT_OF(endpoints),
        .retry_for = http_retry_time,
    };
    return server_start(settings, settings->http, &route, &instance->server, error);
}

static enum status open_instance(const struct settings *settings, const struct log *log,
                                 void **opened, struct error *error)
{
    struct instance *instance = NEW(struct instance);
    instance->context = zmq_ctx_new();
    *opened = instance;

    const bool embedded = false;
    enum status status =
        broker_new(settings, log, instance->context, embedded, &instance->broker, error);
    if (status == STATUS_OK && settings->http)
        status = start_http_server(settings, instance, error);
    if (status != STATUS_OK)
        close_instance(instance);
    return status;
}

static void run_instance(void *opened)
{
    struct instance *instance = opened;
    broker_run(instance->broker);
}

static void stop_instance(void *opened)
{
    struct instance *instance = opened;
    broker_stop(instance->broker);
}

static const char usage[] =
    "Usage: akin-broker --store redis://HOST:PORT|DIR [--listen ENDPOINT] [SETTING...]\n\n"
    "Keeps a library, shards it over workers, and answers clients.\n\n"
    "Examples:\n"
    "  $ akin-broker --store /srv/akin\n"
    "  $ akin-broker --store redis://127.0.0.1:6379 --blobs /srv/akin/blobs\n";

int main(int argc, char **argv)
{
    static const struct service service = {
        .name = "akin-broker",
        .program = PROGRAM_BROKER,
        .usage = usage,
        .open = open_instance,
        .run = run_instance,
        .stop = stop_instance,
        .close = close_instance,
    };
    return service_main(&service, argc, argv);
}
