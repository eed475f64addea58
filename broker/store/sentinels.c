#include "broker/store/sentinels.h"

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The seconds that a Sentinel may take. It answers from memory, and a search may be waiting.
static const double sentinel_timeout = 0.5;

// The seconds for which a Sentinel that did not answer is left out, while another one does.
static const double pause_after_silence = 5;

struct sentinel {
    struct redis_address address;
    struct redis_connection connection;
    double paused_until; // on the steady clock
};

struct sentinels {
    const struct redis_url *url;
    struct sentinel *items; // one for each of the URL's addresses
};

// What one Sentinel says.
struct answer {
    struct redis_primary primary;
    uint64_t epoch;    // It rises with each failover.
    bool is_replacing; // This Sentinel has been elected to replace that primary, and is doing so.

    bool wants_failover; // It is replacing the primary, or is standing for election to do that.
    bool has_lost_touch; // It holds the primary to be down, or soon may.
    uint64_t quorum;     // How many have to hold that before a failover begins; 0 if unknown.
};

struct sentinels *sentinels_new(const struct redis_url *url)
{
    struct sentinels *sentinels = NEW(struct sentinels);
    sentinels->url = url;
    sentinels->items = NEW_ARRAY(struct sentinel, url->address_count);
    for (size_t i = 0; i < url->address_count; i++)
        sentinels->items[i] = (struct sentinel){.address = url->addresses[i]};
    return sentinels;
}

void sentinels_destroy(struct sentinels *sentinels)
{
    if (!sentinels)
        return;
    for (size_t i = 0; i < sentinels->url->address_count; i++)
        redis_disconnect(&sentinels->items[i].connection);
    free(sentinels->items);
    free(sentinels);
}

bool redis_primary_equal(const struct redis_primary *a, const struct redis_primary *b)
{
    return a->port == b->port && text_equal(a->host, b->host);
}

// Sends SENTINEL with a subcommand about the URL's primary.
static enum status send_subcommand(struct sentinel *sentinel, const struct redis_url *url,
                                   const char *subcommand, struct error *error)
{
    struct redis_connection *connection = &sentinel->connection;
    if (!connection->context)
        TRY(redis_connect(connection, sentinel->address, sentinel_timeout, error));

    // A Sentinel need not have the primary's password, so that is given only when it is asked for.
    const struct bytes words[] = {bytes_of_text("SENTINEL"), bytes_of_text(subcommand),
                                  bytes_of_text(url->primary_name)};
    enum status status = redis_send(connection, words, COUNT_OF(words), error);
    if (status == STATUS_DENIED && redis_authenticate(connection, url, error) == STATUS_OK)
        status = redis_send(connection, words, COUNT_OF(words), error);

    // hiredis can't use a context again after an I/O error.
    if (!connection->reply)
        redis_disconnect(connection);
    return status;
}

static enum status read_address(const struct redis_url *url, const redisReply *host,
                                const redisReply *port, struct redis_primary *primary,
                                struct error *error)
{
    if (!host->str)
        return FAIL(error, STATUS_UNAVAILABLE, "Sentinel knows no primary named %s",
                    url->primary_name);
    snprintf(primary->host, sizeof primary->host, "%s", host->str);
    primary->port = (int)redis_number(port);
    return STATUS_OK;
}

// This is for a Sentinel whose access list allows nothing more.
static enum status ask_for_address(struct sentinel *sentinel, const struct redis_url *url,
                                   struct answer *answer, struct error *error)
{
    TRY(send_subcommand(sentinel, url, "GET-MASTER-ADDR-BY-NAME", error));
    const redisReply *reply = sentinel->connection.reply;
    return read_address(url, redis_item(reply, 0), redis_item(reply, 1), &answer->primary, error);
}

static enum status ask(struct sentinel *sentinel, const struct redis_url *url,
                       struct answer *answer, struct error *error)
{
    *answer = (struct answer){0};
    enum status status = send_subcommand(sentinel, url, "MASTER", error);
    if (status == STATUS_IO)
        return ask_for_address(sentinel, url, answer, error);
    TRY(status);

