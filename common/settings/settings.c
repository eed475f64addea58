#include "common/settings/settings.h"

#include "common/base/file.h"

#include <ctype.h>
#include <ini.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

// The settings that one source gives.
struct layer {
    struct arena *arena;
    const char *section; // the INI section of this program
    struct pair *pairs;
    size_t count;
    const char *unknown;
};

static char *replaced(struct arena *arena, const char *text, char from, char to)
{
    char *copy = arena_text(arena, text);
    for (char *at = copy; (at = strchr(at, from));)
        *at = to;
    return copy;
}

static const char *variable_of(struct arena *arena, const char *name)
{
    char *variable = arena_format(arena, "AKIN_%s", replaced(arena, name, '-', '_'));
    for (char *at = variable; *at; at++)
        if (*at >= 'a' && *at <= 'z')
            *at = (char)(*at - 'a' + 'A');
    return variable;
}

static int take_key(void *context, const char *section, const char *key, const char *value)
{
    static const char *const sections[] = {"", "client", "broker", "worker", NULL};
    struct layer *layer = context;
    const char *name = replaced(layer->arena, key, '_', '-');
    if (text_choice(section, sections) < 0)
        layer->unknown = arena_format(layer->arena, "section [%s]", section);
    else if (!setting_find(name))
        layer->unknown = arena_format(layer->arena, "setting '%s'", key);
    else if (!section[0] || strcmp(section, layer->section) == 0)
        *ARENA_PUSH(layer->arena, layer->pairs, layer->count) =
            (struct pair){name, arena_text(layer->arena, value)};
    return 1;
}

static enum status read_config(const char *path, struct layer *layer, struct error *error)
{
    struct bytes content;
    TRY(file_read(layer->arena, path, &content, error));
    const char *text = (const char *)content.data;
    if (strlen(text) != content.size)
        return FAIL(error, STATUS_USAGE, "%s: not plain text; save it as UTF-8", path);
    // inih would read an indented line as more of the value above it.
    struct buffer flush = {0};
    for (const char *line = text; *line;) {
        line += strspn(line, " \t");
        size_t length = strcspn(line, "\r\n");
        buffer_format(&flush, "%.*s\n", (int)length, line);
        line += length + (line[length] == '\r');
        line += *line == '\n';
    }
    ini_max_line = 4096;
    int line = ini_parse_string(buffer_text(&flush), take_key, layer);
    buffer_clear(&flush);
    if (line)
        return FAIL(error, STATUS_USAGE, "%s: line %d is not `key = value`", path, line);
    if (layer->unknown)
        return FAIL(error, STATUS_USAGE, "%s: there is no %s", path, layer->unknown);
    return STATUS_OK;
}

static const char *value_in(const struct layer *layer, const struct setting *setting)
{
    const char *value = NULL;
    for (size_t i = 0; i < layer->count; i++)
        if (strcmp(layer->pairs[i].key, setting->name) == 0)
            value = value && setting->type == SETTING_LIST
                        ? arena_format(layer->arena, "%s,%s", value, layer->pairs[i].value)
                        : layer->pairs[i].value;
    return value;
}

// "64M", "64MiB" and "64 MB" all count in powers of 1024.
static bool parse_size(const char *text, uint64_t *size)
{
    static const char *const endings[] = {"", "B", "iB", NULL};
    static const char units[] = "KMGT";
    char *end;
    *size = strtoull(text, &end, 10);
    end += *end == ' ';
    const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;
    bool fits = *size < UINT64_C(1) << (62 - shift);
    *size <<= shift;
    return isdigit((unsigned char)text[0]) && fits && text_choice(end + !!unit, endings) >= 0;
}

