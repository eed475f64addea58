// Reads a feature document. RDF has no order, and a feature may use what a later one makes, so the
// triples are gone through in passes:
//
// 1. Each feature becomes a node of its part's design.
// 2. What each feature makes is noted, and the surfaces among that become named faces.
// 3. What each feature uses becomes its attributes, and an edge from the feature that made it.
// 4. Each design is checked for cycles.
#include "common/formats/design/document.h"

#include "common/formats/design/triples.h"
#include "common/formats/design/vocabulary.h"
#include "common/shape/fdag.h"

#include <stdlib.h>
#include <string.h>

// A feature without an akin:order sorts by this plus its place in the text, and so after the
// others.
static const double unordered_start = 1e9;

// The words of akin:measures, such as "plane transitory 2400 200 30 20 12".
enum measure_word {
    MEASURE_TYPE,
    MEASURE_CONVEXITY,
    MEASURE_AREA,
    MEASURE_PERIMETER,
    MEASURE_X,
    MEASURE_Y,
    MEASURE_Z,
    MEASURE_WORD_COUNT,
};

// A URI with the node that it belongs to. It is a feature's own, or that of something which the
// feature makes.
struct resource {
    const char *uri;
    size_t design; // its index in the document
    uint32_t node;
};

// They are sorted by URI once the list is whole.
struct resources {
    struct resource *items;
    size_t count;
};

struct reader {
    struct arena *arena;
    struct triples triples;
    struct document *document;
    struct resources features;
    struct resources inclusions;
};

bool document_looks_like(const char *text)
{
    if (rdf_is_xml(text))
        return strstr(text, "RDF") != NULL;
    return strstr(text, "@prefix") || strstr(text, "PREFIX ") || strstr(text, KB);
}

static int compare_uris(const void *a, const void *b)
{
    const struct resource *first = a;
    const struct resource *second = b;
    return strcmp(first->uri, second->uri);
}

static void resources_sort(struct resources *resources)
{
    if (resources->count > 0)
        qsort(resources->items, resources->count, sizeof *resources->items, compare_uris);
}

static const struct resource *resources_find(const struct resources *resources, const char *uri)
{
    if (resources->count == 0)
        return NULL;
    const struct resource wanted = {.uri = uri};
    return bsearch(&wanted, resources->items, resources->count, sizeof wanted, compare_uris);
}

static struct design *design_of(const struct reader *reader, const struct resource *feature)
{
    return &reader->document->designs[feature->design];
}

// What follows the last # of a URI, or else all of it; without its percent-encoding.
static const char *local_name(struct arena *arena, const char *uri)
{
    const char *hash = strrchr(uri, '#');
    return text_without_percent(arena, hash ? hash + 1 : uri);
}

// What to call a resource: its rdfs:label, or else its local name.
static const char *label_of(const struct reader *reader, const char *uri)
{
    const char *label = triples_value(reader->triples, uri, RDFS "label");
    return label ? label : local_name(reader->arena, uri);
}

// Pass 1.

static bool declares_feature(const struct triple *triple)
{
    return text_equal(triple->predicate, RDF "type") &&
           text_starts_with(triple->object, FEATURE_TYPE_PREFIX);
}

// The key by which the feature that this triple declares is sorted.
static double order_of(const struct reader *reader, const struct triple *declaration)
{
    const char *text = triples_value(reader->triples, declaration->subject, AKIN "order");
    double order;
    if (text && text_to_number(text, &order))
        return order;
    return unordered_start + (double)declaration->place;
}

// The index of the design of the feature's part. The first feature of a part adds that design.
static size_t find_or_add_design(struct reader *reader, const char *feature)
{
    struct document *document = reader->document;
    const char *part = triples_value(reader->triples, feature, AKIN "part");

    // A part's features mostly come together, so the search starts with the latest design.
    for (size_t after = document->design_count; after > 0; after--)
        if (text_equal(document->designs[after - 1].part, part))
            return after - 1;

    const char *system = triples_value(reader->triples, feature, AKIN "system");
    *ARENA_PUSH(reader->arena, document->designs, document->design_count) =
        (struct design){.part = part, .history = {.source = HISTORY_DOCUMENT, .system = system}};
    return document->design_count - 1;
}

static void add_feature(struct reader *reader, const struct triple *declaration)
{
    struct resource feature = {.uri = declaration->subject};
    feature.design = find_or_add_design(reader, feature.uri);

    const char *name = label_of(reader, feature.uri);
    const char *type = local_name(reader->arena, declaration->object + strlen(FEATURE_TYPE_PREFIX));
    struct history *history = &design_of(reader, &feature)->history;
    feature.node = history_add_node(reader->arena, history, name, type, SIGN_NONE)->id;
    *ARENA_PUSH(reader->arena, reader->features.items, reader->features.count) = feature;
}

