// The store in Redis. Each operation is one Lua script, so nothing else happens in the middle of
// it. The keys are:
//
//     akin:head         a hash of format, library, sequence, mark, parts, ticket and commits
//     akin:table:NAME   a hash of a table's values
//     akin:keys:NAME    a sorted set of the same keys, since a hash can't be read in order
//     akin:log          a stream, in which the entry at sequence 12 has the id "12-0"
//     akin:jobs         a stream whose ids are tickets in the same way
//
// All brokers read akin:jobs as the consumer group `brokers`, each under its owner's name. A claim
// is what Redis calls a pending entry, and it lapses once that has been idle for one lease.
#include "broker/store/backend.h"

#include "broker/store/redis_link.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// The seconds after which Redis counts as unreachable. A shorter time notices a failure sooner, and
// a longer one bears with a slower disk.
static const double command_timeout = 4;

struct redis_store {
    struct store store;
    struct redis_link *link;
    char *owner;
    uint64_t lease_ms;
};

static struct redis_store *as_redis(struct store *store)
{
    return (struct redis_store *)store;
}

// A call to a script, while its arguments are put together.
struct script_call {
    struct redis_link *link;
    struct arena arena;
    struct bytes *words;
    size_t word_count;
};

static void add_bytes(struct script_call *call, struct bytes word)
{
    *ARENA_PUSH(&call->arena, call->words, call->word_count) = word;
}

static void add_text(struct script_call *call, const char *text)
{
    add_bytes(call, bytes_of_text(text));
}

// Redis's numbers are signed, so a negative one comes through the conversion unchanged.
static void add_number(struct script_call *call, uint64_t number)
{
    add_text(call, arena_format(&call->arena, "%" PRId64, (int64_t)number));
}

// Every script gets the library's id as ARGV[1]. What the caller adds follows from ARGV[2] on.
static struct script_call begin_script(struct store *store, const char *script)
{
    struct script_call call = {.link = as_redis(store)->link};
    add_text(&call, "EVAL");
    add_text(&call, script);
    add_text(&call, "0"); // how many of the arguments are keys
    add_text(&call, arena_format(&call.arena, "%s", digest_text(store->library).hex));
    return call;
}

// Runs the script and frees the call. The reply lasts until the next command.
static enum status run_script(struct script_call *call, const redisReply **reply,
                              struct error *error)
{
    enum status status = redis_call(call->link, call->words, call->word_count, reply, error);
    arena_clear(&call->arena);
    return status;
}

// The formatter would run the lines of Lua together.
// clang-format off

// The scripts begin with this, so that a Redis that has lost its data does not pass for an empty
// library.
#define LUA_CHECK_LIBRARY                                                                          \
    "if redis.call('HGET', 'akin:head', 'library') ~= ARGV[1] then "                               \
    "  return redis.error_reply('the library is gone: Redis lost its data, or was flushed') "      \
    "end "

// Fills the list `head` in the order of enum head_item.
#define LUA_READ_HEAD                                                                              \
    "local head = redis.call('HMGET', 'akin:head', 'sequence', 'mark', 'parts', 'ticket') "        \
    "head[5] = redis.call('XLEN', 'akin:jobs') "

// Only a commit gives the last of these.
enum head_item { HEAD_SEQUENCE, HEAD_MARK, HEAD_PARTS, HEAD_TICKET, HEAD_JOBS, HEAD_REPLICAS };

// Makes a library with the given id where there is none, unless the format is 0. It gives the id
// and the format of the library that is there then.
static const char open_script[] =
    "local id, format = ARGV[1], ARGV[2] "
    "if format ~= '0' and redis.call('EXISTS', 'akin:head') == 0 then "
    "  redis.call('HSET', 'akin:head', 'library', id, 'format', format) "
    "  redis.call('XGROUP', 'CREATE', 'akin:jobs', 'brokers', '0', 'MKSTREAM') "
    "end "
    "return redis.call('HMGET', 'akin:head', 'library', 'format')";

static const char read_head_script[] =
    LUA_CHECK_LIBRARY
    LUA_READ_HEAD
    "return head";

