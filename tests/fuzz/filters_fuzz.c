// The input is the text of --where. A filter that claims to need no facts must not depend on them.
#include "common/filter/filter.h"
#include "support.h"

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct known_keys keys = {.items = (const char *[]){"cost"}, .count = 1};
    const struct filter *filter;
    TRY(filter_parse(arena, (const char *)input.data, &keys, &filter, error));

    struct part part = small_part(arena);
    part.faces[part.face_count - 1].fit = "H7";
    *ARENA_PUSH(arena, part.features, part.feature_count) =
        (struct feature){.id = 1, .dimensions = {{2}}};
    struct filter_subject subject = {.name = "lib/a.step",
                                     .metadata = &(struct pair){.key = "cost", .value = "12,5"},
                                     .metadata_count = 1,
                                     .facts = facts_of(arena, &part)};
    bool admitted = filter_admits(filter, &subject);

    subject.facts = (struct facts){0};
    require(filter_needs_facts(filter) || filter_admits(filter, &subject) == admitted);
    return STATUS_OK;
}