    // In "wait_start" a Sentinel has only stood for election, which it may never win.
    const redisReply *reply = sentinel->connection.reply;
    const char *failover_state = redis_field(reply, "failover-state")->str;
    answer->is_replacing = failover_state && !text_equal(failover_state, "wait_start");
    answer->wants_failover = failover_state != NULL;

    const char *flags = redis_field(reply, "flags")->str;
    answer->has_lost_touch = flags && (strstr(flags, "_down") || strstr(flags, "disconnected"));
    answer->quorum = redis_number(redis_field(reply, "quorum"));
    answer->epoch = redis_number(redis_field(reply, "config-epoch"));
    return read_address(url, redis_field(reply, "ip"), redis_field(reply, "port"), &answer->primary,
                        error);
}

// An open connection fails at once if its Sentinel has been restarted, and a new one may then do.
static enum status ask_with_retry(struct sentinel *sentinel, const struct redis_url *url,
                                  struct answer *answer, struct error *error)
{
    bool was_open = sentinel->connection.context != NULL;
    double asked_at = clock_steady();
    enum status status = ask(sentinel, url, answer, error);
    if (status == STATUS_UNAVAILABLE && was_open && clock_steady() - asked_at < sentinel_timeout)
        return ask(sentinel, url, answer, error);
    return status;
}

// Asks each Sentinel that is not paused, and gives the number of answers. Where that is 0, the
// error is that of the last one.
static size_t ask_all(struct sentinels *sentinels, struct answer *answers, struct error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < sentinels->url->address_count; i++) {
        struct sentinel *sentinel = &sentinels->items[i];
        if (clock_steady() < sentinel->paused_until)
            continue;
        if (ask_with_retry(sentinel, sentinels->url, &answers[count], error) == STATUS_OK)
            count++;
        else
            sentinel->paused_until = clock_steady() + pause_after_silence;
    }
    return count;
}

// The answer with the highest epoch stands, unless some Sentinel is replacing the server that it
// names. The leader of a failover names the old primary until the very end, so it has no vote.
static const struct answer *choose(const struct answer *answers, size_t count)
{
    const struct answer *newest = NULL;
    EACH_IN (answer, answers, count)
        if (!answer->is_replacing && (!newest || answer->epoch > newest->epoch))
            newest = answer;
    if (!newest)
        return NULL;

    EACH_IN (answer, answers, count)
        if (answer->is_replacing && redis_primary_equal(&answer->primary, &newest->primary))
            return NULL;
    return newest;
}

// A single Sentinel that is cut off from the primary must not stop all writes.
static bool is_disputed(const struct redis_primary *primary, const struct answer *answers,
                        size_t count)
{
    uint64_t out_of_touch = 0;
    EACH_IN (answer, answers, count) {
        if (!redis_primary_equal(&answer->primary, primary))
            continue;
        if (answer->wants_failover)
            return true;
        if (answer->has_lost_touch && ++out_of_touch >= answer->quorum)
            return true;
    }
    return false;
}

enum status sentinels_find_primary(struct sentinels *sentinels, struct redis_primary *primary,
                                   struct error *error)
{
    size_t sentinel_count = sentinels->url->address_count;
    struct answer *answers = NEW_ARRAY(struct answer, sentinel_count);
    size_t count = ask_all(sentinels, answers, error);
    const struct answer *chosen = choose(answers, count);
    if (chosen) {
        *primary = chosen->primary;
        primary->is_disputed = is_disputed(primary, answers, count);
    }
    bool is_found = chosen != NULL;
    free(answers);

    if (is_found)
        return STATUS_OK;

    // Those that were left out may know more, so the next call asks them all.
    for (size_t i = 0; i < sentinel_count; i++)
        sentinels->items[i].paused_until = 0;
    if (count > 0)
        return FAIL(error, STATUS_BUSY, "a failover is under way");
    return error->code;
}
