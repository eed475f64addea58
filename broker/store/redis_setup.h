// Checks that a Redis server is new enough, and is set up to keep what it is given.
#pragma once

#include "broker/store/redis_link.h"

// Fails with STATUS_UNSUPPORTED if the server lacks commands that the store needs.
enum status redis_check_version(struct redis_link *link, struct error *error);

// Does what store_list_risks says.
enum status redis_list_risks(struct redis_link *link, struct arena *arena, const char ***risks,
                             size_t *count, struct error *error);

// A replica reports to its primary once a second. One that has not done so for more than this many
// seconds counts as stalled. It is text, to go into a script.
#define LONGEST_REPLICA_LAG "2"
