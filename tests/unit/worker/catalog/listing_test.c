// Listings and filters from the indexes, held against a plain walk over a list of the parts.
#include "common/codec/pack.h"
#include "common/filter/comparison.h"
#include "common/filter/field_words.h"
#include "common/filter/values/forms.h"
#include "common/model/listing.h"
#include "common/unicode/fold.h"
#include "tests/support/check.h"
#include "tests/support/parts.h"
#include "worker/shard/shard_set.h"

#include <stdlib.h>
#include <string.h>

enum { CHANGES = 700, NAMES = 500, KEYS = 5, ALL = CHANGES };

#define PICK(random, list) (list)[random_below((random), COUNT_OF(list))]

struct known_part {
    struct filter_subject subject;
    uint64_t added_at, removed_at;
    struct listing_place place; // for the test at hand
};

struct library_model {
    struct arena *arena;
    struct error *error;
    struct random random;
    struct shard_set *shard_set;
    struct known_part parts[CHANGES];
    size_t part_count;
    struct metadata_key keys[KEYS];

    // What is being asked.
    struct scan scan;
    struct catalog_scope scope;
};

// With three letters, many words start or end alike, or are one slip apart.
static const char *random_word(struct arena *arena, struct random *random)
{
    char *word = arena_text(arena, "aaaaaaa");
    word[2 + random_below(random, 6)] = '\0';
    for (char *at = word; *at; at++)
        *at = (char)('a' + random_below(random, 3));
    return word;
}

static const char *name_numbered(struct arena *arena, uint64_t number)
{
    static const char *const folders[] = {"", "x/", "x/y/", "X/", "x/y z/", "Öl/", "x2/", "x10/"};
    static const char *const endings[] = {".step", ".STP", ".step#Pin", ".step#1/2"};
    struct random random = {number};
    const char *folder = PICK(&random, folders);
    const char *ending = PICK(&random, endings);
    const char *first = random_word(arena, &random);
    return arena_format(arena, "%s%s_%s%s", folder, first, random_word(arena, &random), ending);
}

static const char *random_mass(struct arena *arena, struct random *random)
{
    static const char *const forms[] = {"#",    "#.5",   "#,5",  "#.250", "#,250", "-#.125",
                                        "# kg", "#00 g", "# mm", "n/a",   "$#",    "#.0"};
    const char *form = PICK(random, forms);
    const char *digit = strchr(form, '#');
    if (!digit)
        return form;
    return arena_format(arena, "%.*s%u%s", (int)(digit - form), form, 1 + random_below(random, 9),
                        digit + 1);
}

static const char *random_date(struct arena *arena, struct random *random)
{
    uint32_t year = 2022 + random_below(random, 3);
    uint32_t month = 1 + random_below(random, 4);
    uint32_t day = 1 + random_below(random, 4);
    switch (random_below(random, 4)) {
    case 0:
        return arena_format(arena, "%u/%u/%u", day, month, year);
    case 1:
        return arena_format(arena, "%u.%u.%u", day, month, year);
    case 2:
        return arena_format(arena, "%u%02u%02u", year, month, day);
    default:
        return arena_format(arena, "%u-%02u-%02uT10:30", year, month, day);
    }
}

static const char *random_note(struct arena *arena, struct random *random)
{
    static const char *const stems[] = {"Steel ", "steel ", "STÄHLE ", "m", "M*", "q\"", ""};
    const char *stem = PICK(random, stems);
    return arena_format(arena, "%s%u", stem, random_below(random, 24));
}

// Two of the keys are one to a filter, and each is missing from a third of the parts.
static const struct {
    const char *key;
    const char *(*value)(struct arena *arena, struct random *random);
} key_makers[KEYS] = {{"MASS", random_mass},
                      {"Mass", random_mass},
                      {"made", random_date},
                      {"note", random_note},
                      {"sort of", random_note}};

static void add_metadata(struct library_model *model, struct change *change)
{
    for (size_t k = 0; k < KEYS; k++) {
        model->keys[k].name = key_makers[k].key;
        if (random_below(&model->random, 3) == 0)
            continue;
        struct pair pair = {key_makers[k].key, key_makers[k].value(model->arena, &model->random)};
        *ARENA_PUSH(model->arena, change->metadata, change->metadata_count) = pair;
        forms_add(model->arena, &model->keys[k], form_of_value(pair.value));
    }
}

