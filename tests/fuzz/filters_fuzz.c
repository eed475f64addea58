// The input is the text of --where. A filter that claims to need no facts must not depend on them,
// and one that is parsed again with only its own keys, as in a worker, must mean the same.
#include "common/filter/filter.h"
#include "common/filter/values/forms.h"
#include "support.h"

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct pair metadata[] = {{"cost", "12,5"},         {"Cost", "$1,250"},  {"Length", "1/2\""},
                              {"Weight (kg)", "1.250"}, {"due", "3/4/2024"}, {"a b", "Größe"}};
    struct metadata_key keys[COUNT_OF(metadata)] = {0};
    for (size_t i = 0; i < COUNT_OF(metadata); i++) {
        keys[i].name = metadata[i].key;
        forms_add(arena, &keys[i], form_of_value(metadata[i].value));
    }

    const char *text = (const char *)input.data;
    struct filter_context context = {.keys = keys, .key_count = COUNT_OF(keys)};
    const struct filter *filter;
    struct filter_notes notes;
    TRY(filter_parse(arena, text, &context, &filter, &notes, error));

    struct part part = small_part(arena);
    part.faces[part.face_count - 1].fit = "H7";
    *ARENA_PUSH(arena, part.features, part.feature_count) =
        (struct feature){.id = 1, .dimensions = {{2}}};
    struct filter_subject subject = {.name = "lib/a.step",
                                     .metadata = metadata,
                                     .metadata_count = COUNT_OF(metadata),
                                     .facts = facts_of(arena, &part)};
    bool admitted = filter_admits(filter, &subject);

    context = (struct filter_context){.keys = notes.keys, .key_count = notes.key_count};
    require(filter_parse(arena, text, &context, &filter, NULL, error) == STATUS_OK);
    require(filter_admits(filter, &subject) == admitted);

    subject.facts = (struct facts){0};
    require(filter_needs_facts(filter) || filter_admits(filter, &subject) == admitted);
    return STATUS_OK;
}
