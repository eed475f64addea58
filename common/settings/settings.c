// Gathers the text of the settings from each of the three places that can give them, and then takes
// each setting from the first place that has it.
#include "common/settings/settings.h"

#include "common/base/file.h"
#include "common/settings/config_file.h"
#include "common/settings/value.h"

#include <sched.h>
#include <stdlib.h>

// More threads or extractors than this are taken for a mistake.
enum { MOST_THREADS = 1024 };

// What one place gives: the names of settings, with their text.
struct layer {
    struct pair *pairs;
    size_t count;
};

// In the order of precedence.
enum { LAYER_FLAGS, LAYER_ENVIRONMENT, LAYER_FILE, LAYER_COUNT };

static void layer_add(struct arena *arena, struct layer *layer, const struct setting *setting,
                      const char *text)
{
    *ARENA_PUSH(arena, layer->pairs, layer->count) =
        (struct pair){.key = setting->name, .value = arena_text(arena, text)};
}

// Returns the text that a layer gives for a setting, or NULL. Where it is given several times the
// last one counts, unless it is a list.
static const char *layer_find(struct arena *arena, const struct layer *layer,
                              const struct setting *setting)
{
    const char *text = NULL;
    EACH_IN (pair, layer->pairs, layer->count) {
        if (!text_equal(pair->key, setting->name))
            continue;
        if (text && setting->type == SETTING_LIST)
            text = arena_format(arena, "%s,%s", text, pair->value);
        else
            text = pair->value;
    }
    return text;
}

// Returns the text from the first layer that gives the setting, or NULL.
static const char *layers_find(struct arena *arena, const struct layer *layers,
                               const struct setting *setting)
{
    for (size_t i = 0; i < LAYER_COUNT; i++) {
        const char *text = layer_find(arena, &layers[i], setting);
        if (text)
            return text;
    }
    return NULL;
}

static enum status read_flags(struct arena *arena, enum program program, const struct pair *flags,
                              size_t flag_count, struct layer *layer, struct error *error)
{
    EACH_IN (flag, flags, flag_count) {
        const struct setting *setting = setting_find(flag->key);
        if (!setting || !(setting->programs & program))
            return FAIL(error, STATUS_USAGE, "there is no setting --%s", flag->key);
        layer_add(arena, layer, setting, flag->value);
    }
    return STATUS_OK;
}

// Turns "cache-size" into "AKIN_CACHE_SIZE", whatever the locale.
static const char *variable_name(struct arena *arena, const struct setting *setting)
{
    char *variable = arena_format(arena, "AKIN_%s", setting->name);
    for (char *at = variable; *at; at++) {
        if (*at == '-')
            *at = '_';
        else if (*at >= 'a' && *at <= 'z')
            *at = (char)(*at - 'a' + 'A');
    }
    return variable;
}

// An empty variable counts as not set.
static void read_environment(struct arena *arena, struct layer *layer)
{
    for (const struct setting *setting = setting_table; setting->name; setting++) {
        const char *text = getenv(variable_name(arena, setting));
        if (text && text[0] != '\0')
            layer_add(arena, layer, setting, text);
    }
}

static enum status read_layers(struct arena *arena, enum program program, const struct pair *flags,
                               size_t flag_count, struct layer *layers, struct config_file *file,
                               struct error *error)
{
    TRY(read_flags(arena, program, flags, flag_count, &layers[LAYER_FLAGS], error));
    read_environment(arena, &layers[LAYER_ENVIRONMENT]);

    const char *path = layers_find(arena, layers, setting_find("config"));
    if (!path)
        return STATUS_OK;

    struct bytes content;
    TRY(file_read(arena, path, &content, error));
    TRY(config_file_parse(arena, path, content, program, file, error));
    layers[LAYER_FILE] = (struct layer){.pairs = file->pairs, .count = file->pair_count};
    return STATUS_OK;
}

// Counts the cores that this process may run on, which can be fewer than the machine has.
static uint32_t core_count(void)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0)
        return 1;
    return (uint32_t)CPU_COUNT(&cores);
}

// Checks the numbers of threads and extractors, and gives them the defaults that the table cannot.
static enum status choose_thread_counts(struct settings *settings, struct error *error)
{
    if (settings->threads > MOST_THREADS || settings->extractors > MOST_THREADS)
        return FAIL(error, STATUS_USAGE, "threads and extractors must be %d or fewer",
                    MOST_THREADS);
    if (settings->threads == 0)
        settings->threads = core_count();
    if (settings->extractors == 0)
        settings->extractors = settings->threads;
    return STATUS_OK;
}

// A client uses an embedded library or a broker, never both. The first layer that names either one
// decides, so that --library overrides a broker in the INI file.
static enum status choose_library_or_broker(struct arena *arena, const struct layer *layers,
                                            struct settings *settings, struct error *error)
{
    for (size_t i = 0; i < LAYER_COUNT; i++) {
        settings->library = layer_find(arena, &layers[i], setting_find("library"));
        settings->broker = layer_find(arena, &layers[i], setting_find("broker"));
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
    struct layer layers[LAYER_COUNT] = {0};
    struct config_file file = {0};
    TRY(read_layers(arena, program, flags, flag_count, layers, &file, error));
    *settings = (struct settings){.converters = file.converters,
                                  .converter_count = file.converter_count,
                                  .warnings = file.warnings,
                                  .warning_count = file.warning_count};

    // The settings of other programs keep their defaults, whatever the layers say of them.
    for (const struct setting *setting = setting_table; setting->name; setting++) {
        const char *text = NULL;
        if (setting->programs & program)
            text = layers_find(arena, layers, setting);
        if (!text)
            text = setting->preset;
        if (text)
            TRY(setting_parse(setting, text, settings, error));
    }

    TRY(choose_thread_counts(settings, error));
    if (program == PROGRAM_CLIENT)
        TRY(choose_library_or_broker(arena, layers, settings, error));
    return STATUS_OK;
}
