// Reads the two forms of a Redis URL:
//
//     redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]
//     redis+sentinel://[[USER]:PASSWORD@]HOST[:PORT],.../NAME[/DATABASE]
//
// In the second, the hosts are Sentinels, which know where the primary of that NAME is at present.
// An IPv6 address stands in brackets. The user and the password may be percent-encoded.
#pragma once

#include "common/base/arena.h"

struct redis_address {
    const char *host;
    int port;
};

struct redis_url {
    const char *label;                      // It names the server in errors, without the password.
    const char *user, *password, *database; // each NULL where the URL has none
    const char *primary_name;               // NULL unless the addresses are those of Sentinels
    struct redis_address *addresses;
    size_t address_count;
};

// Gives false if the text has neither form.
bool redis_url_parse(struct arena *arena, const char *text, struct redis_url *url);
