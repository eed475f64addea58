#include "common/access/address.h"

#include "common/base/text.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

bool address_is_local(const char *endpoint)
{
    if (text_starts_with(endpoint, "ipc://"))
        return true;
    const char *host =
        text_starts_with(endpoint, "tcp://") ? endpoint + strlen("tcp://") : endpoint;
    const char *colon = strrchr(host, ':');
    char name[64];
    struct in_addr address;
    snprintf(name, sizeof name, "%.*s", colon ? (int)(colon - host) : 0, host);
    return text_equal(name, "[::1]") ||
           (inet_pton(AF_INET, name, &address) == 1 && ntohl(address.s_addr) >> 24 == 127);
}