static const char get_script[] =
    LUA_CHECK_LIBRARY
    "local name, key = ARGV[2], ARGV[3] "
    "return redis.call('HGET', 'akin:table:' .. name, key)";

// Gives a list of {key, value}.
static const char scan_script[] =
    LUA_CHECK_LIBRARY
    "local name, first, limit = ARGV[2], ARGV[3], ARGV[4] "
    "local rows = redis.call('ZRANGEBYLEX', 'akin:keys:' .. name, '[' .. first, '+', "
    "                        'LIMIT', 0, limit) "
    "for i, key in ipairs(rows) do "
    "  rows[i] = {key, redis.call('HGET', 'akin:table:' .. name, key)} "
    "end "
    "return rows";

// Takes its arguments in the order in which add_transaction gives them. It gives the new head, or
// an empty list if a guard does not hold.
static const char commit_script[] =
    LUA_CHECK_LIBRARY
    "local at = 1 "
    "local function take() at = at + 1 return ARGV[at] end "

    // The guards come before any write, since Redis can't roll a script back.
    "for i = 1, tonumber(take()) do "
    "  local name, key, value = take(), take(), take() "
    "  if (redis.call('HGET', 'akin:table:' .. name, key) or '') ~= value then return {} end "
    "end "

    // Every commit writes something, so that WAIT also covers what this connection has only read.
    "redis.call('HINCRBY', 'akin:head', 'commits', 1) "

    // The tables.
    "for i = 1, tonumber(take()) do "
    "  local name, key, value = take(), take(), take() "
    "  if value == '' then "
    "    redis.call('HDEL', 'akin:table:' .. name, key) "
    "    redis.call('ZREM', 'akin:keys:' .. name, key) "
    "  else "
    "    redis.call('HSET', 'akin:table:' .. name, key, value) "
    "    redis.call('ZADD', 'akin:keys:' .. name, 0, key) "
    "  end "
    "end "

    // The change log.
    "for i = 1, tonumber(take()) do "
    "  local entry, mark = take(), take() "
    "  local sequence = redis.call('HINCRBY', 'akin:head', 'sequence', 1) "
    "  local id = string.format('%d-0', sequence) "
    "  redis.call('XADD', 'akin:log', id, 'entry', entry, 'mark', mark) "
    "  redis.call('HSET', 'akin:head', 'mark', mark) "
    "end "
    "redis.call('HINCRBY', 'akin:head', 'parts', take()) "

    // The job queue. No job has the ticket 0, so finishing that one does nothing.
    "for i = 1, tonumber(take()) do "
    "  local ticket = redis.call('HINCRBY', 'akin:head', 'ticket', 1) "
    "  redis.call('XADD', 'akin:jobs', string.format('%d-0', ticket), 'job', take()) "
    "end "
    "local finished = take() .. '-0' "
    "redis.call('XACK', 'akin:jobs', 'brokers', finished) "
    "redis.call('XDEL', 'akin:jobs', finished) "

    LUA_READ_HEAD
    "head[6] = string.match(redis.call('INFO', 'replication'), 'connected_slaves:(%d+)') "
    "return head";

// Gives a list of {id, fields}.
static const char read_stream_script[] =
    LUA_CHECK_LIBRARY
    "local stream, first, limit = ARGV[2], ARGV[3], ARGV[4] "
    "return redis.call('XRANGE', stream, first, '+', 'COUNT', limit)";

// Gives {id, fields, tries}, or an empty list if no job can be claimed.
static const char claim_script[] =
    LUA_CHECK_LIBRARY
    "local owner, lease = ARGV[2], ARGV[3] "

    // A job whose claim has lapsed comes first. XAUTOCLAIM would look at only the first ten pending
    // jobs, while XPENDING looks at all. It gives {id, owner, idle time, tries}.
    "local lapsed = redis.call('XPENDING', 'akin:jobs', 'brokers', 'IDLE', lease, '-', '+', 1)[1] "
    "if lapsed then "
    "  local job = redis.call('XCLAIM', 'akin:jobs', 'brokers', owner, 0, lapsed[1])[1] "
    "  if not job then return {} end "
    "  return {job[1], job[2], lapsed[4] + 1} "
    "end "

    // Otherwise take the first job that was never claimed. The reply is {{stream, {job}}}.
    "local streams = redis.call('XREADGROUP', 'GROUP', 'brokers', owner, 'COUNT', 1, "
    "                           'STREAMS', 'akin:jobs', '>') "
    "if not streams then return {} end "
    "local job = streams[1][2][1] "
    "return {job[1], job[2], 1}";

