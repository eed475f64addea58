#include "common/base/memory.h"
#include "common/settings/service.h"
#include "worker/node/worker.h"

#include <stdlib.h>
#include <zmq.h>

struct instance {
    void *context;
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
    struct instance *instance = *opened = NEW(struct instance);
    instance->context = zmq_ctx_new();
    enum status status =
        worker_new(settings, log, instance->context, false, &instance->worker, error);
    if (status != STATUS_OK)
        close_worker(instance);
    return status;
}

static void run(void *instance)
{
    worker_run(((struct instance *)instance)->worker);
}

static void stop(void *instance)
{
    worker_stop(((struct instance *)instance)->worker);
}

int main(int argc, char **argv)
{
    static const struct service service = {
        "akin-worker",
        PROGRAM_WORKER,
        "Usage: akin-worker --broker ENDPOINT... --dir DIR [SETTING...]\n\n"
        "Holds shards of a library in memory, matches queries and reads files. SIGTERM drains "
        "it.\n\n"
        "Examples:\n  $ akin-worker --broker tcp://127.0.0.1:7470 --dir /var/lib/akin/worker-1\n",
        open_worker,
        run,
        stop,
        close_worker};
    return service_main(&service, argc, argv);
}
