// The result of `uses`: the assemblies that a part is in, and an assembly's parts.
#include "client/cli/show.h"

#include "client/cli/values.h"

void show_uses(struct arena *arena, const json_t *result)
{
    const json_t *uses = json_object_get(result, "used_in");
    const json_t *parts = json_object_get(result, "parts");
    if (json_array_size(uses) + json_array_size(parts) == 0)
        fprintf(stderr, "no assembly in the library uses it\n");

    if (json_array_size(uses) > 0)
        printf("COUNT  USED IN\n");
    const json_t *use;
    EACH (use, uses) {
        printf("%5.0f  %s", get_number(use, "count"), get_text(arena, use, "assembly"));
        if (has_key(use, "file"))
            printf(", in %s", get_text(arena, use, "file"));
        putchar('\n');
    }

    int width = column_width(arena, parts, "name");
    if (json_array_size(parts) > 0)
        printf("COUNT  %-*s  SIZE\n", width, "PART");
    const json_t *part;
    EACH (part, parts)
        printf("%5.0f  %-*s  %s\n", get_number(part, "count"), width, get_text(arena, part, "name"),
               format_size(arena, part));
}
