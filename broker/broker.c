#include "broker/loop.h"

#include "common/access/address.h"
#include "common/base/clock.h"
#include "common/base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <zmq.h>

static enum status open_library(struct broker *broker, struct error *error)
{
    struct library *library = &broker->library;
    const struct settings *settings = library->settings;
    if (!settings->store)
        return FAIL(error, STATUS_USAGE, "--store is needed: a folder, or redis://HOST:PORT");
    if (store_is_redis(settings->store) && !settings->blobs)
        return FAIL(error, STATUS_USAGE,
                    "a Redis store needs --blobs, a folder that all its brokers share");
    library->blobs.folder = settings->blobs
                                ? settings->blobs
                                : arena_format(&broker->arena, "%s/blobs", settings->store);
    // Blobs without their store are a loss to report, not a new library.
    library->store_options = (struct store_options){
        settings->store, arena_format(&broker->arena, "%.16s", digest_text(digest_random()).hex),
        settings->lease, !blobs_are_claimed(&library->blobs)};
    struct store **store = &broker->lanes[LANE_SEARCH].sessions[0].store;
    TRY(store_open(&library->store_options, store, error));
    library->store_options.create = false;
    library->id = (*store)->library;
    TRY(blobs_claim(&library->blobs, library->id, error));

    if ((*store)->backend->risks &&
        (*store)->backend->risks(*store, &broker->arena, &library->risks, &library->risk_count,
                                 error))
        *ARENA_PUSH(&broker->arena, library->risks, library->risk_count) = arena_format(
            &broker->arena, "it is not known whether Redis can lose check-ins: %s", error->message);
    for (size_t i = 0; i < library->risk_count; i++)
        log_event(library->log, LOG_WARNING, "store_at_risk", 0, "%s", library->risks[i]);
    return cache_new(settings->cache, settings->cache_size, library->log, &library->cache, error);
}

static enum status listen_at(struct broker *broker, const char *endpoint, struct error *error)
{
    if (text_starts_with(endpoint, "tcp://localhost:"))
        endpoint = arena_format(&broker->arena, "tcp://127.0.0.1%s", strrchr(endpoint, ':'));
    if (!address_is_local(endpoint) && !broker->access.zap_socket &&
        !broker->library.settings->insecure)
        return FAIL(error, STATUS_USAGE,
                    "%s is beyond loopback: give --key and --allow, or --insecure", endpoint);
    int ipv6 = strchr(endpoint, '[') != NULL;
    char bound[256];
    size_t size = sizeof bound;
    zmq_setsockopt(broker->router, ZMQ_IPV6, &ipv6, sizeof ipv6);
    if (zmq_bind(broker->router, endpoint) != 0)
        return FAIL(error, STATUS_IO, "can't listen at %s: %s", endpoint,
                    zmq_strerror(zmq_errno()));
    zmq_getsockopt(broker->router, ZMQ_LAST_ENDPOINT, bound, &size);
    log_event(broker->library.log, LOG_INFO, "listening", 0, "%s", bound);
    return STATUS_OK;
}

static enum status start(struct broker *broker, void *context, struct error *error)
{
    const struct settings *settings = broker->library.settings;
    zmq_bind(broker->router, BROKER_INPROC);
    if (!broker->embedded) {
        const char **endpoints;
        TRY(access_open(&broker->access, settings, broker->library.log, context, broker->router,
                        error));
        for (size_t i = 0, count = text_split(&broker->arena, settings->listen, ", ", &endpoints);
             i < count; i++)
            TRY(listen_at(broker, wire_endpoint(&broker->arena, endpoints[i]), error));
    }
    return open_library(broker, error);
}

enum status broker_new(const struct settings *settings, const struct log *log, void *context,
                       bool embedded, struct broker **made, struct error *error)
{
    // Long enough for the workers of a broker that has restarted to come back with their shards.
    const double settling = 1;
    struct broker *broker = NEW(struct broker);
    broker->library = (struct library){.settings = settings, .log = log};
    broker->embedded = embedded;
    broker->runs_jobs = broker->jobs_may_wait = !embedded;
    broker->router = wire_socket(context, ZMQ_ROUTER);
    broker->mailbox = mailbox_new();
    broker->core =
        core_new(&(struct core_options){settings->replicas, embedded ? 1e9 : settings->lease,
                                        embedded ? 0 : clock_steady() + settling});
    TAILQ_INIT(&broker->calls);
    for (struct lane_state *lane = broker->lanes; lane < broker->lanes + LANE_COUNT; lane++) {
        lane->pool = thread_pool_new(THREADS_PER_LANE, call_work, lane, broker->mailbox);
        for (size_t thread = 0; thread < THREADS_PER_LANE; thread++)
            lane->sessions[thread].library = &broker->library;
    }
    enum status status = start(broker, context, error);
    if (status != STATUS_OK)
        broker_destroy(broker);
    *made = status == STATUS_OK ? broker : NULL;
    return status;
}

void broker_destroy(struct broker *broker)
{
    for (struct lane_state *lane = broker->lanes; lane < broker->lanes + LANE_COUNT; lane++) {
        thread_pool_destroy(lane->pool);
        for (size_t thread = 0; thread < THREADS_PER_LANE; thread++)
            store_session_close(&lane->sessions[thread]);
    }
    for (struct call *call = TAILQ_FIRST(&broker->calls), *next; call; call = next) {
        next = TAILQ_NEXT(call, in_hand);
        call_destroy(broker, call);
    }
    core_destroy(broker->core);
    cache_destroy(broker->library.cache);
    mailbox_destroy(broker->mailbox);
    zmq_close(broker->router);
    access_close(&broker->access);
    arena_clear(&broker->arena);
    free(broker);
}

void broker_run(struct broker *broker)
{
    enum { TICK_MS = 50, TICKS_PER_REMINDER = 5, MESSAGES_PER_TURN = 64 };
    double next_tick = 0;
    for (unsigned ticks = 0; !broker->stopping;) {
        zmq_pollitem_t items[] = {{broker->router, 0, ZMQ_POLLIN, 0},
                                  {NULL, mailbox_descriptor(broker->mailbox), ZMQ_POLLIN, 0},
                                  {broker->access.zap_socket, 0, ZMQ_POLLIN, 0}};
        zmq_poll(items, broker->access.zap_socket ? 3 : 2, TICK_MS);
        if (items[2].revents)
            access_authenticate(&broker->access);
        for (struct task *task = items[1].revents ? mailbox_take(broker->mailbox) : NULL, *next;
             task; task = next) {
            next = task->next;
            call_returned(broker, (struct call *)task);
        }
        for (int i = 0; items[0].revents && i < MESSAGES_PER_TURN && intake_receive(broker);)
            i++;
        if (clock_steady() >= next_tick) {
            next_tick = clock_steady() + TICK_MS * 1e-3;
            broker_decide(broker, (struct event){.kind = EVENT_TICK});
            if (++ticks % TICKS_PER_REMINDER == 0)
                calls_remind_clients(broker);
        }
        calls_start_tasks(broker);
    }
}

void broker_stop(struct broker *broker)
{
    broker->stopping = true;
    mailbox_wake(broker->mailbox);
}
