#include "common/formats/design/document.h"
#include "common/formats/design/triples.h"
#include "common/shape/fdag.h"

#include <stdlib.h>
#include <string.h>

#define FEATURE_TYPE KB "Feature_"

// A feature, or an attribute with the feature that includes it.
struct resource {
    const char *address;
    size_t design;
    uint32_t node;
};

struct reader {
    struct arena *arena;
    struct triples triples;
    struct document *document;
    struct resource *features, *included; // by address
    size_t feature_count, included_count;
};

static int by_address(const void *a, const void *b)
{
    return strcmp(((const struct resource *)a)->address, ((const struct resource *)b)->address);
}

static const struct resource *find(const struct resource *sorted, size_t count, const char *address)
{
    return count ? bsearch(&(struct resource){.address = address}, sorted, count, sizeof *sorted,
                           by_address)
                 : NULL;
}

static const char *local_name(struct arena *arena, const char *address)
{
    return text_without_percent(arena, strrchr(address, '#') ? strrchr(address, '#') + 1 : address);
}

static const char *label_of(const struct reader *reader, const char *address)
{
    const char *label = triples_value(reader->triples, address, RDFS "label");
    return label ? label : local_name(reader->arena, address);
}

static double number_of(const struct reader *reader, const char *address, const char *predicate)
{
    const char *text = triples_value(reader->triples, address, predicate);
    double number;
    return text && text_to_number(text, &number) ? number : NAN;
}

static size_t design_for(struct reader *reader, const char *feature)
{
    struct document *document = reader->document;
    const char *part = triples_value(reader->triples, feature, AKIN "part");
    for (size_t i = document->design_count; i-- > 0;)
        if (text_equal(document->designs[i].part, part))
            return i;
    *ARENA_PUSH(reader->arena, document->designs, document->design_count) = (struct design){
        .part = part,
        .history = {.source = HISTORY_DOCUMENT,
                    .system = triples_value(reader->triples, feature, AKIN "system")}};
    return document->design_count - 1;
}

// In the order that the document gives, or else in that of its text.
static void list_features(struct reader *reader)
{
    struct keyed *order = NULL;
    size_t count = 0;
    EACH_IN (triple, reader->triples.items, reader->triples.count)
        if (text_equal(triple->predicate, RDF "type") &&
            text_starts_with(triple->object, FEATURE_TYPE) &&
            !(count &&
              text_equal(reader->triples.items[order[count - 1].id].subject, triple->subject))) {
            double given = number_of(reader, triple->subject, AKIN "order");
            *ARENA_PUSH(reader->arena, order, count) =
                (struct keyed){isnan(given) ? 1e9 + (double)triple->place : given,
                               (uint32_t)(triple - reader->triples.items)};
        }
    keyed_sort(order, count);
    EACH_IN (item, order, count) {
        const struct triple *triple = &reader->triples.items[item->id];
        size_t design = design_for(reader, triple->subject);
        const struct node *node = history_add_node(
            reader->arena, &reader->document->designs[design].history,
            label_of(reader, triple->subject),
            local_name(reader->arena, triple->object + strlen(FEATURE_TYPE)), SIGN_NONE);
        *ARENA_PUSH(reader->arena, reader->features, reader->feature_count) =
            (struct resource){triple->subject, design, node->id};
    }
    if (count)
        qsort(reader->features, count, sizeof *reader->features, by_address);
}

static enum status type_of(const struct reader *reader, const struct triple *link,
                           enum attribute_type *type, struct error *error)
{
    struct triples types = triples_find(reader->triples, link->object, RDF "type");
    EACH_IN (given, types.items, types.count) {
        int known = text_starts_with(given->object, KB)
                        ? text_choice(given->object + strlen(KB), attribute_type_names)
                        : -1;
        if (known >= 0) {
            *type = known;
            return STATUS_OK;
        }
    }
    if (!types.count)
        return FAIL(error, STATUS_INVALID, "%s refers to %s, which the document does not define",
                    label_of(reader, link->subject), local_name(reader->arena, link->object));
    return FAIL(error, STATUS_INVALID, "%s has the unknown attribute type %s; the types are %s",
                label_of(reader, link->object), local_name(reader->arena, types.items->object),
                text_choices(reader->arena, attribute_type_names));
}