// Sets how long a claim has been idle, if this owner still has it. JUSTID keeps that from counting
// as another try.
static const char set_idle_time_script[] =
    LUA_CHECK_LIBRARY
    "local owner, ticket, idle = ARGV[2], ARGV[3], ARGV[4] "
    "if redis.call('XPENDING', 'akin:jobs', 'brokers', ticket, ticket, 1, owner)[1] then "
    "  redis.call('XCLAIM', 'akin:jobs', 'brokers', owner, 0, ticket, 'IDLE', idle, 'JUSTID') "
    "end";

// clang-format on

// An item of a stream, as the scripts give it. Only a claimed job has the last of these.
enum stream_item { ITEM_ID, ITEM_FIELDS, ITEM_TRIES };

// The fields of the two streams' items, in the order in which commit_script writes them.
enum { LOG_FIELD_ENTRY = 0, LOG_FIELD_MARK = 1, JOB_FIELD_JOB = 0 };

static uint64_t number_at(const redisReply *list, size_t index)
{
    return redis_number(redis_item(list, index));
}

// Gives the value of a field of a stream's item, whose list has names and values by turns.
static const redisReply *field_value(const redisReply *item, size_t field)
{
    return redis_item(redis_item(item, ITEM_FIELDS), 2 * field + 1);
}

static struct head parse_head(const redisReply *reply)
{
    return (struct head){
        .position = {.sequence = number_at(reply, HEAD_SEQUENCE),
                     .mark = number_at(reply, HEAD_MARK)},
        .parts = number_at(reply, HEAD_PARTS),
        .ticket = number_at(reply, HEAD_TICKET),
        .jobs = number_at(reply, HEAD_JOBS),
    };
}

static struct row parse_row(struct arena *arena, const redisReply *pair)
{
    struct bytes key = redis_bytes(arena, redis_item(pair, 0));
    struct bytes value = redis_bytes(arena, redis_item(pair, 1));
    return (struct row){.key = (const char *)key.data, .value = value};
}

static struct log_row parse_log_row(struct arena *arena, const redisReply *item)
{
    return (struct log_row){
        .position = {.sequence = number_at(item, ITEM_ID),
                     .mark = redis_number(field_value(item, LOG_FIELD_MARK))},
        .entry = redis_bytes(arena, field_value(item, LOG_FIELD_ENTRY)),
    };
}

static struct job_row parse_job_row(struct arena *arena, const redisReply *item)
{
    return (struct job_row){
        .ticket = number_at(item, ITEM_ID),
        .tries = (uint32_t)number_at(item, ITEM_TRIES),
        .job = redis_bytes(arena, field_value(item, JOB_FIELD_JOB)),
    };
}

static enum status read_head(struct store *store, struct head *head, struct error *error)
{
    struct script_call call = begin_script(store, read_head_script);
    const redisReply *reply;
    TRY(run_script(&call, &reply, error));
    *head = parse_head(reply);
    return STATUS_OK;
}

static enum status get(struct store *store, struct arena *arena, struct cell *cell,
                       struct error *error)
{
    struct script_call call = begin_script(store, get_script);
    add_text(&call, cell->table);
    add_text(&call, cell->key);

    const redisReply *reply;
    TRY(run_script(&call, &reply, error));
    cell->value = redis_bytes(arena, reply);
    return STATUS_OK;
}

static enum status scan(struct store *store, struct arena *arena, const char *table,
                        const char *first, size_t limit, struct row **rows, size_t *count,
                        struct error *error)
{
    struct script_call call = begin_script(store, scan_script);
    add_text(&call, table);
    add_text(&call, first);
    add_number(&call, limit);

