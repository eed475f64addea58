#include "client/cli/show.h"

#include "client/cli/table.h"
#include "common/base/clock.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void show_add(struct arena *arena, const json_t *result)
{
    static const char *const verdicts[] = {"added",  "revised",    "updated", "unchanged",
                                           "queued", "superseded", NULL};
    size_t counts[COUNT_OF(verdicts)] = {0}, parts = 0;
    const json_t *file, *copy;
    EACH (file, json_object_get(result, "files")) {
        int verdict = text_choice(text(arena, file, "status"), verdicts);
        counts[verdict < 0 ? COUNT_OF(verdicts) - 1 : (size_t)verdict]++;
        parts += json_array_size(json_object_get(file, "parts"));
        EACH (copy, json_object_get(file, "duplicates"))
            printf("%s: already in the library, as %s\n", text(arena, copy, "part"),
                   text(arena, copy, "same_as"));
        if (text_equal(text(arena, file, "status"), "revised"))
            printf("%s: now revision %.0f\n", text(arena, file, "name"), number(file, "revision"));
    }
    printf("%zu parts from %zu files", parts, json_array_size(json_object_get(result, "files")));
    for (size_t i = 0; verdicts[i]; i++)
        if (counts[i])
            printf(", %zu %s", counts[i], verdicts[i]);
    if (json_object_get(result, "errors"))
        printf("; %zu refused", json_array_size(json_object_get(result, "errors")));
    if (number(result, "skipped"))
        printf("; %.0f other files skipped", number(result, "skipped"));
    putchar('\n');
}

static void show_status(struct arena *arena, const json_t *result)
{
    const json_t *shards = json_object_get(result, "shards"),
                 *jobs = json_object_get(result, "jobs"),
                 *workers = json_object_get(result, "workers"), *item;
    printf("%.0f parts at sequence %.0f\n", number(result, "parts"), number(result, "sequence"));
    printf("shards: %.0f of %.0f available, %.0f replicated\n", number(shards, "available"),
           number(shards, "total"), number(shards, "replicated"));
    printf("jobs: %.0f waiting, %.0f running, %.0f failed, of %.0f in all%s\n",
           number(jobs, "waiting"), number(jobs, "running"), number(jobs, "failed"),
           number(jobs, "submitted"),
           json_is_true(json_object_get(jobs, "reindexing")) ? "; reindexing" : "");
    int width = column_width(arena, workers, "name");
    printf("\n%-*s  STATE     SHARDS     PARTS       MiB  THREADS  KERNEL\n", width, "NAME");
    EACH (item, workers) {
        printf("%-*s  %-8s  %6.0f  %8.0f  %8.1f  %7.0f  %s\n", width, text(arena, item, "name"),
               text(arena, item, "state"), number(item, "shards"), number(item, "parts"),
               number(item, "bytes") / (1 << 20), number(item, "threads"),
               text(arena, item, "kernel"));
    }
    EACH (item, json_object_get(result, "failures")) {
        printf("failed: %s\n", text(arena, item, "message"));
    }
}

static void show_aliases(struct arena *arena, const json_t *result)
{
    const json_t *alias;
    EACH (alias, json_object_get(result, "aliases"))
        printf("%s: %s is %s%s\n", text(arena, alias, "system"), text(arena, alias, "source"),
               text(arena, alias, "target"),
               json_is_true(json_object_get(alias, "learnt")) ? " (learnt)" : "");
}

static void show_serve(struct arena *arena, const json_t *result)
{
    if (json_object_get(result, "url"))
        printf("Open %s in a browser. Ctrl-C stops it.\n", text(arena, result, "url"));
}

// For the small results: a line for each value.
static void show_plainly(struct arena *arena, json_t *result)
{
    for (void *at = json_object_iter(result); at; at = json_object_iter_next(result, at)) {
        const char *key = json_object_iter_key(at);
        const json_t *value = json_object_iter_value(at), *item;
        if (json_is_number(value))
            printf("%s: %.0f\n", key, json_number_value(value));
        else if (json_is_string(value))
            printf("%s: %s\n", key, printable(arena, value));
        EACH (item, value) {
            if (json_is_string(item) && !text_equal(key, "warnings"))
                printf("%s: %s\n", key, printable(arena, item));
        }
    }
}

