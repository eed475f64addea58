// The store in Redis. Each operation is one Lua script, so nothing else happens in the middle of
// it. The keys are:
//
//     akin:head         a hash of format, library, sequence, mark, parts, ticket and commits
//     akin:table:NAME   a hash of a table's values
//     akin:keys:NAME    a sorted set of the same keys, since a hash can't be read in order
//     akin:log          a stream, in which the entry at sequence 12 has the id "12-0"
//     akin:jobs         a stream whose ids are tickets in the same way
//     akin:commit:ID    for a minute, the number of a connection's last commit, and its ticket
//
// All brokers read akin:jobs as the consumer group `brokers`, each under its owner's name. A claim
// is what Redis calls a pending entry, and it lapses once that has been idle for one lease.
#include "broker/store/backend.h"

#include "broker/store/redis_setup.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <inttypes.h>
#include <stdlib.h>

// The seconds after which Redis counts as unreachable. A shorter time notices a failure sooner, and
// a longer one bears with a slower disk.
static const double command_timeout = 4;

struct redis_store {
    struct store store;
    struct redis_link *link;
    char *owner;
    uint64_t lease_ms;
    uint64_t highest_ticket; // of all the heads that this connection has read

    // Together these tell a commit that is sent again from a new one.
    uint64_t connection_id, commit_count;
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
enum head_item { HEAD_SEQUENCE, HEAD_MARK, HEAD_PARTS, HEAD_TICKET, HEAD_JOBS, HEAD_HAS_REPLICA };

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

// What commit_script gives in place of a head, when it has changed nothing.
enum { REFUSED_FOR_GUARD = 1, REFUSED_FOR_JOB = 2 };

// Takes its arguments in the order in which commit and add_transaction give them.
static const char commit_script[] =
    LUA_CHECK_LIBRARY
    "local at = 1 "
    "local function take() at = at + 1 return ARGV[at] end "

    // Gives the new head, and whether a replica is keeping up. One that is stalled, or is only
    // fetching a copy as `redis-cli --rdb` does, will confirm nothing. An access list may forbid
    // INFO, and that must not fail a commit that has been made.
    "local function reply(ticket) "
    LUA_READ_HEAD
    "  head[4] = ticket "
    "  head[6] = 0 "
    "  local info = redis.pcall('INFO', 'replication') "
    "  if type(info) ~= 'string' then return head end "
    "  for lag in string.gmatch(info, 'state=online,offset=[1-9]%d*,lag=(%d+)') do "
    "    if tonumber(lag) <= " LONGEST_REPLICA_LAG " then head[6] = 1 end "
    "  end "
    "  return head "
    "end "

    // A commit whose reply was lost is sent again, and is then only answered. Like every commit it
    // writes something, since WAIT covers only what came before this connection's last write.
    "local receipt, number = 'akin:commit:' .. take(), take() "
    "local last = redis.call('HMGET', receipt, 'number', 'ticket') "
    "if last[1] and tonumber(last[1]) >= tonumber(number) then "
    "  redis.call('HINCRBY', 'akin:head', 'commits', 1) "
    "  return reply(last[2]) "
    "end "

    // All checks come before any write, since Redis can't roll a script back.
    "for i = 1, tonumber(take()) do "
    "  local name, key, value = take(), take(), take() "
    "  if (redis.call('HGET', 'akin:table:' .. name, key) or '') ~= value then return 1 end "
    "end "
    "local finished, finished_job = take() .. '-0', take() "
    "if finished ~= '0-0' then "
    "  local queued = redis.call('XRANGE', 'akin:jobs', finished, finished)[1] "
    "  if not queued or queued[2][2] ~= finished_job then return 2 end "
    "end "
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

    "for i = 1, tonumber(take()) do "
    "  redis.call('XDEL', 'akin:log', take() .. '-0') "
    "end "

    // The job queue. Tickets that a rewind has freed are skipped, as far as they are known. No job
    // has the ticket 0, so finishing that one does nothing.
    "local ticket = redis.call('HGET', 'akin:head', 'ticket') or 0 "
    "ticket = math.max(tonumber(ticket), tonumber(take())) "
    "for i = 1, tonumber(take()) do "
    "  ticket = ticket + 1 "
    "  redis.call('XADD', 'akin:jobs', string.format('%d-0', ticket), 'job', take()) "
    "end "
    "ticket = string.format('%d', ticket) "
    "redis.call('HSET', 'akin:head', 'ticket', ticket) "
    "redis.call('XACK', 'akin:jobs', 'brokers', finished) "
    "redis.call('XDEL', 'akin:jobs', finished) "

    "local format = take() "
    "if tonumber(format) > tonumber(redis.call('HGET', 'akin:head', 'format')) then "
    "  redis.call('HSET', 'akin:head', 'format', format) "
    "end "

