// The words that a library has learnt: the keys of its metadata, and the aliases of features.
#include "broker/library/handlers.h"

#include "common/codec/pack.h"

#include <string.h>

enum { MOST_KEYS = 4096, LONGEST_LABEL = 500 };

enum status read_keys(struct store_session *session, struct arena *arena, struct known_keys *keys,
                      struct error *error)
{
    struct row *rows;
    TRY(session->store->backend->scan(session->store, arena, TABLE_KEYS, "", MOST_KEYS, &rows,
                                      &keys->count, error));
    keys->items = ARENA_ARRAY(arena, const char *, keys->count);
    for (size_t i = 0; i < keys->count; i++)
        keys->items[i] = rows[i].key;
    return STATUS_OK;
}

static enum status add_alias(void *context, struct arena *arena, const struct row *row,
                             struct error *error)
{
    struct request *request = context;
    struct alias_list *list = request->reply;
    (void)arena;
    return unpack(&request->arena, row->value, &alias_schema,
                  ARENA_PUSH(&request->arena, list->aliases, list->alias_count), error);
}

enum status handle_aliases(struct store_session *session, struct request *request,
                           struct error *error)
{
    return store_session_visit(session, TABLE_ALIASES, add_alias, request, error);
}

enum status handle_set_aliases(struct store_session *session, struct request *request,
                               struct error *error)
{
    const struct alias_list *list = request->body;
    struct arena *arena = &request->arena;
    EACH_IN (alias, list->aliases, list->alias_count) {
        struct head head;
        if (!alias->system || !alias->source ||
            strlen(alias->system) + strlen(alias->source) > LONGEST_LABEL)
            return FAIL(error, STATUS_USAGE,
                        "an alias needs a system and a source, of at most %d bytes", LONGEST_LABEL);
        const char *key =
            arena_format(arena, "%s/%s", alias->system, label_plain(arena, alias->source));
        struct transaction transaction = {
            .guard = alias->learnt ? &(struct cell){TABLE_ALIASES, key, {0}} : NULL,
            .writes = &(struct cell){TABLE_ALIASES, key,
                                     alias->target ? pack(arena, &alias_schema, alias)
                                                   : (struct bytes){0}},
            .write_count = 1};
        enum status status = store_session_commit(session, request, &transaction, &head, error);
        if (status != STATUS_CONFLICT)
            TRY(status);
    }
    return STATUS_OK;
}
