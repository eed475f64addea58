// A connection to Redis that is made again, with its password and database, whenever it breaks.
// Behind Sentinels it follows the primary through a failover. redis_url.h gives the forms of a URL.
//
// It belongs to one thread at a time. Errors name the server, and never the password. It uses only
// what hiredis 0.14 and 1.x have in common.
#pragma once

#include "common/base/buffer.h"

#include <hiredis/hiredis.h>

struct redis_link;

// Checks the URL, but connects only with the first command. The timeout, in seconds, holds for
// connecting and for each command.
enum status redis_link_new(const char *url, double timeout, struct redis_link **link,
                           struct error *error);

// The link may be NULL.
void redis_link_destroy(struct redis_link *link);

bool redis_link_uses_sentinel(const struct redis_link *link);

// Sends a command, given as its name and its arguments. The reply lasts until the next command.
// If an open connection turns out to be dead, it is replaced and the command is sent once more, so
// a command whose reply was lost may run twice.
enum status redis_call(struct redis_link *link, const struct bytes *words, size_t count,
                       const redisReply **reply, struct error *error);

// Waits until a replica has this connection's writes. Call it only after a command has succeeded.
// That command's reply stays valid.
enum status redis_await_replica(struct redis_link *link, struct error *error);

// Gives an item of an array, or a nil reply where there is no such item.
const redisReply *redis_item(const redisReply *reply, size_t index);

// Copies a string. A nil reply reads as empty.
struct bytes redis_bytes(struct arena *arena, const redisReply *reply);

// Reads an integer, or the digits that a string begins with, so the id "12-0" of an item in a
// stream reads as 12. A nil reply reads as 0.
uint64_t redis_number(const redisReply *reply);
