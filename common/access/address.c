#include "common/access/address.h"

#include "common/base/text.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

enum { HOST_SIZE = 64 }; // bytes; more than any numeric address needs

static bool is_ipv4_loopback(const char *host)
{
    struct in_addr address;
    if (inet_pton(AF_INET, host, &address) != 1)
        return false;
    return ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

bool address_is_local(const char *endpoint)
{
    if (text_starts_with(endpoint, "ipc://"))
        return true;
    if (text_starts_with(endpoint, "tcp://"))
        endpoint += strlen("tcp://");

    // The port follows the last colon, since an IPv6 address has colons of its own.
    const char *colon = strrchr(endpoint, ':');
    if (!colon)
        return false;

    char host[HOST_SIZE];
    snprintf(host, sizeof host, "%.*s", (int)(colon - endpoint), endpoint);
    return text_equal(host, "[::1]") || is_ipv4_loopback(host);
}
