#include "client/cli/command_line.h"

#include <string.h>

struct parser {
    struct arena *arena;
    const json_t *interface;
    char **rest; // the words that are still to read, which end with NULL
    bool flags_ended;
    struct command_line line;
};

// A list with room for every word of the command line, and for the NULL after them.
static struct word_list new_word_list(struct arena *arena, int argc)
{
    return (struct word_list){.items = ARENA_ARRAY(arena, const char *, argc + 1)};
}

static void append_word(struct word_list *list, const char *word)
{
    list->items[list->count++] = word;
}

// Takes the next word, or gives NULL at the end.
static const char *next_word(struct parser *parser)
{
    const char *word = *parser->rest;
    if (word)
        parser->rest++;
    return word;
}

// A lone "-" is an argument, by the custom that it names standard input.
static bool is_flag(const char *word)
{
    return word[0] == '-' && word[1] != '\0';
}

static const char *expand_short_flag(const char *word)
{
    if (text_equal(word, "-o"))
        return "--output";
    if (text_equal(word, "-h"))
        return "--help";
    return word;
}

// "top" for "--top=5". A word with one dash stays as it is, and so is the name of no flag.
static const char *flag_name(struct arena *arena, const char *word)
{
    if (!text_starts_with(word, "--"))
        return word;
    const char *name = word + strlen("--");
    return arena_slice(arena, name, strcspn(name, "="));
}

// Sets the command's own switch of this name, and says whether there is one.
static bool set_own_switch(struct command_line *line, const char *name)
{
    if (text_equal(name, "json"))
        line->json = true;
    else if (text_equal(name, "help"))
        line->help = true;
    else if (text_equal(name, "version"))
        line->version = true;
    else
        return false;
    return true;
}

// The value of the flag in this word: what follows its =, or else the next word, or for a switch
// "true". Where it is missing, this notes the problem and gives NULL.
static const char *read_value(struct parser *parser, const char *word, bool takes_value)
{
    const char *equals = strchr(word, '=');
    if (equals)
        return equals + 1;
    if (!takes_value)
        return "true";

    const char *value = next_word(parser);
    if (!value)
        parser->line.problem = arena_format(parser->arena, "%s needs a value", word);
    return value;
}

// Reads a setting or an option, which the interface describes, into its list.
static void read_library_flag(struct parser *parser, const char *word, const char *name,
                              const json_t *described, struct word_list *list)
{
    bool takes_value = json_is_string(json_object_get(described, "value"));
    const char *value = read_value(parser, word, takes_value);
    if (value)
        append_word(list, arena_format(parser->arena, "%s=%s", name, value));
}

static void read_flag(struct parser *parser, const char *word)
{
    struct command_line *line = &parser->line;
    const char *name = flag_name(parser->arena, word);
    if (text_equal(name, "")) {
        parser->flags_ended = true;
        return;
    }
    if (set_own_switch(line, name))
        return;
    if (text_equal(name, "batch")) {
        line->batch = read_value(parser, word, true);
        return;
    }

    const json_t *setting = interface_find_setting(parser->interface, name);
    const json_t *option = interface_find_option(parser->interface, name);
    if (setting)
        read_library_flag(parser, word, name, setting, &line->settings);
    else if (option)
        read_library_flag(parser, word, name, option, &line->options);
    else
        line->problem = arena_format(parser->arena, "there is no flag %s; see `akin --help`", word);
}

struct command_line command_line_parse(struct arena *arena, const json_t *interface, int argc,
                                       char **argv)
{
    struct parser parser = {.arena = arena,
                            .interface = interface,
                            .rest = argv + 1,
                            .line = {.settings = new_word_list(arena, argc),
                                     .arguments = new_word_list(arena, argc),
                                     .options = new_word_list(arena, argc)}};
    while (*parser.rest) {
        const char *word = next_word(&parser);
        if (!parser.flags_ended && is_flag(word))
            read_flag(&parser, expand_short_flag(word));
        else
            append_word(&parser.line.arguments, word);
    }
    return parser.line;
}
