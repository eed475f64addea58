// A connection to Redis that is made again, with its password and database, after any error.
//
//     redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]
//     redis+sentinel://[[USER]:PASSWORD@]HOST[:PORT],.../NAME[/DATABASE]
//
// It belongs to one thread at a time. Errors name the server, and never the password.
#pragma once

#include "common/base/buffer.h"

#include <hiredis/hiredis.h>

struct redis_link;

// Connects only with the first command.
enum status redis_link_new(const char *url, double timeout, struct redis_link **link,
                           struct error *error);
void redis_link_destroy(struct redis_link *link);

bool redis_link_uses_sentinel(const struct redis_link *link);

// The reply lasts until the next command. A connection that has died since the last command is
// replaced, and the command sent again.
enum status redis_call(struct redis_link *link, const struct bytes *words, size_t count,
                       const redisReply **reply, struct error *error);

// Waits until a replica has this connection's writes. The last reply stays valid.
enum status redis_await_replica(struct redis_link *link, struct error *error);

#define WORD(text) bytes_of_text(text)
#define REDIS_CALL(link, reply, error, ...)                                                        \
    redis_call((link), (const struct bytes[]){__VA_ARGS__},                                        \
               COUNT_OF(((const struct bytes[]){__VA_ARGS__})), (reply), (error))

// These read an absent item as empty, or 0.
const redisReply *redis_item(const redisReply *reply, size_t index);
struct bytes redis_bytes(struct arena *arena, const redisReply *reply);
uint64_t redis_number(const redisReply *reply);