static struct part make_part(struct arena *arena, struct random *random)
{
    static const double sizes[] = {0, 1, 3, 6.596, 6.6, 6.604, 6.606, 12.7};
    static const char *const fits[] = {NULL, NULL, "H7", "h7", "IT9"};
    struct part part = random_part(arena, random, 4 + random_below(random, 6), 2);
    add_random_analysis(arena, random, &part);
    part.volume = 100 * random_unit(random);
    part.form =
        (struct part_form){.kind = random_below(random, 3), .thickness = PICK(random, sizes)};

    EACH_IN (feature, part.features, part.feature_count) {
        feature->kind = random_below(random, 3);
        feature->profile = random_below(random, 3);
        feature->dimensions = (struct dimensions){0};
        feature->dimensions.of[DIMENSION_DIAMETER] = PICK(random, sizes);
        feature->dimensions.of[DIMENSION_DEPTH] = PICK(random, sizes);
    }
    for (size_t i = 0; i < 2; i++) {
        part.faces[i].fit = PICK(random, fits);
        if (random_below(random, 2))
            *ARENA_PUSH(arena, part.tolerances, part.tolerance_count) = (struct tolerance){
                .kind = random_below(random, 2), .value = 0.01 * (1 + random_below(random, 3))};
    }
    return part;
}

// Names recur, so later changes replace and remove parts.
static struct change make_change(struct library_model *model, uint64_t sequence)
{
    struct arena *arena = model->arena;
    struct change change = {.sequence = sequence,
                            .name = name_numbered(arena, random_below(&model->random, NAMES))};
    EACH_IN (part, model->parts, model->part_count)
        if (text_equal(part->subject.name, change.name) && part->removed_at == UINT64_MAX)
            part->removed_at = sequence;
    if (random_below(&model->random, 10) == 0)
        return change;

    struct part part = make_part(arena, &model->random);
    change.record = pack(arena, &part_schema, &part);
    add_metadata(model, &change);
    model->parts[model->part_count++] = (struct known_part){
        .subject = {.name = change.name,
                    .metadata = change.metadata,
                    .metadata_count = change.metadata_count,
                    .facts = facts_of(arena, &part)},
        .added_at = sequence,
        .removed_at = UINT64_MAX,
    };
    return change;
}

// It goes through merges, and then through a snapshot.
static struct library_model *make_library(struct arena *arena, struct error *error,
                                          const char *folder, uint64_t seed)
{
    struct library_model *model = ARENA_NEW(arena, struct library_model);
    model->arena = arena;
    model->error = error;
    model->random.state = seed;

    struct shard_set *first = shard_set_new(1);
    struct change *changes = ARENA_ARRAY(arena, struct change, CHANGES);
    for (size_t i = 0; i < CHANGES; i++)
        changes[i] = make_change(model, i + 1);
    static const size_t batches[] = {200, 200, 180, 70, 30, 15, 4, 1};
    EACH_IN (batch, batches, COUNT_OF(batches)) {
        assert_ok(shard_set_apply(first, changes, *batch, error));
        changes += *batch;
    }

    assert_ok(shard_set_save(first, folder, bytes_of_text("-"), error));
    shard_set_destroy(first);
    model->shard_set = shard_set_new(1);
    assert_ok(shard_set_load(model->shard_set, folder, arena, &(struct bytes){0}, error));
    return model;
}

