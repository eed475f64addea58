// The results of `map` and `aliases`: what features are called in another CAD system.
#include "client/cli/show.h"

#include "client/cli/values.h"

// How many of a feature's missing or left-over attributes are named. --json has them all.
enum { MOST_ATTRIBUTES = 6 };

struct column_widths {
    int feature, source, target;
};

// Why a mapping is not exact, and what else it could have been.
static void show_doubts(struct arena *arena, const json_t *mapping)
{
    if (get_length(mapping, "missing"))
        printf("; missing %s", get_list(arena, mapping, "missing", MOST_ATTRIBUTES));
    if (get_length(mapping, "left_over"))
        printf("; left over %s", get_list(arena, mapping, "left_over", MOST_ATTRIBUTES));

    const char *separator = "; next";
    const json_t *runner_up;
    EACH (runner_up, json_object_get(mapping, "runners_up")) {
        printf("%s %s %.2f", separator, get_text(arena, runner_up, "target"),
               get_number(runner_up, "similarity"));
        separator = ",";
    }
}

static void show_mapping(struct arena *arena, const json_t *mapping, struct column_widths widths)
{
    const json_t *target = json_object_get(mapping, "target");
    const char *target_name = json_is_null(target) ? "-" : as_text(arena, target);
    printf("%-*s  %-*s  %-*s  %.2f  %s", widths.feature, get_text(arena, mapping, "feature"),
           widths.source, get_text(arena, mapping, "source"), widths.target, target_name,
           get_number(mapping, "similarity"), get_text(arena, mapping, "matched_by"));
    show_doubts(arena, mapping);
    putchar('\n');
}

void show_map(struct arena *arena, const json_t *result)
{
    const json_t *mappings = json_object_get(result, "mappings");
    struct column_widths widths = {.feature = column_width(arena, mappings, "feature"),
                                   .source = column_width(arena, mappings, "source"),
                                   .target = column_width(arena, mappings, "target")};
    printf("%-*s  %-*s  %-*s  LIKE  BY\n", widths.feature, "FEATURE", widths.source, "SOURCE",
           widths.target, "TARGET");
    const json_t *mapping;
    EACH (mapping, mappings)
        show_mapping(arena, mapping, widths);

    printf("\n%zu features, %.0f unmapped; %zu need attention\n", json_array_size(mappings),
           get_number(result, "unmapped"), get_length(result, "attention"));
    const json_t *note;
    EACH (note, json_object_get(result, "attention"))
        printf("  %s\n", as_text(arena, note));
}

void show_aliases(struct arena *arena, const json_t *result)
{
    const json_t *alias;
    EACH (alias, json_object_get(result, "aliases")) {
        const char *origin = get_bool(alias, "learnt") ? " (learnt)" : "";
        printf("%s: %s is %s%s\n", get_text(arena, alias, "system"),
               get_text(arena, alias, "source"), get_text(arena, alias, "target"), origin);
    }
}
