// Sets a broker up and takes it down: its socket, its pools, its core and its library.
#include "broker/loop.h"

#include "broker/library/refusal_budget.h"
#include "broker/read_only.h"
#include "common/access/address.h"
#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/settings/service.h"

#include <stdlib.h>
#include <string.h>
#include <zmq.h>

// The seconds after its start for which a broker places no shard. That is long enough for the
// workers of a broker that has restarted to come back with their shards.
static const double wait_for_returning_workers = 1;

// The lease of an embedded worker, in seconds. It can't die without its broker, so it is never
// given up, even if the whole process was stopped for a while.
static const double endless_lease = 1e9;

// The seconds between two tries at a store that can't serve yet, and between two lines about it.
static const double store_retry_interval = 0.2;
static const double store_wait_log_interval = 10;

// Room for the endpoint that a socket is bound to.
enum { ENDPOINT_BYTES = 256 };

// A store that is loading its data or failing over is waited for, however long that takes. Where
// nobody answers the address may be wrong, so that is tried only for `connect-timeout`.
static enum status wait_for_store(const struct library *library, struct store **store,
                                  struct error *error)
{
    double answered_at = clock_steady();
    double next_log_at = 0;
    for (;;) {
        enum status status = store_open(&library->store_options, store, error);
        double now = clock_steady();
        if (status == STATUS_BUSY)
            answered_at = now;
        bool may_come_up = now - answered_at < library->settings->connect_timeout;
        if (status != STATUS_BUSY && !(status == STATUS_UNAVAILABLE && may_come_up))
            return status;

        if (now >= next_log_at) {
            log_event(library->log, LOG_WARNING, "waiting_for_store", 0, "%s", error->message);
            next_log_at = now + store_wait_log_interval;
        }
        if (service_is_asked_to_stop())
            return status;
        clock_sleep(store_retry_interval);
    }
}

static enum status open_store(struct broker *broker, struct store **store, struct error *error)
{
    struct library *library = &broker->library;
    const struct settings *settings = library->settings;
    if (!settings->store)
        return FAIL(error, STATUS_USAGE, "--store is needed: a folder, or redis://HOST:PORT");
    if (store_is_redis(settings->store) && !settings->blobs)
        return FAIL(error, STATUS_USAGE,
                    "a Redis store needs --blobs, a folder that all its brokers share");

    if (settings->blobs)
        library->blobs.folder = settings->blobs;
    else
        library->blobs.folder = arena_format(&broker->arena, "%s/blobs", settings->store);

    // Blobs without their store are a loss to report, and no reason to make a new library.
    library->store_options = (struct store_options){
        .place = settings->store,
        .owner = arena_format(&broker->arena, "%.16s", digest_text(digest_random()).hex),
        .lease = settings->lease,
        .create = !blobs_are_claimed(&library->blobs),
        .read_only = library_is_read_only(&broker->arena, settings->store, library->blobs.folder),
    };
    TRY(wait_for_store(library, store, error));

    // The other sessions connect later, and have to find this same library.
    library->store_options.create = false;
    library->id = (*store)->library;
    return STATUS_OK;
}

static enum status open_library(struct broker *broker, struct error *error)
{
    struct library *library = &broker->library;
    const struct settings *settings = library->settings;

    // No thread has started yet, so the connection can be left in the session of one.
    struct store_session *session = &broker->pools[POOL_SEARCH].sessions[0];
    TRY(open_store(broker, &session->store, error));
    TRY(blobs_claim(&library->blobs, library->id, error));
    TRY(risks_log_changes(session->store, library, &broker->risk_watch, error));
    if (library->store_options.read_only)
        TRY(read_only_cover_blobs(&broker->arena, library, error));
    return cache_new(settings->cache, settings->cache_size, library->log, &library->cache, error);
}

static enum status listen_at(struct broker *broker, const char *endpoint, struct error *error)
{
    // ZeroMQ binds to an address or an interface, but not to a host's name.
    if (text_starts_with(endpoint, "tcp://localhost:"))
        endpoint = arena_format(&broker->arena, "tcp://127.0.0.1%s", strrchr(endpoint, ':'));

    if (!address_is_local(endpoint) && !access_uses_keys(&broker->access) &&
        !broker->library.settings->insecure)
        return FAIL(error, STATUS_USAGE,
                    "%s is beyond loopback: give --key and --allow, or --insecure", endpoint);