static const char *const tests_of_parts[] = {"holes(diameter = 6.6) >= 2",
                                             "holes(not through or depth < 3) = 0",
                                             "pockets > 1",
                                             "features(blind and diameter != 6.6) > 3",
                                             "passages(profile = circular, depth >= 1/2\")",
                                             "features(profile ~ ri) < 2",
                                             "features <= 6",
                                             "faces >= 7",
                                             "thickness = 6.6",
                                             "thickness <= 3",
                                             "volume > 50",
                                             "length = 15",
                                             "form = sheet",
                                             "form ~ u",
                                             "fit = H7",
                                             "fit = \"?7\"",
                                             "fit ~ 7",
                                             "tolerance > 0.015",
                                             "flatness <= 0.02",
                                             "name ~ abc",
                                             "name ~ \"B_A\"",
                                             "name ~ x/y",
                                             "name ~ x",
                                             "name ~ ö*ab*.stp",
                                             "name = aa*",
                                             "name = pi*",
                                             "name < x/b",
                                             "folder = x",
                                             "folder = x/y/",
                                             "folder = y*",
                                             "folder ~ \"Y Z\"",
                                             "folder = öL",
                                             "mass > 4",
                                             "mass <= 2500 g",
                                             "Mass = 3.5",
                                             "MASS = 3,250",
                                             "mass < 0",
                                             "mass >= $5",
                                             "mass = n/a",
                                             "mass ~ kg",
                                             "made >= 2023-03-02",
                                             "made = 2023",
                                             "made < 2023-02",
                                             "made = 2/3/2023",
                                             "made > 20220000",
                                             "note = \"steel 7\"",
                                             "note ~ stäh",
                                             "note = m1*",
                                             "note = m\\*3",
                                             "note > m",
                                             "note < 12",
                                             "sort of ~ 1"};

// No part has what these ask about, or all have it alike.
static const char *const idle_tests[] = {"ribs(through) = 0", "ribs",          "width < 5",
                                         "geometry = brep",   "roughness < 1", "meta.nothing = 1"};

static const char *random_filter(struct library_model *model, unsigned depth)
{
    uint32_t choice = depth == 0 ? 0 : random_below(&model->random, 5);
    if (choice < 2 && random_below(&model->random, 10) == 0)
        return PICK(&model->random, idle_tests);
    if (choice < 2)
        return PICK(&model->random, tests_of_parts);

    const char *left = random_filter(model, depth - 1);
    if (choice == 2)
        return arena_format(model->arena, "not (%s)", left);
    return arena_format(model->arena, "(%s) %s (%s)", left, choice == 3 ? "and" : "or",
                        random_filter(model, depth - 1));
}

// Picks a state of the library, some of its shards, and some folders.
static void choose_scope(struct library_model *model, const char *where)
{
    static const char *folders[] = {"x/y/", "x2/", "Öl/"};
    static const char *misspelt[] = {"öL"};
    static const char *const prefixes[] = {NULL, NULL, NULL, "x/", "x", "x/y/a"};
    struct random *random = &model->random;
    model->scan = (struct scan){.shards = shards_all(), .sequence = CHANGES};
    if (random_below(random, 3) == 0)
        model->scan.sequence = CHANGES / 2 + random_below(random, CHANGES / 2);
    if (random_below(random, 3) == 0)
        memset(model->scan.shards.bits, (int)(1 + random_below(random, 255)), SHARD_COUNT / 16);

    model->scope =
        (struct catalog_scope){.prefix = PICK(random, prefixes),
                               .where = where,
                               .filter_context = {model->keys, KEYS, misspelt, COUNT_OF(misspelt)}};
    if (random_below(random, 5) == 0)
        model->scope.folders = (struct folders){.prefixes = folders, .count = COUNT_OF(folders)};
}

struct part_set {
    struct known_part **items;
    size_t count;
};

// The oracle for the scope.
static struct part_set parts_in_scope(struct library_model *model)
{
    struct error *error = model->error;
    const struct catalog_scope *scope = &model->scope;
    const struct filter *filter = NULL;
    if (scope->where)
        assert_ok(
            filter_parse(model->arena, scope->where, &scope->filter_context, &filter, NULL, error));

    struct part_set set = {.items = ARENA_ARRAY(model->arena, struct known_part *, CHANGES)};
    EACH_IN (part, model->parts, model->part_count) {
        const char *name = part->subject.name;
        part->place = (struct listing_place){.name = name};
        if (part->added_at <= model->scan.sequence && part->removed_at > model->scan.sequence &&
            shards_has(&model->scan.shards, shard_of(name)) && folders_hold(scope->folders, name) &&
            text_starts_with(name, scope->prefix ? scope->prefix : "") &&
            (!filter || filter_admits(filter, &part->subject)))
            set.items[set.count++] = part;
    }
    return set;
}

