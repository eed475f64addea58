#include "client/cli/help.h"

#include "client/cli/values.h"

// The widths of the first columns, in characters. Each fits the longest of its names.
enum { FLAG_WIDTH = 25, COMMAND_WIDTH = 11 };

// Prints a flag's line, but for its end.
static void print_flag(const char *name_and_value, const char *help)
{
    printf("  --%-*s %s", FLAG_WIDTH, name_and_value, help);
}

static void print_flags(struct arena *arena, const json_t *flags)
{
    const json_t *flag;
    EACH (flag, flags) {
        const char *name = get_text(arena, flag, "name");
        const char *value = get_text(arena, flag, "value");
        print_flag(arena_format(arena, "%s %s", name, value), get_text(arena, flag, "help"));

        const char *default_value = get_text(arena, flag, "default");
        if (default_value[0])
            printf(" (%s)", default_value);
        putchar('\n');
    }
}

static void print_examples(struct arena *arena, const json_t *operation)
{
    const char *examples = json_string_value(json_object_get(operation, "examples"));
    const char **lines;
    size_t line_count = text_split(arena, examples, "\n", &lines);
    printf("Examples:\n");
    EACH_IN (line, lines, line_count)
        printf("  $ %s\n", *line);
}

static void print_command_help(struct arena *arena, const json_t *operation)
{
    const char *name = get_text(arena, operation, "name");
    printf("Usage: akin %s %s\n\n", name, get_text(arena, operation, "arguments"));
    printf("%s.\n\n", get_text(arena, operation, "summary"));
    print_flags(arena, json_object_get(operation, "options"));

    // These two are the command's own, so libakin does not describe them.
    if (text_equal(name, "search"))
        print_flag("batch FILE",
                   "One JSON query a line, in place of the argument; - for standard input\n");
    print_flag("json", "Print one JSON document\n");

    putchar('\n');
    print_examples(arena, operation);
}

static void print_general_help(struct arena *arena, const json_t *interface)
{
    printf("Usage: akin [--library DIR | --broker ENDPOINT] COMMAND ... [--json]\n"
           "\n"
           "Finds CAD parts by their features.\n"
           "\n"
           "Examples:\n"
           "  $ akin add parts/\n"
           "  $ akin inspect bracket.step\n"
           "  $ akin search feature bracket.step --faces 7,8,9\n"
           "\n"
           "Commands, each with its own --help:\n");
    const json_t *operation;
    EACH (operation, json_object_get(interface, "operations"))
        printf("  %-*s %s\n", COMMAND_WIDTH, get_text(arena, operation, "name"),
               get_text(arena, operation, "summary"));

    printf("\nSettings, each also an AKIN_* variable and a key in the --config file:\n");
    print_flags(arena, json_object_get(interface, "settings"));
}

void print_help(const json_t *interface, const char *command)
{
    struct arena arena = {0};
    const json_t *operation = interface_find_operation(interface, command);
    if (operation)
        print_command_help(&arena, operation);
    else
        print_general_help(&arena, interface);
    arena_clear(&arena);
}
