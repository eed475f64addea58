// The `akin` command. It is a client of libakin like any other, and reaches a library only through
// akin.h: it sorts its command line, runs one operation, and prints the JSON that comes back, as it
// is or for people to read.
#include "client/cli/batch.h"
#include "client/cli/command_line.h"
#include "client/cli/events.h"
#include "client/cli/help.h"
#include "client/cli/problems.h"
#include "client/cli/show.h"
#include "common/base/open_files.h"

#include <assert.h>
#include <signal.h>
#include <stdio.h>

// The handle that a signal interrupts.
static struct akin *running;

static void on_signal(int number)
{
    (void)number;
    akin_interrupt(running); // NOLINT(bugprone-signal-handler): it only sets an atomic flag
}

// The first signal ends the operation in good order. The handler is then reset, so a second one
// ends the program.
static void catch_signals(struct akin *akin)
{
    running = akin;
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static void release_signals(void)
{
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
}

static void print_result(const char *command, const char *result_json, bool as_json)
{
    json_t *result = json_loads(result_json, 0, NULL);
    print_problems(result);
    if (as_json)
        puts(result_json);
    else if (!json_object_get(result, "error"))
        show_result(command, result);
    json_decref(result);
}

static enum akin_status run_operation(struct akin *akin, const struct command_line *line)
{
    const char *command = line->arguments.items[0];
    const char *const *arguments = line->arguments.items + 1;

    struct event_display display = event_display_start(line->json);
    akin_listen(akin, event_display_show, &display);
    catch_signals(akin);
    struct akin_result *result = akin_run(akin, command, arguments, line->options.items);
    akin_listen(akin, NULL, NULL);

    print_result(command, akin_result_json(result), line->json);
    enum akin_status status = akin_result_status(result);
    akin_result_free(result);
    release_signals();
    return status;
}

static bool is_search_with_only_a_kind(const struct command_line *line)
{
    return line->arguments.count == 2 && text_equal(line->arguments.items[0], "search");
}

static enum akin_status run_command(const struct command_line *line)
{
    assert(line->arguments.count > 0);
    if (line->batch && !is_search_with_only_a_kind(line))
        return print_failure("usage", "usage: akin search KIND --batch FILE", line->json);

    open_files_raise_limit();
    struct akin *akin = akin_open(line->settings.items);
    enum akin_status status;
    if (line->batch)
        status = batch_search(akin, line->batch, line->arguments.items[1], line->options.items);
    else
        status = run_operation(akin, line);

    // A full disk must not pass for success.
    if (fflush(stdout) != 0 || ferror(stdout))
        status = print_failure("io", "the result could not be written", false);
    akin_close(akin);
    return status;
}

// --version and the help come first, so that they work even where the rest of the line is wrong.
static enum akin_status obey(const json_t *interface, const struct command_line *line)
{
    if (line->version) {
        printf("akin %s\n", akin_version());
        return AKIN_DONE;
    }
    if (text_equal(line->arguments.items[0], "help")) {
        print_help(interface, line->arguments.items[1]);
        return AKIN_DONE;
    }
    if (line->help) {
        print_help(interface, line->arguments.items[0]);
        return AKIN_DONE;
    }

    if (line->problem)
        return print_failure("usage", line->problem, line->json);
    if (line->arguments.count == 0)
        return print_failure("usage", "a command is needed; see `akin --help`", line->json);
    return run_command(line);
}

int main(int argc, char **argv)
{
    struct arena arena = {0};
    json_t *interface = interface_load();
    struct command_line line = command_line_parse(&arena, interface, argc, argv);
    enum akin_status status = obey(interface, &line);

    json_decref(interface);
    arena_clear(&arena);
    return (int)status;
}