// Gives what was expected where the value won't do.
static const char *parse_value(const struct setting *setting, const char *text, void *value)
{
    static const char *const answers[] = {"false", "true", "no", "yes", "off",
                                          "on",    "0",    "1",  NULL};
    uint64_t whole;
    int choice;
    switch (setting->type) {
    case SETTING_SWITCH:
        choice = text_choice(text, answers);
        *(bool *)value = choice % 2 == 1;
        return choice >= 0 ? NULL : "true or false";
    case SETTING_COUNT:
    case SETTING_NUMBER:
        if (!text_to_whole(text, &whole) || whole > INT32_MAX)
            return "a whole number";
        *(uint32_t *)value = (uint32_t)whole;
        return whole || setting->type == SETTING_NUMBER ? NULL : "1 or more";
    case SETTING_SIZE:
        return parse_size(text, value) ? NULL : "a size such as 500M or 8G";
    case SETTING_SECONDS:
        return text_to_number(text, value) && *(double *)value > 0 ? NULL : "seconds, above 0";
    case SETTING_LEVEL:
        choice = text_choice(text, log_level_names);
        *(enum log_level *)value = choice;
        return choice >= 0 ? NULL : "debug, info, warning or error";
    default:
        *(const char **)value = text;
        return text[0] ? NULL : "a value";
    }
}

static uint32_t core_count(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (uint32_t)CPU_COUNT(&cores) : 1;
}

enum { FLAGS, ENVIRONMENT, FILE_LAYER, LAYER_COUNT };

static enum status read_layers(enum program program, const struct pair *flags, size_t flag_count,
                               struct layer *layers, struct error *error)
{
    struct arena *arena = layers[FLAGS].arena;
    for (size_t i = 0; i < flag_count; i++) {
        const struct setting *setting = setting_find(flags[i].key);
        if (!setting || !(setting->programs & program))
            return FAIL(error, STATUS_USAGE, "there is no setting --%s", flags[i].key);
        *ARENA_PUSH(arena, layers[FLAGS].pairs, layers[FLAGS].count) =
            (struct pair){setting->name, arena_text(arena, flags[i].value)};
    }
    for (const struct setting *setting = setting_table; setting->name; setting++) {
        const char *value = getenv(variable_of(arena, setting->name));
        if (value && value[0])
            *ARENA_PUSH(arena, layers[ENVIRONMENT].pairs, layers[ENVIRONMENT].count) =
                (struct pair){setting->name, arena_text(arena, value)};
    }
    const char *config = value_in(&layers[FLAGS], setting_find("config"));
    config = config ? config : value_in(&layers[ENVIRONMENT], setting_find("config"));
    return config ? read_config(config, &layers[FILE_LAYER], error) : STATUS_OK;
}

// A library and a broker exclude each other, so the highest layer that names either decides.
static enum status choose_place(const struct layer *layers, struct settings *settings,
                                struct error *error)
{
    for (size_t i = 0; i < LAYER_COUNT; i++) {
        settings->library = value_in(&layers[i], setting_find("library"));
        settings->broker = value_in(&layers[i], setting_find("broker"));
        if (settings->library && settings->broker)
            return FAIL(error, STATUS_USAGE, "give a library or a broker, not both");
        if (settings->library || settings->broker)
            break;
    }
    return STATUS_OK;
}

enum status settings_load(struct arena *arena, enum program program, const struct pair *flags,
                          size_t flag_count, struct settings *settings, struct error *error)
{
    enum { MOST_THREADS = 1024 };
    struct layer layers[LAYER_COUNT] = {{.arena = arena}, {.arena = arena}, {.arena = arena}};
    layers[FILE_LAYER].section = program == PROGRAM_CLIENT   ? "client"
                                 : program == PROGRAM_BROKER ? "broker"
                                                             : "worker";
    TRY(read_layers(program, flags, flag_count, layers, error));

    *settings = (struct settings){0};
    for (const struct setting *setting = setting_table; setting->name; setting++) {
        const char *text = NULL;
        for (size_t i = 0; i < LAYER_COUNT && !text && (setting->programs & program); i++)
            text = value_in(&layers[i], setting);
        text = text ? text : setting->preset;
        const char *expected =
            text ? parse_value(setting, text, (char *)settings + setting->offset) : NULL;
        if (expected)
            return FAIL(error, STATUS_USAGE, "%s must be %s, not '%s'", setting->name, expected,
                        text);
    }
    if (settings->threads > MOST_THREADS || settings->extractors > MOST_THREADS)
        return FAIL(error, STATUS_USAGE, "threads and extractors must be %d or fewer",
                    MOST_THREADS);
    settings->threads = settings->threads ? settings->threads : core_count();
    settings->extractors = settings->extractors ? settings->extractors : settings->threads;
    return program == PROGRAM_CLIENT ? choose_place(layers, settings, error) : STATUS_OK;
}
