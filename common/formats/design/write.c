#include "common/formats/design/document.h"
#include "common/formats/design/triples.h"
#include "common/shape/fdag.h"

struct writer {
    struct arena *arena;
    const struct document_options *writing;
    raptor_world *world;
    raptor_serializer *serializer;
    void *text;
    size_t size;
    const struct design *design;
    const struct ids *parents, *faces; // by node; the latter are places in the design's list
    size_t before;                     // features of the earlier designs
};

struct design design_of_part(struct arena *arena, const struct part *part, const char *name)
{
    struct design design = {.part = name, .history = part->history};
    EACH_IN (node, part->history.nodes, part->history.node_count)
        EACH_ID (id, node->faces)
            *ARENA_PUSH(arena, design.faces, design.face_count) = (struct named_face){
                node->id, arena_format(arena, "Face%u", id), 0, true, *part_face(part, id)};
    return design;
}

static raptor_term *address(const struct writer *writer, const char *text)
{
    return raptor_new_term_from_uri_string(writer->world, (const unsigned char *)text);
}

static void state(const struct writer *writer, const char *subject, const char *predicate,
                  raptor_term *object)
{
    raptor_statement *statement = raptor_new_statement_from_nodes(
        writer->world, address(writer, subject), address(writer, predicate), object, NULL);
    raptor_serializer_serialize_statement(writer->serializer, statement);
    raptor_free_statement(statement);
}

static void link_to(const struct writer *writer, const char *subject, const char *predicate,
                    const char *object)
{
    state(writer, subject, predicate, address(writer, object));
}

// XML has no way to hold a control character.
static void say(const struct writer *writer, const char *subject, const char *predicate,
                const char *text)
{
    if (text)
        state(writer, subject, predicate,
              raptor_new_term_from_literal(
                  writer->world, (const unsigned char *)text_printable(writer->arena, text), NULL,
                  NULL));
}

static void define(const struct writer *writer, const char *subject, const char *type,
                   const char *label)
{
    link_to(writer, subject, RDF "type", type);
    say(writer, subject, RDFS "label", label);
}

static const char *feature_address(const struct writer *writer, uint32_t id)
{
    return arena_format(writer->arena, KB "feature_%zu", writer->before + id);
}

static const char *measures_of(struct arena *arena, const struct face *face)
{
    struct buffer text = {0};
    const double numbers[] = {face->area, face->perimeter, face->centre[0], face->centre[1],
                              face->centre[2]};
    buffer_format(&text, "%s %s", face_type_names[face->type], convexity_names[face->convexity]);
    EACH_IN (number, numbers, COUNT_OF(numbers))
        buffer_format(&text, " %s", text_of_number(arena, *number));
    return (const char *)buffer_finish(&text, arena).data;
}

static bool is_written(const struct writer *writer, uint32_t id)
{
    return !writer->writing->among.count || ids_has(writer->writing->among, id);
}

static void write_feature(const struct writer *writer, const struct node *node)
{
    struct arena *arena = writer->arena;
    const char *feature = feature_address(writer, node->id);

    define(writer, feature,
           arena_format(arena, KB "Feature_%s", text_with_percent(arena, node->type, "_-")),
           node->name);
    say(writer, feature, AKIN "order", arena_format(arena, "%zu", writer->before + node->id));
    say(writer, feature, AKIN "system", writer->design->history.system);
    say(writer, feature, AKIN "part", writer->design->part);
    // Features that the document lacks are only mentioned, so that it can be read alone.
    EACH_ID (parent, writer->parents[node->id])
        link_to(writer, feature, is_written(writer, parent) ? AKIN "dependsOn" : RDFS "seeAlso",
                feature_address(writer, parent));
    unsigned written = 0;
    EACH_IN (attribute, node->references, node->reference_count) {
        if (writer->writing->level < (attribute_joins_features(attribute->type) ? 2U : 3U))
            continue;
        const char *own = arena_format(arena, "%s_uses_%05u", feature, ++written);
        link_to(writer, feature, KB "reference", own);
        define(writer, own, arena_format(arena, KB "%s", attribute_type_names[attribute->type]),
               attribute->name);
        say(writer, own, RDF "value", attribute->value);
        if (attribute->maker && is_written(writer, attribute->maker))
            link_to(writer, feature_address(writer, attribute->maker), KB "inclusion", own);
    }
    EACH_ID (index, writer->faces[node->id]) {
        const struct named_face *named = &writer->design->faces[index];
        const char *own = arena_format(arena, "%s_face_%06u", feature, at_index + 1);
        link_to(writer, feature, KB "inclusion", own);
        define(writer, own, KB "Surface", named->label);
        say(writer, own, AKIN "face",
            named->face.id ? arena_format(arena, "%u", named->face.id) : NULL);
        say(writer, own, AKIN "stepId",
            named->step_id ? arena_format(arena, "%u", named->step_id) : NULL);
        say(writer, own, AKIN "measures",
            named->measured ? measures_of(arena, &named->face) : NULL);
    }
}