static struct listing_answer ask(struct library_model *model, struct listing_question question)
{
    struct arena *arena = model->arena;
    struct error *error = model->error;
    struct catalog_query query = {.kind = CATALOG_LISTING,
                                  .scope = model->scope,
                                  .question = pack(arena, &listing_question_schema, &question)};
    struct arena scratch = {0};
    struct bytes packed;
    struct listing_answer answer;
    assert_ok(
        shard_set_query_catalog(model->shard_set, &model->scan, &query, &scratch, &packed, error));
    assert_ok(unpack(arena, packed, &listing_answer_schema, &answer, error));
    arena_clear(&scratch);
    return answer;
}

static int by_place(const void *a, const void *b, void *descends)
{
    return listing_place_order(&(*(struct known_part *const *)a)->place,
                               &(*(struct known_part *const *)b)->place, *(bool *)descends);
}

// Goes through all the pages, which have to give just these parts, in the order of their places.
static void check_pages(struct library_model *model, struct listing_question question,
                        struct part_set expected, const char *label)
{
    qsort_r(expected.items, expected.count, sizeof *expected.items, by_place, &question.descends);
    size_t seen = 0;
    do {
        struct listing_answer answer = ask(model, question);
        if (answer.total != expected.count)
            test_fail(__FILE__, __LINE__, "%s: %zu parts, not %zu", label, (size_t)answer.total,
                      expected.count);
        for (size_t i = 0; i < answer.place_count && i < question.limit; i++) {
            assert_that(seen < expected.count);
            if (!text_equal(answer.places[i].name, expected.items[seen++]->place.name))
                test_fail(__FILE__, __LINE__, "%s: %s is out of place", label,
                          answer.places[i].name);
        }
        question.from = answer.place_count > question.limit ? &answer.places[question.limit] : NULL;
    } while (question.from);
    assert_int_equal(seen, expected.count);
}

TEST(a_filter_passes_the_same_parts_from_the_index_as_one_by_one)
{
    struct library_model *model = make_library(arena, error, folder, 1);
    for (size_t i = 0; i < COUNT_OF(tests_of_parts) + 200; i++) {
        bool is_single = i < COUNT_OF(tests_of_parts);
        const char *where = is_single ? tests_of_parts[i] : random_filter(model, 3);
        choose_scope(model, NULL);
        if (is_single)
            model->scope = (struct catalog_scope){.filter_context = model->scope.filter_context};
        size_t unfiltered = parts_in_scope(model).count;

        model->scope.where = where;
        struct part_set expected = parts_in_scope(model);
        check_pages(model, (struct listing_question){.limit = 150}, expected, where);
        if (is_single && (expected.count == 0 || expected.count == unfiltered))
            test_fail(__FILE__, __LINE__, "%s tells no parts apart", where);
    }
    shard_set_destroy(model->shard_set);
}

TEST(a_filtered_search_scores_just_the_parts_that_pass)
{
    struct library_model *model = make_library(arena, error, folder, 2);
    struct part part = make_part(arena, &model->random);
    struct query query = query_of(arena, &part, "1", METHOD_PAPER);
    query.histogram = true;
    for (size_t i = 0; i < 30; i++) {
        choose_scope(model, random_filter(model, 2));
        model->scope.prefix = NULL;
        query.where = model->scope.where;
        query.filter_context = &model->scope.filter_context;
        query.folders = model->scope.folders;
        model->scan.query = &query;

        struct ranking ranking;
        assert_ok(shard_set_scan(model->shard_set, &model->scan, arena, &ranking, error));
        uint32_t scored[SHARD_COUNT] = {0};
        EACH_IN (histogram, ranking.histograms, ranking.histogram_count)
            EACH_IN (bucket, histogram->parts, BUCKET_COUNT)
                scored[histogram->shard] += *bucket;

        uint32_t passing[SHARD_COUNT] = {0};
        struct part_set expected = parts_in_scope(model);
        EACH_IN (each, expected.items, expected.count)
            passing[shard_of((*each)->subject.name)]++;
        assert_memory_equal(scored, passing, sizeof scored);
    }
    shard_set_destroy(model->shard_set);
}

