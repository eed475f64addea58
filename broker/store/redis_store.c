// The store in Redis. Each operation is one script, so it is atomic. The keys are
//   akin:head             a hash: format, library, sequence, mark, parts, ticket
//   akin:table:NAME       a hash of a table's values, with its keys in order in akin:keys:NAME
//   akin:log, akin:jobs   streams whose ids are sequences and tickets
#include "broker/store/store.h"

#include "broker/store/redis_link.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const double timeout = 4;

struct redis_store {
    struct store store;
    struct redis_link *link;
    char *owner;
    uint64_t lease_ms;
};

// A Redis that has lost its data must not pass for an empty library. ARGV[1] is the library's id.
#define CHECK_LIBRARY                                                                              \
    "if redis.call('HGET', 'akin:head', 'library') ~= ARGV[1] then"                                \
    "  return redis.error_reply('the library is gone: Redis lost its data, or was flushed') end "

#define HEAD                                                                                       \
    "local head = redis.call('HMGET', 'akin:head', 'sequence', 'mark', 'parts', 'ticket') "        \
    "head[5] = redis.call('XLEN', 'akin:jobs') "

// The words of a call to a script.
struct call {
    struct redis_store *self;
    struct arena arena;
    struct bytes *words;
    size_t count;
};

static void add_bytes(struct call *call, struct bytes word)
{
    *ARENA_PUSH(&call->arena, call->words, call->count) = word;
}

static void add_text(struct call *call, const char *word)
{
    add_bytes(call, WORD(word));
}

static void add_number(struct call *call, uint64_t number)
{
    add_text(call, arena_format(&call->arena, "%" PRId64, (int64_t)number));
}

static struct call script(struct store *store, const char *text)
{
    struct call call = {.self = (struct redis_store *)store};
    add_text(&call, "EVAL");
    add_text(&call, text);
    add_text(&call, "0");
    add_text(&call, arena_format(&call.arena, "%s", digest_text(store->library).hex));
    return call;
}

static enum status send_call(struct call *call, const redisReply **reply, struct error *error)
{
    enum status status = redis_call(call->self->link, call->words, call->count, reply, error);
    arena_clear(&call->arena);
    return status;
}

static struct head head_in(const redisReply *reply)
{
    return (struct head){{redis_number(redis_item(reply, 0)), redis_number(redis_item(reply, 1))},
                         redis_number(redis_item(reply, 2)),
                         redis_number(redis_item(reply, 3)),
                         redis_number(redis_item(reply, 4))};
}

static enum status head_of(struct store *store, struct head *head, struct error *error)
{
    const redisReply *reply;
    struct call call = script(store, CHECK_LIBRARY HEAD "return head");
    TRY(send_call(&call, &reply, error));
    *head = head_in(reply);
    return STATUS_OK;
}

static enum status get(struct store *store, struct arena *arena, struct cell *cell,
                       struct error *error)
{
    const redisReply *reply;
    struct call call =
        script(store, CHECK_LIBRARY "return redis.call('HGET', 'akin:table:' .. ARGV[2], ARGV[3])");
    add_text(&call, cell->table);
    add_text(&call, cell->key);
    TRY(send_call(&call, &reply, error));
    cell->value = redis_bytes(arena, reply);
    return STATUS_OK;
}

static enum status scan(struct store *store, struct arena *arena, const char *table,
                        const char *first, size_t limit, struct row **rows, size_t *count,
                        struct error *error)
{
    const redisReply *reply;
    struct call call = script(
        store, CHECK_LIBRARY
        "local rows = redis.call('ZRANGEBYLEX', 'akin:keys:' .. ARGV[2], '[' .. ARGV[3], '+',"
        "  'LIMIT', 0, ARGV[4]) "
        "for i, key in ipairs(rows) do"
        "  rows[i] = {key, redis.call('HGET', 'akin:table:' .. ARGV[2], key)} end "
        "return rows");
    add_text(&call, table);
    add_text(&call, first);
    add_number(&call, limit);
    TRY(send_call(&call, &reply, error));
    *count = reply->elements;
    *rows = ARENA_ARRAY(arena, struct row, *count);
    for (size_t i = 0; i < *count; i++)
        (*rows)[i] =
            (struct row){(const char *)redis_bytes(arena, redis_item(reply->element[i], 0)).data,
                         redis_bytes(arena, redis_item(reply->element[i], 1))};
    return STATUS_OK;
}

