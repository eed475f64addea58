// The results that are about users: those of `whoami`, `adduser` and `audit`.
#include "client/cli/show.h"

#include "client/cli/values.h"

static const char *text_or_dash(struct arena *arena, const json_t *object, const char *key)
{
    const char *text = get_text(arena, object, key);
    return text[0] ? text : "-";
}

void show_user(struct arena *arena, const json_t *result)
{
    bool has_all_folders = get_length(result, "folders") == 0;
    printf("user: %s\n", text_or_dash(arena, result, "user"));
    printf("role: %s\n", get_text(arena, result, "role"));
    printf("folders: %s\n",
           has_all_folders ? "(all)" : get_list(arena, result, "folders", SIZE_MAX));
    if (json_is_string(json_object_get(result, "token")))
        printf("token: %s\n", get_text(arena, result, "token"));
}

// Prints what a user may have written in quotes, so that it can't pass for another column.
static void print_quoted(struct arena *arena, const char *before, const json_t *event,
                         const char *key)
{
    if (!json_is_string(json_object_get(event, key)))
        return;
    printf("%s\"", before);
    for (const char *at = get_text(arena, event, key); *at; at++)
        printf("%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
    putchar('"');
}

void show_audit(struct arena *arena, const json_t *result)
{
    const json_t *events = json_object_get(result, "events");
    int user_width = column_width(arena, events, "user");
    printf("TIME              %-*s  OUTCOME     OPERATION  SUBJECT AND DETAIL\n", user_width,
           "USER");

    const json_t *event;
    EACH (event, events) {
        const char *operation = text_with_percent(arena, get_text(arena, event, "operation"), "_");
        printf("%s  %-*s  %-10s  %-9s", get_time(arena, event, "time"), user_width,
               text_or_dash(arena, event, "user"), get_text(arena, event, "outcome"), operation);
        if (!json_is_string(json_object_get(event, "subject")))
            printf("  -");
        print_quoted(arena, "  ", event, "subject");
        print_quoted(arena, "  to ", event, "to");
        print_quoted(arena, "  ", event, "detail");
        print_quoted(arena, "  for ", event, "on_behalf_of");
        puts(get_bool(event, "restored") ? "  (restored)" : "");
    }
    if (has_key(result, "next"))
        fprintf(stderr, "There are more; go on with --from %s\n", get_text(arena, result, "next"));
}
