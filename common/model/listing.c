#include "common/model/listing.h"

#include <string.h>

SCHEMA(sort_key, SCHEMA_ROW, FIELD(sort_key, is_missing), FIELD(sort_key, number),
       FIELD(sort_key, text));

SCHEMA(listing_place, SCHEMA_ROW, FIELD(listing_place, key, .schema = &sort_key_schema),
       FIELD(listing_place, name));

SCHEMA(listing_field, SCHEMA_MAP, FIELD(listing_field, word),
       FIELD(listing_field, context, .schema = &filter_context_schema));

SCHEMA(listing_question, SCHEMA_MAP, FIELD(listing_question, words),
       FIELD(listing_question, allows_slips),
       FIELD_POINTER(listing_question, sort, .schema = &listing_field_schema),
       FIELD(listing_question, descends),
       FIELD_POINTER(listing_question, from, .schema = &listing_place_schema),
       FIELD(listing_question, limit), FIELD(listing_question, ends_with_whole_file),
       FIELD_LIST(listing_question, counted, counted_count, .schema = &listing_field_schema),
       FIELD(listing_question, value_limit));

SCHEMA(value_count, SCHEMA_ROW, FIELD(value_count, key, .schema = &sort_key_schema),
       FIELD(value_count, spelling), FIELD(value_count, parts));

SCHEMA(field_counts, SCHEMA_MAP,
       FIELD_LIST(field_counts, values, value_count, .schema = &value_count_schema),
       FIELD(field_counts, missing));

SCHEMA(listing_answer, SCHEMA_MAP, FIELD(listing_answer, total),
       FIELD_LIST(listing_answer, places, place_count, .schema = &listing_place_schema),
       FIELD_LIST(listing_answer, counts, count_count, .schema = &field_counts_schema));

int text_natural_order(const char *a, const char *b)
{
    return strverscmp(a, b);
}

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

int sort_key_order(const struct sort_key *a, const struct sort_key *b, bool descends)
{
    if (a->is_missing || b->is_missing)
        return (int)a->is_missing - (int)b->is_missing;

    const struct sort_key *first = descends ? b : a;
    const struct sort_key *second = descends ? a : b;
    if (first->number != second->number)
        return first->number < second->number ? -1 : 1;
    if (first->text == second->text)
        return 0;
    return text_natural_order(or_empty(first->text), or_empty(second->text));
}

int listing_place_order(const struct listing_place *a, const struct listing_place *b, bool descends)
{
    int order = sort_key_order(&a->key, &b->key, descends);
    if (order != 0)
        return order;
    return descends ? strcmp(b->name, a->name) : strcmp(a->name, b->name);
}

static struct value_count add_counts(struct value_count a, struct value_count b)
{
    a.parts += b.parts;
    if (strcmp(or_empty(b.spelling), or_empty(a.spelling)) < 0)
        a.spelling = b.spelling;
    return a;
}

struct field_counts field_counts_merge(struct field_counts a, struct field_counts b, size_t room,
                                       struct value_count *merged)
{
    size_t count = 0;
    size_t in_a = 0;
    size_t in_b = 0;
    for (; count < room && (in_a < a.value_count || in_b < b.value_count); count++) {
        int order = in_a < a.value_count ? -1 : 1;
        if (in_a < a.value_count && in_b < b.value_count)
            order = sort_key_order(&a.values[in_a].key, &b.values[in_b].key, false);

        if (order < 0)
            merged[count] = a.values[in_a++];
        else if (order > 0)
            merged[count] = b.values[in_b++];
        else
            merged[count] = add_counts(a.values[in_a++], b.values[in_b++]);
    }
    return (struct field_counts){
        .values = merged, .value_count = count, .missing = a.missing + b.missing};
}

static bool is_ascii_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

// A suffix is a dot, and then letters and digits that end in a letter, as .step and .3mf do.
static bool follows_suffix(const char *name, const char *at)
{
    if (at == name || !is_ascii_letter(at[-1]))
        return false;
    while (at > name && (is_ascii_letter(at[-1]) || (at[-1] >= '0' && at[-1] <= '9')))
        at--;
    return at > name && at[-1] == '.';
}

const char *name_product(const char *name)
{
    for (const char *mark = strchr(name, '#'); mark; mark = strchr(mark + 1, '#'))
        if (follows_suffix(name, mark))
            return mark + 1;
    return NULL;
}

bool names_share_file(const char *a, const char *b)
{
    const char *product = name_product(a);
    return product && strncmp(a, b, (size_t)(product - a)) == 0;
}
