#include "common/access/problems.h"

#include "common/access/role_list.h"
#include "common/access/users.h"
#include "common/base/clock.h"
#include "common/base/file.h"

#include <string.h>

enum { MOST_PROBLEMS_NAMED = 20 }; // of one file, so that a wrong file does not flood the log

// The seconds for which a mistake in a file can go unreported.
static const double watch_interval = 1;

static void add_unreadable(struct arena *arena, const char *flag, struct access_problems *all)
{
    *ARENA_PUSH(arena, all->items, all->count) =
        arena_format(arena, "the %s file can't be read, and so admits nobody", flag);
}

static void add_lines(struct arena *arena, const char *flag, const char **lines, size_t count,
                      struct access_problems *all)
{
    for (size_t i = 0; i < count && i < MOST_PROBLEMS_NAMED; i++)
        *ARENA_PUSH(arena, all->items, all->count) =
            arena_format(arena, "in the %s file, %s", flag, lines[i]);
    if (count > MOST_PROBLEMS_NAMED)
        *ARENA_PUSH(arena, all->items, all->count) = arena_format(
            arena, "in the %s file, %zu more lines are wrong", flag, count - MOST_PROBLEMS_NAMED);
}

static void add_role_list(struct arena *arena, enum role_list_kind kind, const char *path,
                          struct access_problems *all)
{
    const char *flag = kind == ROLE_LIST_OF_KEYS ? "--allow" : "--tokens";
    const char **lines;
    size_t count;
    struct error ignored;
    if (role_list_problems(arena, kind, path, &lines, &count, &ignored) == STATUS_OK)
        add_lines(arena, flag, lines, count, all);
    else
        add_unreadable(arena, flag, all);
}

static void add_users(struct arena *arena, const char *path, struct access_problems *all)
{
    struct bytes content;
    struct error ignored;
    if (file_read(arena, path, &content, &ignored) != STATUS_OK) {
        add_unreadable(arena, "--users", all);
        return;
    }
    struct users users = users_parse(arena, content);
    add_lines(arena, "--users", users.problems, users.problem_count, all);
}

struct access_problems access_problems_of(struct arena *arena, const struct settings *settings)
{
    struct access_problems all = {0};
    if (settings->allow)
        add_role_list(arena, ROLE_LIST_OF_KEYS, settings->allow, &all);
    if (settings->tokens)
        add_role_list(arena, ROLE_LIST_OF_TOKENS, settings->tokens, &all);
    if (settings->users)
        add_users(arena, settings->users, &all);
    return all;
}

struct access_problems access_problems_if_new(struct access_watch *watch, struct arena *arena,
                                              const struct settings *settings)
{
    if (clock_steady() < watch->next_look_at)
        return (struct access_problems){0};
    watch->next_look_at = clock_steady() + watch_interval;

    struct access_problems problems = access_problems_of(arena, settings);
    uint64_t hash = 0;
    EACH_IN (problem, problems.items, problems.count)
        hash = quick_hash(*problem, strlen(*problem), hash);
    if (hash == watch->problems_hash)
        return (struct access_problems){0};
    watch->problems_hash = hash;
    return problems;
}
