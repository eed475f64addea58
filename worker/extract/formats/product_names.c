#include "worker/extract/formats/product_names.h"

#include "common/base/text_map.h"

struct name_use {
    size_t count;
    unsigned last_number;
};

void product_names_make_unique(struct arena *arena, const char **names, size_t count)
{
    if (count == 1)
        return;

    struct text_map uses = {0};
    EACH_IN (name, names, count) {
        if (!*name)
            *name = "";
        if (!text_map_get(&uses, *name))
            text_map_set(arena, &uses, *name, ARENA_NEW(arena, struct name_use));
        ((struct name_use *)text_map_get(&uses, *name))->count++;
    }

    EACH_IN (name, names, count) {
        const char *given = *name;
        struct name_use *use = text_map_get(&uses, given);
        if (given[0] && use->count == 1)
            continue;

        // A number is passed over where the file itself has a product of the resulting name.
        do
            *name = arena_format(arena, "%s%s%u", given, given[0] ? "-" : "", ++use->last_number);
        while (text_map_get(&uses, *name));
    }
}