    const redisReply *reply;
    TRY(run_script(&call, &reply, error));
    *count = reply->elements;
    *rows = ARENA_ARRAY(arena, struct row, *count);
    for (size_t i = 0; i < *count; i++)
        (*rows)[i] = parse_row(arena, reply->element[i]);
    return STATUS_OK;
}

static void add_cell(struct script_call *call, const struct cell *cell)
{
    add_text(call, cell->table);
    add_text(call, cell->key);
    add_bytes(call, cell->value);
}

// Adds the arguments of commit_script. Each list follows its length.
static void add_transaction(struct script_call *call, const struct transaction *transaction)
{
    add_number(call, transaction->guard_count);
    EACH_IN (guard, transaction->guards, transaction->guard_count)
        add_cell(call, guard);

    add_number(call, transaction->write_count);
    for (size_t i = 0; i < transaction->write_count; i++)
        add_cell(call, &transaction->writes[i]);

    add_number(call, transaction->log_entry_count);
    EACH_IN (entry, transaction->log_entries, transaction->log_entry_count) {
        add_bytes(call, *entry);
        add_number(call, store_new_mark());
    }
    add_number(call, (uint64_t)transaction->added_parts);

    add_number(call, transaction->job_count);
    for (size_t i = 0; i < transaction->job_count; i++)
        add_bytes(call, transaction->jobs[i]);
    add_number(call, transaction->finished_ticket);
}

static enum status commit(struct store *store, const struct transaction *transaction,
                          struct head *head, struct error *error)
{
    struct script_call call = begin_script(store, commit_script);
    add_transaction(&call, transaction);

    const redisReply *reply;
    TRY(run_script(&call, &reply, error));
    if (reply->elements == 0)
        return FAIL(error, STATUS_CONFLICT, "the library was changed meanwhile");
    *head = parse_head(reply);

    // Redis copies to its replicas after it has replied, so a failover could still lose the commit.
    // Behind Sentinels that holds even while no replica is connected.
    struct redis_link *link = as_redis(store)->link;
    if (number_at(reply, HEAD_REPLICAS) > 0 || redis_link_uses_sentinel(link))
        return redis_await_replica(link, error);
    return STATUS_OK;
}

static enum status read_stream(struct store *store, const char *stream, uint64_t first,
                               size_t limit, const redisReply **reply, struct error *error)
{
    struct script_call call = begin_script(store, read_stream_script);
    add_text(&call, stream);
    add_number(&call, first);
    add_number(&call, limit);
    return run_script(&call, reply, error);
}

static enum status read_log(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                            struct log_row **rows, size_t *count, struct error *error)
{
    const redisReply *reply;
    TRY(read_stream(store, "akin:log", first, limit, &reply, error));
    *count = reply->elements;
    *rows = ARENA_ARRAY(arena, struct log_row, *count);
    for (size_t i = 0; i < *count; i++)
        (*rows)[i] = parse_log_row(arena, reply->element[i]);
    return STATUS_OK;
}

static enum status read_jobs(struct store *store, struct arena *arena, uint64_t first, size_t limit,
                             struct job_row **rows, size_t *count, struct error *error)
{
    const redisReply *reply;
    TRY(read_stream(store, "akin:jobs", first, limit, &reply, error));
    *count = reply->elements;
    *rows = ARENA_ARRAY(arena, struct job_row, *count);
    for (size_t i = 0; i < *count; i++)
        (*rows)[i] = parse_job_row(arena, reply->element[i]);
    return STATUS_OK;
}

static enum status claim_job(struct store *store, struct arena *arena, struct job_row *row,
                             struct error *error)
{
    struct script_call call = begin_script(store, claim_script);
    add_text(&call, as_redis(store)->owner);
    add_number(&call, as_redis(store)->lease_ms);

    const redisReply *reply;
    TRY(run_script(&call, &reply, error));
    *row = parse_job_row(arena, reply);
    return STATUS_OK;
}

