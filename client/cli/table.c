#include "client/cli/table.h"

#include <string.h>

const char *size_of(struct arena *arena, const json_t *part)
{
    const json_t *size = json_object_get(part, "size");
    return arena_format(arena, "%.5g x %.5g x %.5g", json_number_value(json_array_get(size, 0)),
                        json_number_value(json_array_get(size, 1)),
                        json_number_value(json_array_get(size, 2)));
}

int column_width(struct arena *arena, const json_t *list, const char *key)
{
    size_t width = strlen(key);
    const json_t *item;
    EACH (item, list) {
        size_t length = strlen(text(arena, item, key));
        width = length > width ? length : width;
    }
    return (int)width;
}

const char *joined(struct arena *arena, const json_t *list, size_t most)
{
    struct buffer out = {0};
    for (size_t i = 0; i < json_array_size(list) && i < most; i++) {
        const json_t *item = json_array_get(list, i);
        if (json_is_string(item))
            buffer_format(&out, "%s%s", i ? ", " : "", printable(arena, item));
        else
            buffer_format(&out, "%s%.0f", i ? "," : "", json_number_value(item));
    }
    if (json_array_size(list) > most)
        buffer_format(&out, " and %zu more", json_array_size(list) - most);
    return (const char *)buffer_finish(&out, arena).data;
}

void end_with_metadata(struct arena *arena, const json_t *item)
{
    json_t *metadata = json_object_get(item, "metadata");
    for (void *at = json_object_iter(metadata); at; at = json_object_iter_next(metadata, at))
        printf("  %s=%s", text_printable(arena, json_object_iter_key(at)),
               printable(arena, json_object_iter_value(at)));
    putchar('\n');
}
