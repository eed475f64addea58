#include "common/filter/filter.h"
#include "support.h"

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct part part = small_part(arena);
    const struct filter *filter;
    part.faces[6].fit = "H7";
    *ARENA_PUSH(arena, part.features, part.feature_count) =
        (struct feature){.id = 1, .dimensions = {{2}}};
    if (filter_parse(arena, (const char *)input.data,
                     &(struct known_keys){(const char *[]){"cost"}, 1}, &filter,
                     error) != STATUS_OK)
        return;
    struct filter_subject candidate = {"lib/a.step", &(struct pair){"cost", "12"}, 1,
                                       facts_of(arena, &part)};
    bool admitted = filter_admits(filter, &candidate);
    candidate.facts = (struct facts){0};
    require(filter_needs_facts(filter) || filter_admits(filter, &candidate) == admitted);
}