    int is_ipv6 = strchr(endpoint, '[') != NULL;
    zmq_setsockopt(broker->router, ZMQ_IPV6, &is_ipv6, sizeof is_ipv6);
    if (zmq_bind(broker->router, endpoint) != 0)
        return FAIL(error, STATUS_IO, "can't listen at %s: %s", endpoint,
                    zmq_strerror(zmq_errno()));

    // Where the system was left to pick the port, the log is the only way to learn it.
    char bound[ENDPOINT_BYTES];
    size_t size = sizeof bound;
    zmq_getsockopt(broker->router, ZMQ_LAST_ENDPOINT, bound, &size);
    log_event(broker->library.log, LOG_INFO, "listening", 0, "%s", bound);
    return STATUS_OK;
}

static enum status start_listening(struct broker *broker, void *context, struct error *error)
{
    zmq_bind(broker->router, BROKER_INPROC);
    if (broker->embedded)
        return STATUS_OK;

    const struct settings *settings = broker->library.settings;
    TRY(access_open(&broker->access, settings, broker->library.log, context, broker->router,
                    error));

    broker->connections =
        connections_new(context, broker->router, settings->http != NULL, broker->library.log);

    const char **endpoints;
    size_t count = text_split(&broker->arena, settings->listen, ", ", &endpoints);
    for (size_t i = 0; i < count; i++)
        TRY(listen_at(broker, wire_endpoint(&broker->arena, endpoints[i]), error));
    return STATUS_OK;
}

static struct core *make_core(const struct settings *settings, bool embedded)
{
    struct core_options options = {.replicas = settings->replicas};
    if (embedded) {
        options.lease = endless_lease;
    } else {
        options.lease = settings->lease;
        options.settle_at = clock_steady() + wait_for_returning_workers;
    }
    return core_new(&options);
}

static void make_pools(struct broker *broker)
{
    for (size_t i = 0; i < POOL_COUNT; i++) {
        struct session_pool *pool = &broker->pools[i];
        pool->threads = thread_pool_new(THREADS_PER_POOL, call_run_handler, pool, broker->mailbox);
        for (size_t thread = 0; thread < THREADS_PER_POOL; thread++)
            pool->sessions[thread].library = &broker->library;
    }
}

static void destroy_pools(struct broker *broker)
{
    for (size_t i = 0; i < POOL_COUNT; i++) {
        struct session_pool *pool = &broker->pools[i];
        thread_pool_destroy(pool->threads);
        for (size_t thread = 0; thread < THREADS_PER_POOL; thread++)
            store_session_close(&pool->sessions[thread]);
    }
}

enum status broker_new(const struct settings *settings, const struct log *log, void *context,
                       bool embedded, struct broker **made, struct error *error)
{
    struct broker *broker = NEW(struct broker);
    broker->library =
        (struct library){.settings = settings, .log = log, .refusal_budget = refusal_budget_new()};
    broker->embedded = embedded;
    broker->router = wire_socket(context, ZMQ_ROUTER);
    broker->mailbox = mailbox_new();
    broker->core = make_core(settings, embedded);
    TAILQ_INIT(&broker->calls);
    make_pools(broker);
    if (!embedded)
        background_enable(broker);

    enum status status = start_listening(broker, context, error);
    if (status == STATUS_OK)
        status = open_library(broker, error);
    if (status != STATUS_OK) {
        broker_destroy(broker);
        broker = NULL;
    }
    *made = broker;
    return status;
}

void broker_destroy(struct broker *broker)
{
    // The threads end first, since they may still be working on calls. No reply can be sent now.
    for (struct call *call = TAILQ_FIRST(&broker->calls); call; call = TAILQ_NEXT(call, in_list))
        call->request.abandoned = call->purpose == CALL_FOR_PEER;
    destroy_pools(broker);

    struct call *call = TAILQ_FIRST(&broker->calls);
    while (call) {
        struct call *next = TAILQ_NEXT(call, in_list);
        call_destroy(broker, call);
        call = next;
    }

    write_failures_clear(&broker->write_failures);
    read_only_uncover_blobs(&broker->library);
    core_destroy(broker->core);
    cache_destroy(broker->library.cache);
    refusal_budget_destroy(broker->library.refusal_budget);
    mailbox_destroy(broker->mailbox);
    connections_destroy(broker->connections);
    zmq_close(broker->router);
    access_close(&broker->access);
    arena_clear(&broker->arena);
    free(broker);
}
