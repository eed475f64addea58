// akin: sorts its words into settings, options and arguments, as libakin describes them.
#include "client/cli/batch.h"
#include "client/cli/show.h"
#include "common/base/clock.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

struct words {
    const char **items; // ends with NULL
    size_t count;
};

struct command_line {
    struct words settings, options, arguments; // the command is the first argument
    const char *batch;
    bool json, help, version;
};

static struct akin *running; // for the signal handler

static void interrupt(int signal)
{
    (void)signal;
    akin_interrupt(running); // NOLINT(bugprone-signal-handler): it only sets an atomic flag
}

static const json_t *named(const json_t *list, const char *name)
{
    for (size_t i = 0; i < json_array_size(list); i++)
        if (text_equal(json_string_value(json_object_get(json_array_get(list, i), "name")), name))
            return json_array_get(list, i);
    return NULL;
}

static const json_t *find_option(const json_t *described, const char *name)
{
    const json_t *operations = json_object_get(described, "operations"), *option = NULL;
    for (size_t i = 0; i < json_array_size(operations) && !option; i++)
        option = named(json_object_get(json_array_get(operations, i), "options"), name);
    return option;
}

// Gives what is wrong, or NULL.
static const char *parse(struct arena *arena, const json_t *described, char **words,
                         struct command_line *line)
{
    const char *problem = NULL;
    for (bool flags = true; *words;) {
        const char *word = *words++;
        word = !flags                   ? word
               : text_equal(word, "-o") ? "--output"
               : text_equal(word, "-h") ? "--help"
                                        : word;
        if (!flags || word[0] != '-' || !word[1]) {
            line->arguments.items[line->arguments.count++] = word;
            continue;
        }
        size_t length = strcspn(word, "=");
        const char *name = word[1] == '-' ? arena_slice(arena, word + 2, length - 2) : word;
        const json_t *setting = named(json_object_get(described, "settings"), name),
                     *flag = setting ? setting : find_option(described, name);
        bool batch = text_equal(name, "batch"),
             takes_value = batch || json_is_string(json_object_get(flag, "value"));
        const char *value = word[length]   ? word + length + 1
                            : !takes_value ? "true"
                            : *words       ? *words++
                                           : NULL;
        struct words *list = setting ? &line->settings : &line->options;
        bool *own = text_equal(name, "json")      ? &line->json
                    : text_equal(name, "help")    ? &line->help
                    : text_equal(name, "version") ? &line->version
                                                  : NULL;
        if (!name[0])
            flags = false;
        else if (own)
            *own = true;
        else if (!value || !(flag || batch))
            problem = arena_format(
                arena, value ? "there is no flag %s; see `akin --help`" : "%s needs a value", word);
        else if (batch)
            line->batch = value;
        else
            list->items[list->count++] = arena_format(arena, "%s=%s", name, value);
    }
    return problem;
}

static enum akin_status run_once(const struct command_line *line)
{
    const char *command = line->arguments.items[0];
    struct display display = {line->json, clock_steady(), clock_steady()};
    akin_listen(running, show_event, &display);
    struct akin_result *result =
        akin_run(running, command, line->arguments.items + 1, line->options.items);
    akin_listen(running, NULL, NULL);
    json_t *json = json_loads(akin_result_json(result), 0, NULL);
    show_problems(json);
    if (line->json)
        puts(akin_result_json(result));
    else if (!json_object_get(json, "error"))
        show_result(command, json);
    enum akin_status status = akin_result_status(result);
    json_decref(json);
    akin_result_free(result);
    return status;
}

static enum akin_status run(const struct command_line *line)
{
    if (line->batch &&
        (!text_equal(line->arguments.items[0], "search") || line->arguments.count != 2))
        return print_failure("usage", "usage: akin search KIND --batch FILE", line->json);
    running = akin_open(line->settings.items);
    // The first signal ends the operation in good order, and the second the program.
    struct sigaction action = {.sa_handler = interrupt, .sa_flags = (int)SA_RESETHAND};
    if (!line->batch) {
        sigaction(SIGINT, &action, NULL);
        sigaction(SIGTERM, &action, NULL);
    }
    enum akin_status status =
        line->batch
            ? batch_search(running, line->batch, line->arguments.items[1], line->options.items)
            : run_once(line);
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    if (fflush(stdout) != 0 || ferror(stdout))
        status = print_failure("io", "the result could not be written", false);
    akin_close(running);
    return status;
}

int main(int argc, char **argv)
{
    struct akin *plain = akin_open(NULL);
    struct akin_result *help = akin_run(plain, "help", NULL, NULL);
    json_t *described = json_loads(akin_result_json(help), 0, NULL);
    akin_result_free(help);
    akin_close(plain);

    struct arena arena = {0};
    struct command_line line = {.settings.items = ARENA_ARRAY(&arena, const char *, argc + 1),
                                .options.items = ARENA_ARRAY(&arena, const char *, argc + 1),
                                .arguments.items = ARENA_ARRAY(&arena, const char *, argc + 1)};
    const char *problem = parse(&arena, described, argv + 1, &line);
    bool asks_help = text_equal(line.arguments.items[0], "help");
    enum akin_status status = AKIN_DONE;
    if (line.version)
        printf("akin %s\n", akin_version());
    else if (line.help || asks_help)
        show_help(described,
                  named(json_object_get(described, "operations"), line.arguments.items[asks_help]));
    else if (problem || line.arguments.count == 0)
        status = print_failure(
            "usage", problem ? problem : "a command is needed; see `akin --help`", line.json);
    else
        status = run(&line);
    json_decref(described);
    arena_clear(&arena);
    return (int)status;
}