static void read_features(struct reader *reader)
{
    // A subject's triples are sorted together. Of a feature with several types, the first counts.
    struct keyed *declarations = NULL;
    size_t count = 0;
    const char *last_feature = NULL;
    for (uint32_t i = 0; i < reader->triples.count; i++) {
        const struct triple *triple = &reader->triples.items[i];
        if (!declares_feature(triple) || text_equal(triple->subject, last_feature))
            continue;
        last_feature = triple->subject;
        *ARENA_PUSH(reader->arena, declarations, count) =
            (struct keyed){.key = order_of(reader, triple), .id = i};
    }

    keyed_sort(declarations, count);
    EACH_IN (declaration, declarations, count)
        add_feature(reader, &reader->triples.items[declaration->id]);
    resources_sort(&reader->features);
}

// Pass 2.

// The type of the attribute that a feature links to, with kb:reference or kb:inclusion.
static enum status read_attribute_type(const struct reader *reader, const struct triple *link,
                                       enum attribute_type *type, struct error *error)
{
    struct triples types = triples_find(reader->triples, link->object, RDF "type");
    if (types.count == 0)
        return FAIL(error, STATUS_INVALID, "%s refers to %s, which the document does not define",
                    label_of(reader, link->subject), local_name(reader->arena, link->object));

    EACH_IN (given, types.items, types.count) {
        if (!text_starts_with(given->object, KB))
            continue;
        int known = text_choice(given->object + strlen(KB), attribute_type_names);
        if (known >= 0) {
            *type = known;
            return STATUS_OK;
        }
    }
    return FAIL(error, STATUS_INVALID, "%s has the unknown attribute type %s; the types are %s",
                label_of(reader, link->object), local_name(reader->arena, types.items[0].object),
                text_choices(reader->arena, attribute_type_names));
}

// Reads the number of a face or an entity. NULL reads as 0.
static bool parse_id(const char *text, uint32_t *id)
{
    uint64_t number = 0;
    if (text && (!text_to_whole(text, &number) || number > UINT32_MAX))
        return false;
    *id = (uint32_t)number;
    return true;
}

static bool parse_measures(struct arena *arena, const char *text, struct face *face)
{
    const char **words;
    if (text_split(arena, text, " ", &words) != MEASURE_WORD_COUNT)
        return false;

    int type = text_choice(words[MEASURE_TYPE], face_type_names);
    int convexity = text_choice(words[MEASURE_CONVEXITY], convexity_names);
    if (type < 0 || convexity < 0)
        return false;
    face->type = type;
    face->convexity = convexity;

    bool are_numbers = text_to_number(words[MEASURE_AREA], &face->area) &&
                       text_to_number(words[MEASURE_PERIMETER], &face->perimeter) &&
                       text_to_number(words[MEASURE_X], &face->centre[0]) &&
                       text_to_number(words[MEASURE_Y], &face->centre[1]) &&
                       text_to_number(words[MEASURE_Z], &face->centre[2]);
    return are_numbers && face->area >= 0 && face->perimeter >= 0;
}

// Adds a surface that the feature makes to the design's faces, if the document says which it is.
static enum status read_surface(struct reader *reader, const struct resource *feature,
                                const char *surface, struct error *error)
{
    const char *number = triples_value(reader->triples, surface, AKIN "face");
    const char *entity = triples_value(reader->triples, surface, AKIN "stepId");
    const char *measures = triples_value(reader->triples, surface, AKIN "measures");
    if (!number && !entity && !measures)
        return STATUS_OK;

    struct named_face named = {
        .node = feature->node, .label = label_of(reader, surface), .measured = measures != NULL};
    if (!parse_id(number, &named.face.id) || !parse_id(entity, &named.step_id))
        return FAIL(error, STATUS_INVALID, "%s: akin:face and akin:stepId are whole numbers",
                    named.label);
    if (measures && !parse_measures(reader->arena, measures, &named.face))
        return FAIL(error, STATUS_INVALID,
                    "%s: akin:measures is a type, a convexity, an area, a perimeter and a "
                    "centre's x, y and z",
                    named.label);

    struct design *design = design_of(reader, feature);
    *ARENA_PUSH(reader->arena, design->faces, design->face_count) = named;
    return STATUS_OK;
}

