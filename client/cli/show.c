#include "client/cli/show.h"

#include "client/cli/values.h"

struct view {
    const char *command;
    void (*show)(struct arena *arena, const json_t *result);
};

static const struct view views[] = {
    {.command = "add", .show = show_add},
    {.command = "adduser", .show = show_user},
    {.command = "aliases", .show = show_aliases},
    {.command = "audit", .show = show_audit},
    {.command = "compare", .show = show_compare},
    {.command = "copies", .show = show_copies},
    {.command = "dismiss", .show = show_marks},
    {.command = "duplicates", .show = show_duplicates},
    {.command = "edit", .show = show_edit},
    {.command = "families", .show = show_families},
    {.command = "find", .show = show_list},
    {.command = "inspect", .show = show_inspect},
    {.command = "list", .show = show_list},
    {.command = "map", .show = show_map},
    {.command = "move", .show = show_move},
    {.command = "prefer", .show = show_marks},
    {.command = "revisions", .show = show_revisions},
    {.command = "search", .show = show_search},
    {.command = "serve", .show = show_serve},
    {.command = "status", .show = show_status},
    {.command = "undelete", .show = show_undelete},
    {.command = "uses", .show = show_uses},
    {.command = "whoami", .show = show_user},
};

static const struct view *find_view(const char *command)
{
    EACH_IN (view, views, COUNT_OF(views))
        if (text_equal(view->command, command))
            return view;
    return NULL;
}

// Prints "key: value" for a count or a string, and for each string of a list.
static void show_value(struct arena *arena, const char *key, const json_t *value)
{
    if (json_is_number(value)) {
        printf("%s: %.0f\n", key, json_number_value(value));
    } else if (json_is_string(value)) {
        printf("%s: %s\n", key, as_text(arena, value));
    } else {
        const json_t *item;
        EACH (item, value)
            if (json_is_string(item))
                printf("%s: %s\n", key, as_text(arena, item));
    }
}

// For the small results that need no form of their own. Warnings are print_problems's to show.
static void show_values(struct arena *arena, json_t *result)
{
    const char *key;
    json_t *value;
    json_object_foreach (result, key, value)
        if (!text_equal(key, "warnings"))
            show_value(arena, key, value);
}

void show_result(const char *command, json_t *result)
{
    struct arena arena = {0};
    const struct view *view = find_view(command);
    if (has_key(result, "csv"))
        fputs(json_string_value(json_object_get(result, "csv")), stdout);
    else if (view)
        view->show(&arena, result);
    else
        show_values(&arena, result);
    arena_clear(&arena);
    fflush(stdout);
}
