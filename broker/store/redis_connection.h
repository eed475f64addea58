// One connection to one Redis server or Sentinel. It is not made again by itself; redis_link.h does
// that. It uses only what hiredis 0.14 and 1.x have in common.
#pragma once

#include "broker/store/redis_url.h"
#include "common/base/buffer.h"

#include <hiredis/hiredis.h>

// Zeroed, it is closed.
struct redis_connection {
    redisContext *context; // NULL while it is closed
    redisReply *reply;     // to the last command; NULL if none came
};

// Closes the connection if it is open, and connects to the address. The timeout, in seconds, holds
// for connecting and for each command.
enum status redis_connect(struct redis_connection *connection, struct redis_address address,
                          double timeout, struct error *error);

// Frees the last reply too.
void redis_disconnect(struct redis_connection *connection);

// Sends a command, given as its name and its arguments, and leaves the reply in the connection. It
// fails with STATUS_UNAVAILABLE where no reply comes, or Redis says that it can't serve yet.
enum status redis_send(struct redis_connection *connection, const struct bytes *words, size_t count,
                       struct error *error);

// Gives the URL's user and password, if it has a password.
enum status redis_authenticate(struct redis_connection *connection, const struct redis_url *url,
                               struct error *error);

// Gives an item of an array, or a nil reply where there is no such item.
const redisReply *redis_item(const redisReply *reply, size_t index);

// Gives a value from an array that has names and values by turns, or a nil reply.
const redisReply *redis_field(const redisReply *reply, const char *name);

// Copies a string. A nil reply reads as empty.
struct bytes redis_bytes(struct arena *arena, const redisReply *reply);

// Reads an integer, or the digits that a string begins with, so the id "12-0" of an item in a
// stream reads as 12. A nil reply reads as 0.
uint64_t redis_number(const redisReply *reply);
