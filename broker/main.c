#include "broker/broker.h"
#include "client/http/server.h"
#include "common/base/memory.h"
#include "common/settings/service.h"

#include <stdlib.h>
#include <zmq.h>

struct instance {
    void *context;
    struct broker *broker;
    struct server *server;
};

static void close_broker(void *opened)
{
    struct instance *instance = opened;
    server_stop(instance->server);
    if (instance->broker)
        broker_destroy(instance->broker);
    zmq_ctx_term(instance->context);
    free(instance);
}

static enum status open_broker(const struct settings *settings, const struct log *log,
                               void **opened, struct error *error)
{
    static const char *endpoints[] = {BROKER_INPROC};
    struct instance *instance = *opened = NEW(struct instance);
    instance->context = zmq_ctx_new();
    enum status status =
        broker_new(settings, log, instance->context, false, &instance->broker, error);
    if (status == STATUS_OK && settings->http)
        status = server_start(settings, settings->http,
                              &(struct route){.context = instance->context,
                                              .endpoints = endpoints,
                                              .endpoint_count = 1,
                                              .retry_for = 5},
                              &instance->server, error);
    if (status != STATUS_OK)
        close_broker(instance);
    return status;
}

static void run(void *instance)
{
    broker_run(((struct instance *)instance)->broker);
}

static void stop(void *instance)
{
    broker_stop(((struct instance *)instance)->broker);
}

int main(int argc, char **argv)
{
    static const struct service service = {
        "akin-broker",
        PROGRAM_BROKER,
        "Usage: akin-broker --store redis://HOST:PORT|DIR [--listen ENDPOINT] [SETTING...]\n\n"
        "Keeps a library, shards it over workers, and answers clients.\n\n"
        "Examples:\n  $ akin-broker --store /srv/akin\n"
        "  $ akin-broker --store redis://127.0.0.1:6379 --blobs /srv/akin/blobs\n",
        open_broker,
        run,
        stop,
        close_broker};
    return service_main(&service, argc, argv);
}