static enum status read_face(struct reader *reader, const struct resource *feature,
                             const char *address, struct error *error)
{
    struct design *design = &reader->document->designs[feature->design];
    const char *number = triples_value(reader->triples, address, AKIN "face"),
               *entity = triples_value(reader->triples, address, AKIN "stepId"),
               *measures = triples_value(reader->triples, address, AKIN "measures"), **words;
    struct named_face named = {
        .node = feature->node, .label = label_of(reader, address), .measured = measures};
    uint64_t id = 0, step_id = 0;
    if (!number && !entity && !measures)
        return STATUS_OK;
    if ((number && !text_to_whole(number, &id)) || (entity && !text_to_whole(entity, &step_id)) ||
        (id | step_id) > UINT32_MAX)
        return FAIL(error, STATUS_INVALID, "%s: akin:face and akin:stepId are whole numbers",
                    named.label);
    named.face.id = (uint32_t)id;
    named.step_id = (uint32_t)step_id;
    if (measures) {
        double *numbers[] = {&named.face.area, &named.face.perimeter, &named.face.centre[0],
                             &named.face.centre[1], &named.face.centre[2]};
        bool sound = text_split(reader->arena, measures, " ", &words) == 2 + COUNT_OF(numbers) &&
                     text_choice(words[0], face_type_names) >= 0 &&
                     text_choice(words[1], convexity_names) >= 0;
        for (size_t i = 0; sound && i < COUNT_OF(numbers); i++)
            sound = text_to_number(words[2 + i], numbers[i]) && (i >= 2 || *numbers[i] >= 0);
        if (!sound)
            return FAIL(error, STATUS_INVALID,
                        "%s: akin:measures is a type, a convexity, an area, a perimeter and a "
                        "centre's x, y and z",
                        named.label);
        named.face.type = text_choice(words[0], face_type_names);
        named.face.convexity = text_choice(words[1], convexity_names);
    }
    *ARENA_PUSH(reader->arena, design->faces, design->face_count) = named;
    return STATUS_OK;
}

static enum status read_inclusions(struct reader *reader, const struct resource *feature,
                                   struct error *error)
{
    struct triples links = triples_find(reader->triples, feature->address, KB "inclusion");
    EACH_IN (link, links.items, links.count) {
        enum attribute_type type;
        TRY(type_of(reader, link, &type, error));
        *ARENA_PUSH(reader->arena, reader->included, reader->included_count) =
            (struct resource){link->object, feature->design, feature->node};
        if (type == ATTRIBUTE_SURFACE)
            TRY(read_face(reader, feature, link->object, error));
    }
    return STATUS_OK;
}

static enum status read_reference(struct reader *reader, const struct resource *feature,
                                  const struct triple *link, struct error *error)
{
    struct history *history = &reader->document->designs[feature->design].history;
    struct node *node = &history->nodes[feature->node - 1];
    const struct resource *other = find(reader->features, reader->feature_count, link->object),
                          *maker =
                              other ? other
                                    : find(reader->included, reader->included_count, link->object);
    struct attribute attribute = {.name = label_of(reader, link->object),
                                  .value =
                                      triples_value(reader->triples, link->object, RDF "value")};
    if (maker && maker->design == feature->design && (other || maker->node != node->id)) {
        attribute.maker = maker->node;
        history_add_edge(reader->arena, history, maker->node, node->id);
    }
    if (other)
        return STATUS_OK;
    TRY(type_of(reader, link, &attribute.type, error));
    if (text_equal(link->predicate, AKIN "dependsOn"))
        return FAIL(error, STATUS_INVALID, "%s depends on %s, which is no feature", node->name,
                    attribute.name);
    if (attribute.type == ATTRIBUTE_SIGN && attribute.value) {
        if (text_choice(attribute.value, sign_names) <= 0)
            return FAIL(error, STATUS_INVALID, "%s: a sign is plus or minus, not '%s'",
                        attribute.name, attribute.value);
        node->sign = text_choice(attribute.value, sign_names);
    }
    node_refer(reader->arena, node, attribute);
    return STATUS_OK;
}

enum status document_read(struct arena *arena, struct bytes text, struct document *document,
                          struct error *error)
{
    static const char *const predicates[] = {KB "reference", AKIN "dependsOn"};
    struct reader reader = {.arena = arena, .document = document};
    *document = (struct document){0};
    TRY(triples_parse(arena, text, &reader.triples, error));
    list_features(&reader);
    if (!reader.feature_count)
        return FAIL(error, STATUS_INVALID,
                    "it holds no feature: nothing has a type kb:Feature_<Name>");
    EACH_IN (feature, reader.features, reader.feature_count)
        TRY(read_inclusions(&reader, feature, error));
    if (reader.included_count)
        qsort(reader.included, reader.included_count, sizeof *reader.included, by_address);
    EACH_IN (feature, reader.features, reader.feature_count)
        EACH_IN (predicate, predicates, COUNT_OF(predicates)) {
            struct triples links = triples_find(reader.triples, feature->address, *predicate);
            EACH_IN (link, links.items, links.count)
                TRY(read_reference(&reader, feature, link, error));
        }
    EACH_IN (design, document->designs, document->design_count) {
        history_sort_edges(&design->history);
        uint32_t on_cycle = fdag_cycle(arena, &design->history);
        if (on_cycle)
            return FAIL(error, STATUS_INVALID, "%s depends on itself, through a cycle of features",
                        design->history.nodes[on_cycle - 1].name);
    }
    return STATUS_OK;
}