static enum status set_idle_time(struct store *store, uint64_t ticket, uint64_t idle_ms,
                                 struct error *error)
{
    struct script_call call = begin_script(store, set_idle_time_script);
    add_text(&call, as_redis(store)->owner);
    add_number(&call, ticket);
    add_number(&call, idle_ms);

    const redisReply *reply;
    return run_script(&call, &reply, error);
}

static enum status renew_claim(struct store *store, uint64_t ticket, struct error *error)
{
    return set_idle_time(store, ticket, 0, error);
}

// A claim is released by making it look as if it had just lapsed.
static enum status release_claim(struct store *store, uint64_t ticket, struct error *error)
{
    return set_idle_time(store, ticket, as_redis(store)->lease_ms + 1, error);
}

// Reads one of the server's settings. The value lasts until the next command.
static enum status read_config(struct redis_link *link, const char *name, const redisReply **value,
                               struct error *error)
{
    const struct bytes words[] = {bytes_of_text("CONFIG"), bytes_of_text("GET"),
                                  bytes_of_text(name)};
    const redisReply *name_and_value;
    TRY(redis_call(link, words, COUNT_OF(words), &name_and_value, error));
    *value = redis_item(name_and_value, 1);
    return STATUS_OK;
}

static enum status list_risks(struct store *store, struct arena *arena, const char ***risks,
                              size_t *count, struct error *error)
{
    static const struct pair safe_settings[] = {
        {.key = "appendonly", .value = "yes"},
        {.key = "appendfsync", .value = "always"},
        {.key = "maxmemory-policy", .value = "noeviction"},
    };
    struct redis_link *link = as_redis(store)->link;
    const redisReply *value;
    for (size_t i = 0; i < COUNT_OF(safe_settings); i++) {
        const struct pair *safe = &safe_settings[i];
        TRY(read_config(link, safe->key, &value, error));
        const char *actual = (const char *)redis_bytes(arena, value).data;
        if (strcmp(actual, safe->value) != 0)
            *ARENA_PUSH(arena, *risks, *count) =
                arena_format(arena, "Redis can lose check-ins: %s is %s; set it to %s", safe->key,
                             actual, safe->value);
    }

    TRY(read_config(link, "min-replicas-to-write", &value, error));
    if (redis_link_uses_sentinel(link) && redis_number(value) == 0)
        *ARENA_PUSH(arena, *risks, *count) =
            "Redis can lose check-ins in a failover: min-replicas-to-write is 0; set it to 1";
    return STATUS_OK;
}

static void close_store(struct store *store)
{
    struct redis_store *self = as_redis(store);
    redis_link_destroy(self->link);
    free(self->owner);
    free(self);
}

static const struct store_backend redis_backend = {
    .close = close_store,
    .read_head = read_head,
    .get = get,
    .scan = scan,
    .commit = commit,
    .read_log = read_log,
    .read_jobs = read_jobs,
    .claim_job = claim_job,
    .release_claim = release_claim,
    .renew_claim = renew_claim,
    .list_risks = list_risks,
};

enum status redis_store_open(const struct store_options *options, struct store **store,
                             struct error *error)
{
    // The random id counts only if this call makes the library.
    struct redis_store *self = NEW(struct redis_store);
    self->store = (struct store){.backend = &redis_backend, .library = digest_random()};
    self->owner = memory_text(options->owner);
    self->lease_ms = (uint64_t)(options->lease * 1000);
    *store = &self->store;
    TRY(redis_link_new(options->place, command_timeout, &self->link, error));

    struct script_call call = begin_script(*store, open_script);
    add_number(&call, options->create ? STORE_FORMAT : 0);
    const redisReply *reply;
    TRY(run_script(&call, &reply, error));

    const char *id = redis_item(reply, 0)->str;
    uint64_t format = number_at(reply, 1);
    if (!id || !digest_parse(id, &self->store.library))
        return FAIL(error, STATUS_NOT_FOUND,
                    "Redis holds no library: it lost its data, or was flushed");
    return store_check_format(format, error);
}
