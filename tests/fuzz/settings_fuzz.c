// The input is an INI file of settings. What it gives has to be one line long, and a converter has
// to be one that can be run.
#include "common/settings/config_file.h"
#include "common/settings/value.h"
#include "support.h"

#include <string.h>

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct config_file file;
    TRY(config_file_parse(arena, "akin.ini", input, PROGRAM_WORKER, &file, error));

    EACH_IN (converter, file.converters, file.converter_count) {
        require(converter->word_count > 1 && converter->words[0][0] != '\0');
        require(converter_takes(converter->suffix, arena_format(arena, "a.%s", converter->suffix)));
    }

    struct settings settings = {0};
    EACH_IN (pair, file.pairs, file.pair_count) {
        require(!strpbrk(pair->value, "\r\n"));
        TRY(setting_parse(setting_find(pair->key), pair->value, &settings, error));
    }
    return STATUS_OK;
}
