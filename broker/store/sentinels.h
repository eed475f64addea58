// Asks the Sentinels of a URL which server is the primary.
//
// A server's own word is not enough. A primary that has hung for a while, and has been replaced,
// goes on answering as the primary for several seconds when it wakes. In the middle of the failover
// it even has a replica that confirms its writes, all of which are then thrown away. Only the
// Sentinel that leads the failover knows better at once, so all of them are asked.
#pragma once

#include "broker/store/redis_connection.h"

struct sentinels;

// Room for a host's name, which has at most 253 characters.
enum { REDIS_HOST_SIZE = 256 };

struct redis_primary {
    char host[REDIS_HOST_SIZE];
    int port;

    // A failover is coming, or may be. It could then promote a replica that lacks a write which
    // another has confirmed: Sentinel picks by offsets, and a primary that has restarted counts
    // those from 0 again.
    bool is_disputed;
};

// The URL must outlast them. Nothing is connected yet.
struct sentinels *sentinels_new(const struct redis_url *url);

// They may be NULL.
void sentinels_destroy(struct sentinels *sentinels);

// Fails with STATUS_BUSY while the primary is being replaced. Any other failure means that no
// Sentinel has given an answer.
enum status sentinels_find_primary(struct sentinels *sentinels, struct redis_primary *primary,
                                   struct error *error);

bool redis_primary_equal(const struct redis_primary *a, const struct redis_primary *b);