static enum status read_inclusions(struct reader *reader, const struct resource *feature,
                                   struct error *error)
{
    struct triples links = triples_find(reader->triples, feature->uri, KB "inclusion");
    EACH_IN (link, links.items, links.count) {
        enum attribute_type type;
        TRY(read_attribute_type(reader, link, &type, error));
        *ARENA_PUSH(reader->arena, reader->inclusions.items, reader->inclusions.count) =
            (struct resource){
                .uri = link->object, .design = feature->design, .node = feature->node};
        if (type == ATTRIBUTE_SURFACE)
            TRY(read_surface(reader, feature, link->object, error));
    }
    return STATUS_OK;
}

// Pass 3.

// The other node of the feature's design that makes this attribute, or 0.
static uint32_t maker_of(const struct reader *reader, const struct resource *feature,
                         const char *attribute)
{
    const struct resource *maker = resources_find(&reader->inclusions, attribute);
    if (!maker || maker->design != feature->design || maker->node == feature->node)
        return 0;
    return maker->node;
}

static enum status read_sign(const struct attribute *attribute, enum sign *sign,
                             struct error *error)
{
    int choice = text_choice(attribute->value, sign_names);
    if (choice != SIGN_PLUS && choice != SIGN_MINUS)
        return FAIL(error, STATUS_INVALID, "%s: a sign is plus or minus, not '%s'", attribute->name,
                    attribute->value);
    *sign = choice;
    return STATUS_OK;
}

// Reads a link from a feature to something that is no feature.
static enum status read_attribute(struct reader *reader, const struct resource *feature,
                                  const struct triple *link, struct error *error)
{
    struct history *history = &design_of(reader, feature)->history;
    struct node *node = &history->nodes[feature->node - 1];
    struct attribute attribute = {
        .name = label_of(reader, link->object),
        .value = triples_value(reader->triples, link->object, RDF "value"),
        .maker = maker_of(reader, feature, link->object),
    };

    TRY(read_attribute_type(reader, link, &attribute.type, error));
    if (text_equal(link->predicate, AKIN "dependsOn"))
        return FAIL(error, STATUS_INVALID, "%s depends on %s, which is no feature", node->name,
                    attribute.name);
    if (attribute.type == ATTRIBUTE_SIGN && attribute.value)
        TRY(read_sign(&attribute, &node->sign, error));

    node_add_reference(reader->arena, node, attribute);
    if (attribute.maker != 0)
        history_add_edge(reader->arena, history, attribute.maker, node->id);
    return STATUS_OK;
}

// Reads what the feature links to with this predicate. A link straight to another feature is just
// an edge, and is ignored if that feature is another part's.
static enum status read_links(struct reader *reader, const struct resource *feature,
                              const char *predicate, struct error *error)
{
    struct history *history = &design_of(reader, feature)->history;
    struct triples links = triples_find(reader->triples, feature->uri, predicate);
    EACH_IN (link, links.items, links.count) {
        const struct resource *parent = resources_find(&reader->features, link->object);
        if (!parent)
            TRY(read_attribute(reader, feature, link, error));
        else if (parent->design == feature->design)
            history_add_edge(reader->arena, history, parent->node, feature->node);
    }
    return STATUS_OK;
}

// Pass 4.

static enum status refuse_cycle(struct arena *arena, const struct history *history,
                                struct error *error)
{
    uint32_t on_cycle = fdag_cycle(arena, history);
    if (on_cycle != 0)
        return FAIL(error, STATUS_INVALID, "%s depends on itself, through a cycle of features",
                    history->nodes[on_cycle - 1].name);
    return STATUS_OK;
}

enum status document_read(struct arena *arena, struct bytes text, struct document *document,
                          struct error *error)
{
    struct reader reader = {.arena = arena, .document = document};
    *document = (struct document){0};
    TRY(triples_parse(arena, text, &reader.triples, error));

    read_features(&reader);
    if (reader.features.count == 0)
        return FAIL(error, STATUS_INVALID,
                    "it holds no feature: nothing has a type kb:Feature_<Name>");

    EACH_IN (feature, reader.features.items, reader.features.count)
        TRY(read_inclusions(&reader, feature, error));
    resources_sort(&reader.inclusions);

    EACH_IN (feature, reader.features.items, reader.features.count) {
        TRY(read_links(&reader, feature, KB "reference", error));
        TRY(read_links(&reader, feature, AKIN "dependsOn", error));
    }

    EACH_IN (design, document->designs, document->design_count) {
        history_sort_edges(&design->history);
        TRY(refuse_cycle(arena, &design->history, error));
    }
    return STATUS_OK;
}