    "redis.call('HSET', receipt, 'number', number, 'ticket', ticket) "
    "redis.call('EXPIRE', receipt, 60) "
    "return reply(ticket)";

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

// It also notes the head's ticket.
static struct head take_head(struct store *store, const redisReply *reply)
{
    struct redis_store *self = as_redis(store);
    if (number_at(reply, HEAD_TICKET) > self->highest_ticket)
        self->highest_ticket = number_at(reply, HEAD_TICKET);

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
    *head = take_head(store, reply);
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

// Adds the transaction to the arguments of commit_script. Each list follows its length.
static void add_transaction(struct script_call *call, const struct transaction *transaction,
                            uint64_t highest_ticket)
{
    add_number(call, transaction->guard_count);
    EACH_IN (guard, transaction->guards, transaction->guard_count)
        add_cell(call, guard);

    static const struct job_row no_job = {0};
    const struct job_row *finished =
        transaction->finished_job ? transaction->finished_job : &no_job;
    add_number(call, finished->ticket);
    add_bytes(call, finished->job);

    add_number(call, transaction->write_count);
    for (size_t i = 0; i < transaction->write_count; i++)
        add_cell(call, &transaction->writes[i]);

    add_number(call, transaction->log_entry_count);
    EACH_IN (entry, transaction->log_entries, transaction->log_entry_count) {
        add_bytes(call, *entry);
        add_number(call, store_new_mark());
    }
    add_number(call, (uint64_t)transaction->added_parts);
    add_number(call, transaction->dropped_count);
    EACH_IN (sequence, transaction->dropped_sequences, transaction->dropped_count)
        add_number(call, *sequence);

    add_number(call, highest_ticket);
    add_number(call, transaction->job_count);
    for (size_t i = 0; i < transaction->job_count; i++)
        add_bytes(call, transaction->jobs[i]);

    add_number(call, transaction->raises_format ? STORE_FORMAT : 0);
}

// Redis copies to its replicas after it has replied, so a failover could still lose a commit.
static enum status replicate(struct redis_link *link, bool has_replica, struct error *error)
{
    if (redis_link_uses_sentinel(link))
        return redis_await_replica(link, error);

    // Without Sentinels the commit stands, whatever a replica does. It is still given the time to
    // get there, for the sake of a failover by hand or by a hosting service.
    struct error ignored;
    if (has_replica)
        redis_await_replica(link, &ignored);
    return STATUS_OK;
}

static enum status commit(struct store *store, const struct transaction *transaction,
                          struct head *head, struct error *error)
{
    struct redis_store *self = as_redis(store);
    struct script_call call = begin_script(store, commit_script);
    add_number(&call, self->connection_id);
    add_number(&call, ++self->commit_count);
    add_transaction(&call, transaction, self->highest_ticket);

    const redisReply *reply;
    TRY(run_script(&call, &reply, error));
    if (reply->type == REDIS_REPLY_INTEGER && reply->integer == REFUSED_FOR_GUARD)
        return FAIL(error, STATUS_CONFLICT, "the library was changed meanwhile");
    if (reply->type == REDIS_REPLY_INTEGER && reply->integer == REFUSED_FOR_JOB)
        return store_fail_for_lost_job(transaction->finished_job, error);

    *head = take_head(store, reply);
    return replicate(self->link, number_at(reply, HEAD_HAS_REPLICA) != 0, error);
}

static bool reads_may_be_undone(const struct store *store)
{
    return redis_link_uses_sentinel(((const struct redis_store *)store)->link);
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

static enum status list_risks(struct store *store, struct arena *arena, const char ***risks,
                              size_t *count, struct error *error)
{
    return redis_list_risks(as_redis(store)->link, arena, risks, count, error);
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
    .reads_may_be_undone = reads_may_be_undone,
    .list_risks = list_risks,
};

static enum status open_library(struct redis_store *self, bool create, struct error *error)
{
    TRY(redis_check_version(self->link, error));

    struct script_call call = begin_script(&self->store, open_script);
    add_number(&call, create ? STORE_FORMAT : 0);
    const redisReply *reply;
    TRY(run_script(&call, &reply, error));

    const char *id = redis_item(reply, 0)->str;
    self->store.format = number_at(reply, 1);
    if (!id || !digest_parse(id, &self->store.library))
        return FAIL(error, STATUS_NOT_FOUND,
                    "Redis holds no library: it lost its data, or was flushed; see \"When Redis "
                    "has lost its data\" in the manual's page on deployment");
    return store_check_format(self->store.format, error);
}

enum status redis_store_open(const struct store_options *options, struct store **store,
                             struct error *error)
{
    // The random id counts only if this call makes the library.
    struct redis_store *self = NEW(struct redis_store);
    self->store = (struct store){.backend = &redis_backend, .library = digest_random()};
    self->owner = memory_text(options->owner);
    self->lease_ms = (uint64_t)(options->lease * 1000);
    self->connection_id = random_id();
    *store = &self->store;
    TRY(redis_link_new(options->place, command_timeout, &self->link, error));

    enum status status = open_library(self, options->create, error);
    if (status == STATUS_UNAVAILABLE && redis_link_was_answered(self->link)) {
        status = STATUS_BUSY;
        error->code = status;
    }
    return status;
}