static const char commit_script[] = CHECK_LIBRARY
    "local at = 1 "
    "local function take() at = at + 1 return ARGV[at] end "
    "local table, key, value = take(), take(), take() "
    "if table ~= '' and (redis.call('HGET', 'akin:table:' .. table, key) or '') ~= value then"
    "  return {} end "
    // Always a write, so that WAIT also covers what this connection has only read.
    "redis.call('HINCRBY', 'akin:head', 'commits', 1) "
    "for i = 1, tonumber(take()) do"
    "  table, key, value = take(), take(), take()"
    "  if value == '' then"
    "    redis.call('HDEL', 'akin:table:' .. table, key)"
    "    redis.call('ZREM', 'akin:keys:' .. table, key)"
    "  else"
    "    redis.call('HSET', 'akin:table:' .. table, key, value)"
    "    redis.call('ZADD', 'akin:keys:' .. table, 0, key)"
    "  end "
    "end "
    "local entry, mark, parts = take(), take(), take() "
    "if entry ~= '' then"
    "  local sequence = redis.call('HINCRBY', 'akin:head', 'sequence', 1)"
    "  redis.call('XADD', 'akin:log', string.format('%d-0', sequence), 'entry', entry, 'mark', "
    "mark)"
    "  redis.call('HSET', 'akin:head', 'mark', mark)"
    "  redis.call('HINCRBY', 'akin:head', 'parts', parts) "
    "end "
    "for i = 1, tonumber(take()) do"
    "  local ticket = redis.call('HINCRBY', 'akin:head', 'ticket', 1)"
    "  redis.call('XADD', 'akin:jobs', string.format('%d-0', ticket), 'job', take()) "
    "end "
    "local finished = take() .. '-0' "
    "redis.call('XACK', 'akin:jobs', 'brokers', finished) "
    "redis.call('XDEL', 'akin:jobs', finished) " HEAD
    "head[6] = string.match(redis.call('INFO', 'replication'), 'connected_slaves:(%d+)') "
    "return head";

static void add_cell(struct call *call, const struct cell *cell)
{
    add_text(call, cell->table);
    add_text(call, cell->key);
    add_bytes(call, cell->value);
}

static enum status commit(struct store *store, const struct transaction *transaction,
                          struct head *head, struct error *error)
{
    struct call call = script(store, commit_script);
    add_cell(&call, transaction->guard ? transaction->guard : &(struct cell){"", "", {0}});
    add_number(&call, transaction->write_count);
    for (size_t i = 0; i < transaction->write_count; i++)
        add_cell(&call, &transaction->writes[i]);
    add_bytes(&call, transaction->log_entry);
    add_number(&call, store_new_mark());
    add_number(&call, (uint64_t)transaction->added_parts);
    add_number(&call, transaction->job_count);
    for (size_t i = 0; i < transaction->job_count; i++)
        add_bytes(&call, transaction->jobs[i]);
    add_number(&call, transaction->finished);

    const redisReply *reply;
    TRY(send_call(&call, &reply, error));
    if (reply->elements == 0 && transaction->guard)
        return FAIL(error, STATUS_CONFLICT, "%s was changed meanwhile", transaction->guard->key);
    *head = head_in(reply);
    bool replicated =
        redis_number(redis_item(reply, 5)) || redis_link_uses_sentinel(call.self->link);
    return replicated ? redis_await_replica(call.self->link, error) : STATUS_OK;
}

static enum status read_stream(struct store *store, const char *stream, uint64_t first,
                               size_t limit, const redisReply **reply, struct error *error)
{
    struct call call =
        script(store, CHECK_LIBRARY
               "return redis.call('XRANGE', ARGV[2], ARGV[3], '+', 'COUNT', ARGV[4])");
    add_text(&call, stream);
    add_number(&call, first);
    add_number(&call, limit);
    return send_call(&call, reply, error);
}

// An item of a stream is its id, then a list of names and values.
static const redisReply *stream_value(const redisReply *item, size_t index)
{
    return redis_item(redis_item(item, 1), 2 * index + 1);
}

static enum status read_log(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                            struct log_row **rows, size_t *count, struct error *error)
{
    const redisReply *reply;
    TRY(read_stream(store, "akin:log", first, limit, &reply, error));
    *count = reply->elements;
    *rows = ARENA_ARRAY(arena, struct log_row, *count);
    for (size_t i = 0; i < *count; i++) {
        const redisReply *item = reply->element[i];
        (*rows)[i] = (struct log_row){
            {redis_number(redis_item(item, 0)), redis_number(stream_value(item, 1))},
            redis_bytes(arena, stream_value(item, 0))};
    }
    return STATUS_OK;
}

static struct job_row job_in(struct arena *arena, const redisReply *item)
{
    return (struct job_row){redis_number(redis_item(item, 0)),
                            (uint32_t)redis_number(redis_item(item, 2)),
                            redis_bytes(arena, stream_value(item, 0))};
}

static enum status read_jobs(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                             struct job_row **rows, size_t *count, struct error *error)
{
    const redisReply *reply;
    TRY(read_stream(store, "akin:jobs", first, limit, &reply, error));
    *count = reply->elements;
    *rows = ARENA_ARRAY(arena, struct job_row, *count);
    for (size_t i = 0; i < *count; i++)
        (*rows)[i] = job_in(arena, reply->element[i]);
    return STATUS_OK;
}

