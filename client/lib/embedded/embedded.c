#include "client/lib/embedded/embedded.h"

#include "broker/broker.h"
#include "common/base/memory.h"
#include "common/base/thread_pool.h"
#include "worker/node/worker.h"

#include <stdlib.h>

struct embedded {
    struct settings settings; // the caller's, but for where the library and the broker are
    void *context;            // ZeroMQ's
    struct broker *broker;
    struct worker *worker; // NULL until it is needed
    pthread_t broker_thread, worker_thread;
};

// The streams belong to the host program, so an embedded library logs nothing.
static const struct log no_log = {.stream = NULL, .level = LOG_ERROR};

static void *run_broker(void *broker)
{
    broker_run(broker);
    return NULL;
}

static void *run_worker(void *worker)
{
    worker_run(worker);
    return NULL;
}

enum status embedded_start(const struct settings *settings, const char *folder, void *context,
                           struct embedded **started, struct error *error)
{
    struct embedded *embedded = NEW(struct embedded);
    embedded->context = context;
    embedded->settings = *settings;
    embedded->settings.store = folder;
    embedded->settings.dir = folder;
    embedded->settings.broker = BROKER_INPROC;

    enum status status =
        broker_new(&embedded->settings, &no_log, context, true, &embedded->broker, error);
    if (status != STATUS_OK) {
        free(embedded);
        return status;
    }
    if (!thread_start(&embedded->broker_thread, run_broker, embedded->broker))
        abort();
    *started = embedded;
    return STATUS_OK;
}

enum status embedded_start_worker(struct embedded *embedded, struct error *error)
{
    if (embedded->worker)
        return STATUS_OK;
    TRY(worker_new(&embedded->settings, &no_log, embedded->context, true, &embedded->worker,
                   error));
    if (!thread_start(&embedded->worker_thread, run_worker, embedded->worker))
        abort();
    return STATUS_OK;
}

void embedded_stop(struct embedded *embedded)
{
    if (!embedded)
        return;
    // The worker goes first, since it needs the broker to finish its work.
    if (embedded->worker) {
        worker_stop(embedded->worker);
        pthread_join(embedded->worker_thread, NULL);
        worker_destroy(embedded->worker);
    }
    broker_stop(embedded->broker);
    pthread_join(embedded->broker_thread, NULL);
    broker_destroy(embedded->broker);
    free(embedded);
}

bool embedded_has_worker(const struct embedded *embedded)
{
    return embedded && embedded->worker;
}

const char *embedded_endpoint(void)
{
    return BROKER_INPROC;
}