static struct sort_key key_of_metadata(struct arena *arena, const struct known_part *part,
                                       struct key_list keys, bool is_text)
{
    EACH_IN (key, keys.items, keys.count) {
        const char *value =
            pairs_find(part->subject.metadata, part->subject.metadata_count, key->name);
        struct filter reader = {.convention = convention_of(key),
                                .compares = comparison_usual_for(key)};
        struct readings readings;
        if (value && (is_text || reader.compares == COMPARE_TEXTS))
            return (struct sort_key){.text = text_folded(arena, value)};
        if (value && comparison_read(&reader, value, &readings))
            return (struct sort_key){.number = readings.least};
    }
    return (struct sort_key){.is_missing = true};
}

// The oracle for a part's value. Metadata is counted as text, whatever it is sorted as.
static struct sort_key key_of(struct library_model *model, const struct known_part *part,
                              const struct listing_field *asked, bool is_counted)
{
    struct error *error = model->error;
    const struct facts *facts = &part->subject.facts;
    struct named_field field;
    assert_ok(field_word_parse(model->arena, asked->word, &asked->context, &field, error));

    struct sort_key key = {0};
    if (field.term == TERM_METADATA)
        return key_of_metadata(model->arena, part, field.keys, is_counted);
    if (field.term == TERM_FORM)
        key.text = form_kind_names[facts->form];
    if (field.term == TERM_VOLUME)
        key.number = facts->volume;
    if (field.term == TERM_THICKNESS)
        key = (struct sort_key){.number = facts->thickness, .is_missing = facts->thickness == 0};
    EACH_IN (group, facts->groups, facts->group_count)
        if (field.term == TERM_FEATURES && (int)group->feature.kind == field.kind)
            key.number += group->count;
    return key;
}

TEST(pages_in_any_order_join_up_to_the_sorted_list)
{
    static const char *const words[] = {"name", "volume", "thickness", "holes", "form",
                                        "mass", "Mass",   "made",      "note",  "meta.nothing"};
    struct library_model *model = make_library(arena, error, folder, 3);
    for (size_t i = 0; i < 6 * COUNT_OF(words); i++) {
        choose_scope(model, i % 3 ? NULL : random_filter(model, 1));
        struct listing_field field = {words[i / 6], model->scope.filter_context};
        struct part_set expected = parts_in_scope(model);
        EACH_IN (part, expected.items, expected.count)
            (*part)->place.key = key_of(model, *part, &field, false);

        struct listing_question question = {
            .sort = &field, .descends = i % 2, .limit = 3 + random_below(&model->random, 40)};
        check_pages(model, question, expected, field.word);
    }
    shard_set_destroy(model->shard_set);
}

static struct sort_key child_folder(struct arena *arena, const char *name, const char *prefix)
{
    const char *end = prefix ? strrchr(prefix, '/') : NULL;
    size_t parent = end ? (size_t)(end - prefix) + 1 : 0;
    size_t length = parent + strcspn(name + parent, "/#");
    if (name[length] != '/')
        return (struct sort_key){.is_missing = true};
    return (struct sort_key){.text = arena_slice(arena, name, length)};
}

TEST(counts_are_those_of_the_lowest_values)
{
    static const char *const words[] = {"folder", "holes", "form", "mass", "note", "sort of"};
    struct library_model *model = make_library(arena, error, folder, 4);
    size_t cut_short = 0;
    for (size_t i = 0; i < 10 * COUNT_OF(words); i++) {
        choose_scope(model, i % 3 ? NULL : random_filter(model, 1));
        struct listing_field field = {words[i / 10], model->scope.filter_context};
        struct part_set parts = parts_in_scope(model);
        EACH_IN (part, parts.items, parts.count)
            (*part)->place.key =
                i < 10 ? child_folder(arena, (*part)->subject.name, model->scope.prefix)
                       : key_of(model, *part, &field, true);
        qsort_r(parts.items, parts.count, sizeof *parts.items, by_place, &(bool){false});

        struct listing_question question = {
            .counted = &field, .counted_count = 1, .value_limit = i % 2 ? 4 : ALL};
        struct field_counts counts = ask(model, question).counts[0];
        size_t next = 0;
        EACH_IN (value, counts.values, counts.value_count) {
            size_t first = next;
            while (next < parts.count &&
                   sort_key_order(&parts.items[next]->place.key, &value->key, false) == 0)
                next++;
            assert_true(value->parts > 0);
            assert_int_equal(value->parts, next - first);
        }

        size_t with_value = next;
        while (with_value < parts.count && !parts.items[with_value]->place.key.is_missing)
            with_value++;
        assert_int_equal(counts.missing, parts.count - with_value);
        assert_true(next == with_value || counts.value_count == question.value_limit + 1);
        cut_short += next < with_value ? 1 : 0;
    }
    assert_true(cut_short > 5);
    shard_set_destroy(model->shard_set);
}

