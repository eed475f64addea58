#include "client/cli/values.h"

#include <string.h>
#include <time.h>

const char *as_text(struct arena *arena, const json_t *string)
{
    if (!json_is_string(string))
        return "";
    return text_printable(arena, json_string_value(string));
}

bool has_key(const json_t *object, const char *key)
{
    return json_object_get(object, key) != NULL;
}

const char *get_text(struct arena *arena, const json_t *object, const char *key)
{
    return as_text(arena, json_object_get(object, key));
}

double get_number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

bool get_bool(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

size_t get_length(const json_t *object, const char *key)
{
    return json_array_size(json_object_get(object, key));
}

const char *format_list(struct arena *arena, const json_t *array, size_t most)
{
    struct buffer out = {0};
    size_t count = json_array_size(array);
    for (size_t i = 0; i < count && i < most; i++) {
        // Numbers have no spaces between them, so that they can be pasted after --faces.
        const json_t *item = json_array_get(array, i);
        if (json_is_string(item))
            buffer_format(&out, "%s%s", i ? ", " : "", as_text(arena, item));
        else
            buffer_format(&out, "%s%.0f", i ? "," : "", json_number_value(item));
    }
    if (count > most)
        buffer_format(&out, " and %zu more", count - most);
    return (const char *)buffer_finish(&out, arena).data;
}

const char *get_list(struct arena *arena, const json_t *object, const char *key, size_t most)
{
    return format_list(arena, json_object_get(object, key), most);
}

const char *get_time(struct arena *arena, const json_t *object, const char *key)
{
    time_t seconds = (time_t)get_number(object, key);
    struct tm local;
    char text[sizeof "2030-01-31 14:30"];
    if (!localtime_r(&seconds, &local) || !strftime(text, sizeof text, "%Y-%m-%d %H:%M", &local))
        return "";
    return arena_text(arena, text);
}

const char *format_size(struct arena *arena, const json_t *part)
{
    const json_t *size = json_object_get(part, "size");
    return arena_format(arena, "%.5g x %.5g x %.5g", json_number_value(json_array_get(size, 0)),
                        json_number_value(json_array_get(size, 1)),
                        json_number_value(json_array_get(size, 2)));
}

int column_width(struct arena *arena, const json_t *rows, const char *key)
{
    size_t width = strlen(key);
    const json_t *row;
    EACH (row, rows) {
        size_t length = strlen(get_text(arena, row, key));
        if (length > width)
            width = length;
    }
    return (int)width;
}

void end_line_with_metadata(struct arena *arena, const json_t *part)
{
    if (get_bool(part, "preferred"))
        printf("  (preferred)");
    json_t *metadata = json_object_get(part, "metadata");
    const char *key;
    json_t *value;
    json_object_foreach (metadata, key, value)
        printf("  %s=%s", text_printable(arena, key), as_text(arena, value));
    putchar('\n');
}
