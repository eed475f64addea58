// Keeps the aliases, each of which says what a feature of one CAD system is called in another.
#include "broker/library/handlers.h"

#include "broker/library/audit.h"
#include "common/codec/pack.h"

#include <string.h>

// The bytes of an alias's system and source together, which make its key in the store.
enum { LONGEST_ALIAS_KEY = 500 };

static enum status add_alias_to_reply(void *context, struct arena *arena, const struct row *row,
                                      struct error *error)
{
    (void)arena;
    struct request *request = context;
    struct alias_list *list = request->reply;
    struct alias alias;
    TRY(unpack(&request->arena, row->value, &alias_schema, &alias, error));

    // A learnt alias has the words of some design, and it is not known which folder that was in.
    if (!alias.learnt || folders_are_all(request->caller.folders))
        *ARENA_PUSH(&request->arena, list->aliases, list->alias_count) = alias;
    return STATUS_OK;
}

enum status handle_aliases(struct store_session *session, struct request *request,
                           struct error *error)
{
    return store_session_visit(session, TABLE_ALIASES, add_alias_to_reply, request, error);
}

static enum status set_alias(struct store_session *session, struct request *request,
                             const struct alias *alias, struct error *error)
{
    if (!alias->system || !alias->source ||
        strlen(alias->system) + strlen(alias->source) > LONGEST_ALIAS_KEY)
        return FAIL(error, STATUS_USAGE,
                    "an alias needs a system and a source, of at most %d bytes", LONGEST_ALIAS_KEY);

    struct arena *arena = &request->arena;
    const char *key =
        arena_format(arena, "%s/%s", alias->system, label_plain(arena, alias->source));
    const struct cell absent = {.table = TABLE_ALIASES, .key = key};

    // An alias without a target deletes the stored one.
    struct cell written = absent;
    if (alias->target)
        written.value = pack(arena, &alias_schema, alias);

    const char *detail = arena_format(arena, "%s: %s is %s", alias->system, alias->source,
                                      alias->target ? alias->target : "forgotten");
    const struct cell writes[] = {written,
                                  audit_cell(request, (struct audit_event){.detail = detail})};

    // One that akin has learnt by itself is written only where there is none yet.
    struct transaction transaction = {.writes = writes, .write_count = COUNT_OF(writes)};
    if (alias->learnt) {
        transaction.guards = &absent;
        transaction.guard_count = 1;
    }
    return request_commit_unless_changed(session, request, &transaction, error);
}

enum status handle_set_aliases(struct store_session *session, struct request *request,
                               struct error *error)
{
    const struct alias_list *list = request->body;
    EACH_IN (alias, list->aliases, list->alias_count)
        TRY(set_alias(session, request, alias, error));
    return STATUS_OK;
}