// Related features are those of a sub-part.
static void write_groups(const struct writer *writer)
{
    struct history history = writer->design->history;
    fdag_find_subparts(writer->arena, &history);
    EACH_IN (subpart, history.subparts, history.subpart_count) {
        if (!subpart->articulation)
            continue;
        const char *group =
            arena_format(writer->arena, KB "group_%zu", writer->before + subpart->root);
        define(writer, group, AKIN "Group", history.nodes[subpart->root - 1].name);
        EACH_ID (id, subpart->nodes)
            link_to(writer, group, RDFS "member", feature_address(writer, id));
    }
}

static void take_up(struct writer *writer, const struct design *design)
{
    struct ids *faces = ARENA_ARRAY(writer->arena, struct ids, design->history.node_count + 1);
    for (uint32_t i = 0; i < design->face_count && writer->writing->level >= 2; i++)
        ids_add(writer->arena, &faces[design->faces[i].node], i);
    writer->design = design;
    writer->parents = fdag_links(writer->arena, &design->history, true);
    writer->faces = faces;
}

static void open_text(struct writer *writer)
{
    static const struct pair prefixes[] = {{"kb", KB}, {"akin", AKIN}, {"rdfs", RDFS}};
    writer->serializer =
        raptor_new_serializer(writer->world, writer->writing->turtle ? "turtle" : "rdfxml");
    EACH_IN (prefix, prefixes, COUNT_OF(prefixes)) {
        raptor_uri *space = raptor_new_uri(writer->world, (const unsigned char *)prefix->value);
        raptor_serializer_set_namespace(writer->serializer, space,
                                        (const unsigned char *)prefix->key);
        raptor_free_uri(space);
    }
    raptor_serializer_start_to_string(writer->serializer, NULL, &writer->text, &writer->size);
}

static struct bytes close_text(struct writer *writer, struct arena *arena)
{
    raptor_serializer_serialize_end(writer->serializer);
    raptor_free_serializer(writer->serializer);
    struct bytes written = bytes_copy(arena, (struct bytes){writer->text, writer->size});
    raptor_free_memory(writer->text);
    return written;
}

struct bytes document_write(struct arena *arena, const struct document *document,
                            const struct document_options *writing)
{
    struct arena scratch = {0};
    struct writer writer = {.arena = &scratch, .writing = writing, .world = raptor_begin()};
    open_text(&writer);
    EACH_IN (design, document->designs, document->design_count) {
        take_up(&writer, design);
        EACH_IN (node, design->history.nodes, design->history.node_count)
            if (is_written(&writer, node->id))
                write_feature(&writer, node);
        if (!writing->among.count)
            write_groups(&writer);
        writer.before += design->history.node_count;
    }
    struct bytes written = close_text(&writer, arena);
    raptor_end(writer.world);
    arena_clear(&scratch);
    return written;
}

struct bytes *document_write_each(struct arena *arena, const struct design *design, size_t before,
                                  const struct document_options *writing)
{
    struct document_options one = *writing;
    struct writer writer = {
        .arena = arena, .writing = &one, .world = raptor_begin(), .before = before};
    struct bytes *texts = ARENA_ARRAY(arena, struct bytes, design->history.node_count);
    take_up(&writer, design);
    EACH_IN (node, design->history.nodes, design->history.node_count) {
        one.among = (struct ids){&node->id, 1};
        open_text(&writer);
        write_feature(&writer, node);
        texts[node->id - 1] = close_text(&writer, arena);
    }
    raptor_end(writer.world);
    return texts;
}
