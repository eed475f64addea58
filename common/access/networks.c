// An IPv4 address is held as IPv6 maps it, ::ffff:10.0.0.7, which is also how a socket that serves
// both gives it.
#include "common/access/networks.h"

#include "common/base/text.h"

#include <arpa/inet.h>
#include <limits.h>
#include <string.h>

enum { IPV4_BITS = 32, IPV6_BITS = 128 };

struct network {
    struct in6_addr address;
    unsigned bits; // how many of the first have to agree
};

static struct in6_addr mapped(struct in_addr address)
{
    struct in6_addr wide;
    inet_pton(AF_INET6, "::ffff:0.0.0.0", &wide);
    memcpy(wide.s6_addr + sizeof wide - sizeof address, &address, sizeof address);
    return wide;
}

static bool parse_network(struct arena *arena, const char *text, struct network *network)
{
    size_t length = strcspn(text, "/");
    const char *host = arena_slice(arena, text, length);
    struct in_addr narrow;
    uint64_t width = IPV6_BITS;
    if (inet_pton(AF_INET, host, &narrow) == 1) {
        network->address = mapped(narrow);
        width = IPV4_BITS;
    } else if (inet_pton(AF_INET6, host, &network->address) != 1) {
        return false;
    }

    uint64_t bits = width;
    if (text[length] == '/' && (!text_to_whole(text + length + 1, &bits) || bits > width))
        return false;
    network->bits = (unsigned)(IPV6_BITS - width + bits);
    return true;
}

enum status networks_parse(struct arena *arena, const char *list, struct networks *networks,
                           struct error *error)
{
    const char **words;
    networks->count = text_split(arena, list, ", ", &words);
    networks->items = ARENA_ARRAY(arena, struct network, networks->count);
    for (size_t i = 0; i < networks->count; i++)
        if (!parse_network(arena, words[i], &networks->items[i]))
            return FAIL(error, STATUS_USAGE,
                        "'%s' is not an IP address, or a network such as 10.0.0.0/28", words[i]);
    return STATUS_OK;
}

static bool read_address(const struct sockaddr *address, struct in6_addr *wide)
{
    if (address->sa_family == AF_INET)
        *wide = mapped(((const struct sockaddr_in *)address)->sin_addr);
    else if (address->sa_family == AF_INET6)
        *wide = ((const struct sockaddr_in6 *)address)->sin6_addr;
    else
        return false;
    return true;
}

static unsigned bit_of(const struct in6_addr *address, unsigned index)
{
    return (address->s6_addr[index / CHAR_BIT] >> (CHAR_BIT - 1 - index % CHAR_BIT)) & 1U;
}

static bool network_holds(const struct network *network, const struct in6_addr *address)
{
    for (unsigned i = 0; i < network->bits; i++)
        if (bit_of(&network->address, i) != bit_of(address, i))
            return false;
    return true;
}

bool networks_hold(const struct networks *networks, const struct sockaddr *address)
{
    struct in6_addr wide;
    if (!read_address(address, &wide))
        return false;
    EACH_IN (network, networks->items, networks->count)
        if (network_holds(network, &wide))
            return true;
    return false;
}

const char *network_address_text(struct arena *arena, const struct sockaddr *address)
{
    char text[INET6_ADDRSTRLEN] = "";
    struct in6_addr wide;
    if (read_address(address, &wide))
        inet_ntop(AF_INET6, &wide, text, sizeof text);
    bool is_mapped = text_starts_with(text, "::ffff:") && strchr(text, '.');
    return arena_text(arena, is_mapped ? text + strlen("::ffff:") : text);
}