// Whether up to so many slips turn one text into the other, or into its start. It tries them all.
static bool is_within(const char *typed, const char *word, int slips, bool may_go_on)
{
    if (!typed[0] && (!word[0] || may_go_on))
        return true;
    if (typed[0] && typed[0] == word[0] && is_within(typed + 1, word + 1, slips, may_go_on))
        return true;
    if (slips == 0)
        return false;
    bool are_swapped = typed[0] && word[0] && typed[0] == word[1] && typed[1] == word[0];
    return (typed[0] && is_within(typed + 1, word, 0, may_go_on)) ||
           (word[0] && is_within(typed, word + 1, 0, may_go_on)) ||
           (typed[0] && word[0] && is_within(typed + 1, word + 1, 0, may_go_on)) ||
           (are_swapped && is_within(typed + 2, word + 2, 0, may_go_on));
}

// The oracle for a word of the three letters, which occur only in the name of a part's file.
static bool has_word(struct arena *arena, const char *name, const char *typed, bool allows_slips)
{
    const char *start = strpbrk(name, "abc");
    const char **words;
    assert_that(text_split(arena, start, "_.", &words) > 2);
    size_t length = strlen(typed);
    for (size_t i = 0; i < 2; i++)
        if (text_starts_with(words[i], typed) || (length >= 3 && text_ends_with(words[i], typed)) ||
            (allows_slips && length >= 4 && is_within(typed, words[i], 1, length >= 5)))
            return true;
    return text_starts_with(arena_format(arena, "%s%s", words[0], words[1]), typed);
}

// Two words may also be typed as the whole name, with the gap in another place.
static bool has_words(struct arena *arena, const char *name, const char *first, const char *second,
                      bool allows_slips)
{
    const char **words;
    text_split(arena, strpbrk(name, "abc"), "_.", &words);
    if (text_equal(arena_format(arena, "%s%s", words[0], words[1]),
                   arena_format(arena, "%s%s", first, second)))
        return true;
    return has_word(arena, name, first, allows_slips) &&
           (!second[0] || has_word(arena, name, second, allows_slips));
}

TEST(words_are_found_by_their_starts_their_ends_and_with_one_slip)
{
    struct library_model *model = make_library(arena, error, folder, 5);
    size_t found = 0;
    for (size_t i = 0; i < 120; i++) {
        choose_scope(model, i % 5 ? NULL : random_filter(model, 1));
        const char *first = random_word(arena, &model->random);
        const char *second = i % 3 ? "" : random_word(arena, &model->random);
        struct listing_question question = {.words = arena_format(arena, "%s %s", first, second),
                                            .allows_slips = i % 2,
                                            .limit = ALL};

        // The ranks are taken from one long page, and short ones have to agree with that.
        struct listing_answer whole = ask(model, question);
        struct part_set parts = parts_in_scope(model);
        struct part_set expected = {.items = parts.items};
        for (size_t p = 0; p < parts.count; p++) {
            struct known_part *part = parts.items[p];
            EACH_IN (place, whole.places, whole.place_count)
                if (text_equal(place->name, part->subject.name))
                    part->place = *place;
            if (has_words(arena, part->subject.name, first, second, question.allows_slips))
                expected.items[expected.count++] = part;
        }
        question.limit = 7;
        check_pages(model, question, expected, question.words);
        found += expected.count > question.limit ? 1 : 0;
    }
    assert_true(found > 30);
    shard_set_destroy(model->shard_set);
}
