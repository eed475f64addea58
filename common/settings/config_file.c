#include "common/settings/config_file.h"

#include "common/settings/ini.h"

#include <string.h>

static const char converter_prefix[] = "converter.";

struct reader {
    struct arena *arena;
    const char *path;
    enum program program;
    struct config_file *file;
};

static const char *section_of(enum program program)
{
    if (program == PROGRAM_CLIENT)
        return "client";
    if (program == PROGRAM_BROKER)
        return "broker";
    return "worker";
}

static char *in_lower_case(struct arena *arena, const char *text)
{
    char *copy = arena_text(arena, text);
    for (char *at = copy; *at; at++)
        if (*at >= 'A' && *at <= 'Z')
            *at = (char)(*at - 'A' + 'a');
    return copy;
}

static const struct setting *setting_of_key(const char *key)
{
    for (const struct setting *setting = setting_table; setting->name; setting++)
        if (labels_equal(key, setting->name))
            return setting;
    return NULL;
}

static enum status read_setting(struct reader *reader, const char *section,
                                const struct ini_entry *entry, struct error *error)
{
    static const char *const sections[] = {"", "client", "broker", "worker", NULL};
    if (text_choice(section, sections) < 0)
        return FAIL(error, STATUS_USAGE, "there is no section [%s]", entry->section);
    const struct setting *setting = setting_of_key(entry->key);
    if (!setting)
        return FAIL(error, STATUS_USAGE, "there is no setting '%s'", entry->key);

    struct config_file *file = reader->file;
    bool is_own_section = text_equal(section, section_of(reader->program));
    if (section[0] != '\0' && !is_own_section)
        return STATUS_OK;

    bool is_for_others = is_own_section && !(setting->programs & reader->program);
    if (is_for_others || text_equal(setting->name, "config"))
        *ARENA_PUSH(reader->arena, file->warnings, file->warning_count) =
            arena_format(reader->arena, "%s: line %zu: '%s' has no effect there", reader->path,
                         entry->line, entry->key);
    *ARENA_PUSH(reader->arena, file->pairs, file->pair_count) =
        (struct pair){.key = setting->name, .value = entry->value};
    return STATUS_OK;
}

static enum status read_converter(struct reader *reader, const char *suffix,
                                  const struct ini_entry *entry, struct error *error)
{
    if (!labels_equal(entry->key, "command"))
        return FAIL(error, STATUS_USAGE, "a converter has only a command, and no '%s'", entry->key);

    struct config_file *file = reader->file;
    EACH_IN (earlier, file->converters, file->converter_count)
        if (text_equal(earlier->suffix, suffix))
            return FAIL(error, STATUS_USAGE, "[%s] has a command already", entry->section);

    struct converter converter = {.suffix = suffix};
    TRY(ini_split_words(reader->arena, entry->value, &converter.words, &converter.word_count,
                        error));
    TRY(converter_check(&converter, error));
    *ARENA_PUSH(reader->arena, file->converters, file->converter_count) = converter;
    return STATUS_OK;
}

static enum status read_entry(struct reader *reader, const struct ini_entry *entry,
                              struct error *error)
{
    const char *section = in_lower_case(reader->arena, entry->section);
    if (text_starts_with(section, converter_prefix))
        return read_converter(reader, section + strlen(converter_prefix), entry, error);
    return read_setting(reader, section, entry, error);
}

static enum status read_entries(struct reader *reader, struct bytes content, struct error *error)
{
    struct ini_entry *entries;
    size_t count;
    TRY(ini_parse(reader->arena, content, &entries, &count, error));
    EACH_IN (entry, entries, count) {
        if (read_entry(reader, entry, error) != STATUS_OK) {
            error_wrap(error, "line %zu", entry->line);
            return STATUS_USAGE;
        }
    }
    return STATUS_OK;
}

enum status config_file_parse(struct arena *arena, const char *path, struct bytes content,
                              enum program program, struct config_file *file, struct error *error)
{
    *file = (struct config_file){0};
    struct reader reader = {.arena = arena, .path = path, .program = program, .file = file};
    enum status status = read_entries(&reader, content, error);
    if (status != STATUS_OK)
        error_blame(error, path);
    return status;
}
