#include "broker/store/redis_link.h"

#include "broker/store/sentinels.h"
#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <stdio.h>
#include <stdlib.h>

// The seconds for which the Sentinels' word on the primary is trusted. Between its election and the
// promotion of a replica a Sentinel takes two steps, a tenth of a second apart.
static const double primary_trusted_for = 0.2;

// While no Sentinel answers none can replace the primary either, so they are asked less often.
static const double primary_trusted_without_sentinels = 5;

struct redis_link {
    struct arena arena;
    struct redis_url url;
    double timeout;
    struct redis_connection connection;
    bool was_answered;

    struct sentinels *sentinels;  // NULL unless the URL names Sentinels
    struct redis_primary primary; // the server that the connection leads to
    double trusted_until;         // on the steady clock
    bool sentinels_are_silent;
};

enum status redis_link_new(const char *url, double timeout, struct redis_link **link,
                           struct error *error)
{
    struct redis_link *made = NEW(struct redis_link);
    made->timeout = timeout;
    if (!redis_url_parse(&made->arena, url, &made->url)) {
        redis_link_destroy(made);
        *link = NULL;
        return FAIL(error, STATUS_USAGE,
                    "a Redis URL is redis://[:PASSWORD@]HOST:PORT[/DATABASE] or "
                    "redis+sentinel://[:PASSWORD@]HOST:PORT,.../NAME[/DATABASE]");
    }
    if (made->url.primary_name)
        made->sentinels = sentinels_new(&made->url);
    *link = made;
    return STATUS_OK;
}

void redis_link_destroy(struct redis_link *link)
{
    if (!link)
        return;
    redis_disconnect(&link->connection);
    sentinels_destroy(link->sentinels);
    arena_clear(&link->arena);
    free(link);
}

bool redis_link_uses_sentinel(const struct redis_link *link)
{
    return link->sentinels != NULL;
}

bool redis_link_was_answered(const struct redis_link *link)
{
    return link->was_answered;
}

static enum status select_database(struct redis_link *link, struct error *error)
{
    if (!link->url.database)
        return STATUS_OK;
    const struct bytes words[] = {bytes_of_text("SELECT"), bytes_of_text(link->url.database)};
    return redis_send(&link->connection, words, COUNT_OF(words), error);
}

static enum status connect_to_server(struct redis_link *link, struct redis_address address,
                                     struct error *error)
{
    TRY(redis_connect(&link->connection, address, link->timeout, error));
    TRY(redis_authenticate(&link->connection, &link->url, error));
    return select_database(link, error);
}

static enum status fail_for_failover(struct error *error)
{
    return FAIL(error, STATUS_UNAVAILABLE, "a failover is under way");
}

// What the Sentinels say may be out of date, so the server is asked too. ROLE would tell as well as
// HELLO does, but an access list may count that among the dangerous commands.
static enum status check_role(struct redis_link *link, struct error *error)
{
    const struct bytes words[] = {bytes_of_text("HELLO"), bytes_of_text("2")};
    TRY(redis_send(&link->connection, words, COUNT_OF(words), error));
    if (!text_equal(redis_field(link->connection.reply, "role")->str, "master"))
        return fail_for_failover(error);
    return STATUS_OK;
}

static enum status connect_to_primary(struct redis_link *link, struct error *error)
{
    link->trusted_until = clock_steady() + primary_trusted_for;
    enum status status = sentinels_find_primary(link->sentinels, &link->primary, error);
    link->was_answered = status == STATUS_OK || status == STATUS_BUSY;
    if (status == STATUS_BUSY)
        return fail_for_failover(error);
    TRY(status);
    link->sentinels_are_silent = false;

    struct redis_address address = {.host = link->primary.host, .port = link->primary.port};
    TRY(connect_to_server(link, address, error));
    return check_role(link, error);
}

static enum status reconnect(struct redis_link *link, struct error *error)
{
    enum status status = STATUS_UNAVAILABLE;
    link->was_answered = false;
    if (link->sentinels) {
        status = connect_to_primary(link, error);
    } else {
        for (size_t i = 0; i < link->url.address_count && status != STATUS_OK; i++)
            status = connect_to_server(link, link->url.addresses[i], error);
    }
    if (status != STATUS_OK)
        redis_disconnect(&link->connection);
    return status;
}

// This comes after a reply and not before its command, since the server may hang in between.
static enum status check_still_primary(struct redis_link *link, struct error *error)
{
    double now = clock_steady();
    if (!link->sentinels || now < link->trusted_until)
        return STATUS_OK;

    struct redis_primary primary;
    struct error ignored;
    enum status status = sentinels_find_primary(link->sentinels, &primary, &ignored);
    if (status == STATUS_BUSY)
        return fail_for_failover(error);
    if (status != STATUS_OK) {
        link->trusted_until = clock_steady() + primary_trusted_without_sentinels;
        link->primary.is_disputed = false;
        link->sentinels_are_silent = true;
        return STATUS_OK;
    }
    if (!redis_primary_equal(&primary, &link->primary))
        return fail_for_failover(error);
    link->primary = primary;
    link->sentinels_are_silent = false;
    link->trusted_until = now + primary_trusted_for;
    return STATUS_OK;
}

static enum status send_once(struct redis_link *link, const struct bytes *words, size_t count,
                             struct error *error)
{
    enum status status = redis_send(&link->connection, words, count, error);
    if (link->connection.reply)
        link->was_answered = true;
    TRY(status);
    return check_still_primary(link, error);
}

static enum status send_with_retry(struct redis_link *link, const struct bytes *words, size_t count,
                                   struct error *error)
{
    if (link->connection.context) {
        enum status status = send_once(link, words, count, error);
        if (status != STATUS_UNAVAILABLE)
            return status;
    }
    TRY(reconnect(link, error));
    return send_once(link, words, count, error);
}

// Cleans up after a command, and passes its status on.
static enum status end_command(struct redis_link *link, enum status status, struct error *error)
{
    // hiredis can't use a context again after an I/O error, and the primary may have moved.
    if (status == STATUS_UNAVAILABLE)
        redis_disconnect(&link->connection);
    if (status != STATUS_OK)
        error_wrap(error, "%s", link->url.label);
    return status;
}

enum status redis_call(struct redis_link *link, const struct bytes *words, size_t count,
                       const redisReply **reply, struct error *error)
{
    enum status status = end_command(link, send_with_retry(link, words, count, error), error);
    *reply = link->connection.reply;
    return status;
}

enum status redis_await_replica(struct redis_link *link, struct error *error)
{
    // Redis gets half of the timeout, so that it gives up before the socket does.
    char milliseconds[32];
    snprintf(milliseconds, sizeof milliseconds, "%.0f", link->timeout / 2 * 1000);
    const struct bytes words[] = {bytes_of_text("WAIT"), bytes_of_text("1"),
                                  bytes_of_text(milliseconds)};

    // What the Sentinels said before the write is not enough to acknowledge it.
    if (!link->sentinels_are_silent)
        link->trusted_until = 0;

    // This is not sent again, since a new connection would know nothing of the writes.
    enum status status = send_once(link, words, COUNT_OF(words), error);
    if (status != STATUS_OK || redis_number(link->connection.reply) == 0)
        status = FAIL(error, STATUS_UNAVAILABLE,
                      "no replica confirmed the write, so it may not last; try again");
    else if (link->primary.is_disputed)
        status = FAIL(error, STATUS_UNAVAILABLE,
                      "a failover may be coming, so the write may not last; try again");
    return end_command(link, status, error);
}