void show_result(const char *command, const json_t *result)
{
    static const char *const commands[] = {"search", "list",    "inspect",    "add",
                                           "status", "compare", "duplicates", "families",
                                           "map",    "aliases", "serve",      NULL};
    static shower *const shows[] = {show_search, show_list,    show_inspect,    show_add,
                                    show_status, show_compare, show_duplicates, show_families,
                                    show_map,    show_aliases, show_serve};
    struct arena arena = {0};
    int known = text_choice(command, commands);
    if (json_object_get(result, "csv"))
        fputs(json_string_value(json_object_get(result, "csv")), stdout);
    else if (known >= 0)
        shows[known](&arena, result);
    else
        show_plainly(&arena, (json_t *)result);
    arena_clear(&arena);
    fflush(stdout);
}

void show_problems(const json_t *result)
{
    struct arena arena = {0};
    const json_t *item;
    EACH (item, json_object_get(result, "files")) {
        show_problems(item);
    }
    EACH (item, json_object_get(result, "warnings")) {
        fprintf(stderr, "akin: warning: %s\n", printable(&arena, item));
    }
    EACH (item, json_object_get(result, "errors")) {
        fprintf(stderr, "akin: %s\n", text(&arena, item, "message"));
    }
    if (json_object_get(result, "error") && !json_object_get(result, "errors"))
        fprintf(stderr, "akin: %s\n", text(&arena, json_object_get(result, "error"), "message"));
    arena_clear(&arena);
}

static void show_flags(struct arena *arena, const json_t *flags)
{
    const json_t *flag;
    EACH (flag, flags) {
        printf("  --%-25s %s",
               arena_format(arena, "%s %s", text(arena, flag, "name"), text(arena, flag, "value")),
               text(arena, flag, "help"));
        if (text(arena, flag, "default")[0])
            printf(" (%s)", text(arena, flag, "default"));
        putchar('\n');
    }
}

void show_help(const json_t *described, const json_t *command)
{
    struct arena arena = {0};
    const json_t *item;
    if (command) {
        const char **lines;
        printf("Usage: akin %s %s\n\n%s.\n\n", text(&arena, command, "name"),
               text(&arena, command, "arguments"), text(&arena, command, "summary"));
        show_flags(&arena, json_object_get(command, "options"));
        if (text_equal(text(&arena, command, "name"), "search"))
            printf(
                "  --%-25s One JSON query a line, in place of the argument; - for standard input\n",
                "batch FILE");
        printf("  --%-25s Print one JSON document\n\nExamples:\n", "json");
        for (size_t i = 0, count = text_split(
                               &arena, json_string_value(json_object_get(command, "examples")),
                               "\n", &lines);
             i < count; i++)
            printf("  $ %s\n", lines[i]);
    } else {
        printf("Usage: akin [--library DIR | --broker ENDPOINT] COMMAND ... [--json]\n\nFinds CAD "
               "parts by their features.\n\n"
               "Examples:\n  $ akin add parts/\n  $ akin inspect bracket.step\n"
               "  $ akin search feature bracket.step --faces 7,8,9\n\n"
               "Commands, each with its own --help:\n");
        EACH (item, json_object_get(described, "operations")) {
            printf("  %-11s %s\n", text(&arena, item, "name"), text(&arena, item, "summary"));
        }
        printf("\nSettings, each also an AKIN_* variable and a key in the --config file:\n");
        show_flags(&arena, json_object_get(described, "settings"));
    }
    arena_clear(&arena);
}

static void show_progress(struct display *display, const json_t *event)
{
    enum { WIDTH = 30 };
    double now = clock_steady(), fraction = number(event, "fraction");
    bool terminal = isatty(STDERR_FILENO), ended = number(event, "done") == number(event, "total");
    if (ended) {
        fputs(terminal ? "\r\033[K" : "", stderr);
    } else if (now - display->drawn > (terminal ? 0.1 : 10)) {
        long left = (long)((now - display->started) * (1 - fraction) / fraction);
        fprintf(stderr, "%s[%-*.*s] %.0f/%.0f files, %ld:%02ld left%s", terminal ? "\r\033[K" : "",
                WIDTH, (int)(fraction * WIDTH), "##############################",
                number(event, "done"), number(event, "total"), left / 60, left % 60,
                terminal ? "" : "\n");
        display->drawn = now;
    }
}

void show_event(void *context, const char *event_json)
{
    struct display *display = context;
    json_t *event = json_loads(event_json, 0, NULL), *result = json_object_get(event, "result");
    if (!result) {
        show_progress(display, event);
    } else {
        show_problems(result);
        if (display->json)
            puts(event_json);
        else
            show_result(json_string_value(json_object_get(event, "event")), result);
        fflush(stdout);
        display->started = display->drawn = clock_steady();
    }
    json_decref(event);
}
