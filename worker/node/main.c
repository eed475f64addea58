// akin-worker: runs a worker as a service. service_main handles the flags, the help and signals.
#include "common/base/memory.h"
#include "common/settings/service.h"
#include "worker/node/worker.h"

#include <stdlib.h>
#include <zmq.h>

struct instance {
    void *context; // ZeroMQ's
    struct worker *worker;
};

static void close_worker(void *opened)
{
    struct instance *instance = opened;
    if (instance->worker)
        worker_destroy(instance->worker);
    zmq_ctx_term(instance->context);
    free(instance);
}

static enum status open_worker(const struct settings *settings, const struct log *log,
                               void **opened, struct error *error)
{
    struct instance *instance = NEW(struct instance);
    *opened = instance;
    instance->context = zmq_ctx_new();

    enum status status =
        worker_new(settings, log, instance->context, false, &instance->worker, error);
    if (status != STATUS_OK)
        close_worker(instance);
    return status;
}

static void run_worker(void *opened)
{
    struct instance *instance = opened;
    worker_run(instance->worker);
}

static void stop_worker(void *opened)
{
    struct instance *instance = opened;
    worker_stop(instance->worker);
}

int main(int argc, char **argv)
{
    static const struct service service = {
        .name = "akin-worker",
        .program = PROGRAM_WORKER,
        .usage =
            "Usage: akin-worker --broker ENDPOINT... --dir DIR [SETTING...]\n\n"
            "Holds shards of a library in memory, matches queries and reads files. SIGTERM drains "
            "it.\n\n"
            "Examples:\n  $ akin-worker --broker tcp://127.0.0.1:7470 --dir "
            "/var/lib/akin/worker-1\n",
        .open = open_worker,
        .run = run_worker,
        .stop = stop_worker,
        .close = close_worker,
    };
    return service_main(&service, argc, argv);
}
