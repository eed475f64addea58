#include "common/model/converter.h"

#include <string.h>
#include <strings.h>

static bool has_argument_with(const struct converter *converter, const char *placeholder)
{
    for (size_t i = 1; i < converter->word_count; i++)
        if (strstr(converter->words[i], placeholder))
            return true;
    return false;
}

enum status converter_check(const struct converter *converter, struct error *error)
{
    const char *suffix = converter->suffix;
    if (suffix[0] == '\0' || suffix[0] == '.' || strpbrk(suffix, "/*?, \t"))
        return FAIL(error, STATUS_USAGE, "a converter is for one suffix, as in [converter.sldprt]");
    if (!has_argument_with(converter, CONVERTER_INPUT) ||
        !has_argument_with(converter, CONVERTER_OUTPUT))
        return FAIL(error, STATUS_USAGE,
                    "the command needs " CONVERTER_INPUT " and " CONVERTER_OUTPUT
                    " among its arguments");

    // The command runs in a temporary folder, from which a relative path would lead nowhere.
    const char *program = converter->words[0];
    bool is_relative = program[0] != '/' && strchr(program, '/');
    if (program[0] == '\0' || is_relative || strchr(program, '{'))
        return FAIL(error, STATUS_USAGE,
                    "the command starts with a program's full path, or its name on the PATH");

    static const char *const shell_words[] = {">", ">>", "<", "|", "&&", "||", "2>&1", NULL};
    EACH_IN (word, converter->words, converter->word_count)
        if (text_choice(*word, shell_words) >= 0)
            return FAIL(error, STATUS_USAGE,
                        "no shell runs the command, so it can't have '%s'; put that in a script",
                        *word);
    return STATUS_OK;
}

bool converter_takes(const char *suffix, const char *path)
{
    size_t length = strlen(path);
    size_t suffix_length = strlen(suffix);
    if (length <= suffix_length)
        return false;
    const char *end = path + length - suffix_length;
    return end[-1] == '.' && strcasecmp(end, suffix) == 0;
}

bool converters_take(const char *const *suffixes, size_t count, const char *path)
{
    EACH_IN (suffix, suffixes, count)
        if (converter_takes(*suffix, path))
            return true;
    return false;
}

const struct converter *converter_for(const struct converter *converters, size_t count,
                                      const char *path)
{
    const struct converter *best = NULL;
    EACH_IN (converter, converters, count) {
        bool is_longer = !best || strlen(converter->suffix) > strlen(best->suffix);
        if (is_longer && converter_takes(converter->suffix, path))
            best = converter;
    }
    return best;
}
