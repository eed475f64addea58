// A connection to Redis that is made again, with its password and database, whenever it breaks.
// Behind Sentinels it follows the primary through a failover, and passes on no reply of a primary
// that has been replaced. redis_url.h gives the forms of a URL.
//
// It belongs to one thread at a time. Errors name the server, and never the password.
#pragma once

#include "broker/store/redis_connection.h"

struct redis_link;

// Checks the URL, but connects only with the first command. The timeout, in seconds, holds for
// connecting and for each command.
enum status redis_link_new(const char *url, double timeout, struct redis_link **link,
                           struct error *error);

// The link may be NULL.
void redis_link_destroy(struct redis_link *link);

bool redis_link_uses_sentinel(const struct redis_link *link);

// Sends a command, given as its name and its arguments. The reply lasts until the link is next
// used. If an open connection turns out to be dead, it is replaced and the command is sent once
// more, so a command whose reply was lost may run twice.
enum status redis_call(struct redis_link *link, const struct bytes *words, size_t count,
                       const redisReply **reply, struct error *error);

// After a call has failed with STATUS_UNAVAILABLE, tells whether a server or a Sentinel did answer.
// The URL is then right, and Redis is only loading its data, failing over or the like.
bool redis_link_was_answered(const struct redis_link *link);

// Waits until a replica has this connection's writes, and makes sure that no failover is coming
// that could lose them. Call it only after a command has succeeded.
enum status redis_await_replica(struct redis_link *link, struct error *error);