static enum status claim(struct store *store, struct arena *arena, struct job_row *row,
                         struct error *error)
{
    // XAUTOCLAIM would look at only the first ten pending jobs; XPENDING looks at all.
    struct call call = script(
        store, CHECK_LIBRARY
        "local lapsed = redis.call('XPENDING', 'akin:jobs', 'brokers', 'IDLE', ARGV[3], '-', '+', "
        "1)[1] "
        "if lapsed then"
        "  local job = redis.call('XCLAIM', 'akin:jobs', 'brokers', ARGV[2], 0, lapsed[1])[1]"
        "  return job and {job[1], job[2], lapsed[4] + 1} or {} "
        "end "
        "local fresh = redis.call('XREADGROUP', 'GROUP', 'brokers', ARGV[2], 'COUNT', 1,"
        "  'STREAMS', 'akin:jobs', '>') "
        "return fresh and {fresh[1][2][1][1], fresh[1][2][1][2], 1} or {}");
    add_text(&call, call.self->owner);
    add_number(&call, call.self->lease_ms);
    const redisReply *reply;
    TRY(send_call(&call, &reply, error));
    *row = job_in(arena, reply);
    return STATUS_OK;
}

static enum status set_idle_time(struct store *store, uint64_t ticket, uint64_t idle_ms,
                                 struct error *error)
{
    struct call call = script(
        store, CHECK_LIBRARY
        "if redis.call('XPENDING', 'akin:jobs', 'brokers', ARGV[3], ARGV[3], 1, ARGV[2])[1] then"
        "  redis.call('XCLAIM', 'akin:jobs', 'brokers', ARGV[2], 0, ARGV[3], 'IDLE', ARGV[4], "
        "'JUSTID') "
        "end");
    add_text(&call, call.self->owner);
    add_number(&call, ticket);
    add_number(&call, idle_ms);
    const redisReply *reply;
    return send_call(&call, &reply, error);
}

static enum status renew(struct store *store, uint64_t ticket, struct error *error)
{
    return set_idle_time(store, ticket, 0, error);
}

static enum status release(struct store *store, uint64_t ticket, struct error *error)
{
    return set_idle_time(store, ticket, ((struct redis_store *)store)->lease_ms + 1, error);
}

static enum status list_risks(struct store *store, struct arena *arena, const char ***risks,
                              size_t *count, struct error *error)
{
    static const struct pair safe[] = {
        {"appendonly", "yes"}, {"appendfsync", "always"}, {"maxmemory-policy", "noeviction"}};
    struct redis_link *link = ((struct redis_store *)store)->link;
    const redisReply *reply;
    for (size_t i = 0; i < COUNT_OF(safe); i++) {
        TRY(REDIS_CALL(link, &reply, error, WORD("CONFIG"), WORD("GET"), WORD(safe[i].key)));
        const char *value = (const char *)redis_bytes(arena, redis_item(reply, 1)).data;
        if (strcmp(value, safe[i].value) != 0)
            *ARENA_PUSH(arena, *risks, *count) =
                arena_format(arena, "Redis can lose check-ins: %s is %s; set it to %s", safe[i].key,
                             value, safe[i].value);
    }
    TRY(REDIS_CALL(link, &reply, error, WORD("CONFIG"), WORD("GET"),
                   WORD("min-replicas-to-write")));
    if (redis_link_uses_sentinel(link) && redis_number(redis_item(reply, 1)) == 0)
        *ARENA_PUSH(arena, *risks, *count) =
            "Redis can lose check-ins in a failover: min-replicas-to-write is 0; set it to 1";
    return STATUS_OK;
}

static void close_store(struct store *store)
{
    struct redis_store *self = (struct redis_store *)store;
    redis_link_destroy(self->link);
    free(self->owner);
    free(self);
}

enum status redis_store_open(const struct store_options *options, struct store **store,
                             struct error *error)
{
    static const struct store_backend backend = {.close = close_store,
                                                 .head = head_of,
                                                 .get = get,
                                                 .scan = scan,
                                                 .commit = commit,
                                                 .read_log = read_log,
                                                 .read_jobs = read_jobs,
                                                 .claim = claim,
                                                 .renew = renew,
                                                 .release = release,
                                                 .risks = list_risks};
    struct redis_store *self = NEW(struct redis_store);
    *self = (struct redis_store){.store = {&backend, digest_random()},
                                 .owner = memory_text(options->owner),
                                 .lease_ms = (uint64_t)(options->lease * 1000)};
    *store = &self->store;
    TRY(redis_link_new(options->place, timeout, &self->link, error));

    struct call call =
        script(*store, "if ARGV[2] ~= '0' and redis.call('EXISTS', 'akin:head') == 0 then"
                       "  redis.call('HSET', 'akin:head', 'library', ARGV[1], 'format', ARGV[2])"
                       "  redis.call('XGROUP', 'CREATE', 'akin:jobs', 'brokers', '0', 'MKSTREAM') "
                       "end "
                       "return redis.call('HMGET', 'akin:head', 'library', 'format')");
    add_number(&call, options->create ? STORE_FORMAT : 0);
    const redisReply *reply;
    TRY(send_call(&call, &reply, error));
    const char *id = redis_item(reply, 0)->str;
    if (!id || !digest_parse(id, &self->store.library))
        return FAIL(error, STATUS_NOT_FOUND,
                    "Redis holds no library: it lost its data, or was flushed");
    return store_check_format(redis_number(redis_item(reply, 1)), error);
}
