// Writes a feature document through Raptor's serializers.
//
// Names can be any text and need not be unique, so they go into labels, and URIs are made of
// numbers:
//
//     kb:feature_3                 the third feature of the document
//     kb:feature_3_uses_00001      the first attribute that it uses
//     kb:feature_3_face_000002     the second face that it makes
//     kb:group_3                   the sub-part whose root it is
//
// The zeros keep attributes and faces in their order where a serializer sorts them by URI.
#include "common/formats/design/document.h"

#include "common/formats/design/triples.h"
#include "common/formats/design/vocabulary.h"
#include "common/shape/fdag.h"

#include <assert.h>

struct writer {
    struct arena *arena; // for what is needed only while writing
    struct document_options options;
    raptor_world *world;

    // The text that is being written. Raptor sets the last two when it ends.
    raptor_serializer *serializer;
    void *text;
    size_t text_size;

    // The design that is being written.
    const struct design *design;
    size_t features_before;    // how many the earlier designs have
    const struct ids *parents; // for each node, by id
    const struct ids *faces;   // for each node, by id: the indices of its faces in the design
};

struct design design_of_part(struct arena *arena, const struct part *part, const char *name)
{
    struct design design = {.part = name, .history = part->history};
    EACH_IN (node, part->history.nodes, part->history.node_count) {
        EACH_ID (id, node->faces) {
            const struct face *face = part_face(part, id);
            assert(face);
            *ARENA_PUSH(arena, design.faces, design.face_count) = (struct named_face){
                .node = node->id,
                .label = arena_format(arena, "Face%u", id),
                .measured = true,
                .face = *face,
            };
        }
    }
    return design;
}

// Single statements.

static raptor_term *uri_term(const struct writer *writer, const char *uri)
{
    return raptor_new_term_from_uri_string(writer->world, (const unsigned char *)uri);
}

// This frees the object.
static void write_statement(const struct writer *writer, const char *subject, const char *predicate,
                            raptor_term *object)
{
    raptor_statement *statement = raptor_new_statement_from_nodes(
        writer->world, uri_term(writer, subject), uri_term(writer, predicate), object, NULL);
    raptor_serializer_serialize_statement(writer->serializer, statement);
    raptor_free_statement(statement);
}

// Writes a statement whose object is a URI.
static void write_link(const struct writer *writer, const char *subject, const char *predicate,
                       const char *object)
{
    write_statement(writer, subject, predicate, uri_term(writer, object));
}

// Writes a statement whose object is a text, or nothing if that is NULL.
static void write_literal(const struct writer *writer, const char *subject, const char *predicate,
                          const char *text)
{
    if (!text)
        return;

    // XML has no way to hold a control character, so those are escaped.
    const unsigned char *printable = (const unsigned char *)text_printable(writer->arena, text);
    write_statement(writer, subject, predicate,
                    raptor_new_term_from_literal(writer->world, printable, NULL, NULL));
}

static void write_number(const struct writer *writer, const char *subject, const char *predicate,
                         size_t number)
{
    write_literal(writer, subject, predicate, arena_format(writer->arena, "%zu", number));
}

static void write_type_and_label(const struct writer *writer, const char *subject, const char *type,
                                 const char *label)
{
    write_link(writer, subject, RDF "type", type);
    write_literal(writer, subject, RDFS "label", label);
}

// Features.

static const char *feature_uri(const struct writer *writer, uint32_t node)
{
    return arena_format(writer->arena, KB "feature_%zu", writer->features_before + node);
}

static bool is_written(const struct writer *writer, uint32_t node)
{
    return writer->options.among.count == 0 || ids_has(writer->options.among, node);
}

// A parent that the document lacks is only mentioned, so that the document can be read alone.
static void write_parents(const struct writer *writer, const char *feature, const struct node *node)
{
    EACH_ID (parent, writer->parents[node->id]) {
        const char *predicate = is_written(writer, parent) ? AKIN "dependsOn" : RDFS "seeAlso";
        write_link(writer, feature, predicate, feature_uri(writer, parent));
    }
}

// The first level of detail that has attributes of this type.
static unsigned level_of(enum attribute_type type)
{
    return attribute_joins_features(type) ? DOCUMENT_LEVEL_GEOMETRY : DOCUMENT_LEVEL_PARAMETERS;
}

static void write_attributes(const struct writer *writer, const char *feature,
                             const struct node *node)
{
    unsigned count = 0;
    EACH_IN (attribute, node->references, node->reference_count) {
        if (writer->options.level < level_of(attribute->type))
            continue;

        count++;
        const char *uri = arena_format(writer->arena, "%s_uses_%05u", feature, count);
        const char *type =
            arena_format(writer->arena, KB "%s", attribute_type_names[attribute->type]);
        write_link(writer, feature, KB "reference", uri);
        write_type_and_label(writer, uri, type, attribute->name);
        write_literal(writer, uri, RDF "value", attribute->value);
        if (attribute->maker != 0 && is_written(writer, attribute->maker))
            write_link(writer, feature_uri(writer, attribute->maker), KB "inclusion", uri);
    }
}

// The value of akin:measures.
static const char *measures_of(struct arena *arena, const struct face *face)
{
    struct buffer text = {0};
    buffer_format(&text, "%s %s", face_type_names[face->type], convexity_names[face->convexity]);

    const double numbers[] = {face->area, face->perimeter, face->centre[0], face->centre[1],
                              face->centre[2]};
    EACH_IN (number, numbers, COUNT_OF(numbers))
        buffer_format(&text, " %s", text_of_number(arena, *number));
    return (const char *)buffer_finish(&text, arena).data;
}

static void write_faces(const struct writer *writer, const char *feature, const struct node *node)
{
    struct ids indices = writer->faces[node->id];
    for (size_t i = 0; i < indices.count; i++) {
        const struct named_face *named = &writer->design->faces[indices.items[i]];
        const char *uri = arena_format(writer->arena, "%s_face_%06zu", feature, i + 1);
        write_link(writer, feature, KB "inclusion", uri);
        write_type_and_label(writer, uri, KB "Surface", named->label);

        if (named->face.id != 0)
            write_number(writer, uri, AKIN "face", named->face.id);
        if (named->step_id != 0)
            write_number(writer, uri, AKIN "stepId", named->step_id);
        if (named->measured)
            write_literal(writer, uri, AKIN "measures", measures_of(writer->arena, &named->face));
    }
}

static void write_feature(const struct writer *writer, const struct node *node)
{
    const char *feature = feature_uri(writer, node->id);
    const char *type = arena_format(writer->arena, FEATURE_TYPE_PREFIX "%s",
                                    text_with_percent(writer->arena, node->type, "_-"));
    write_type_and_label(writer, feature, type, node->name);
    write_number(writer, feature, AKIN "order", writer->features_before + node->id);
    write_literal(writer, feature, AKIN "system", writer->design->history.system);
    write_literal(writer, feature, AKIN "part", writer->design->part);

    write_parents(writer, feature, node);
    write_attributes(writer, feature, node);
    if (writer->options.level >= DOCUMENT_LEVEL_GEOMETRY)
        write_faces(writer, feature, node);
}

// Writes each of Li's sub-parts as a group of features that belong together.
static void write_groups(const struct writer *writer)
{
    // A design that was read from a document has no sub-parts yet, so they are found on a copy.
    struct history history = writer->design->history;
    fdag_find_subparts(writer->arena, &history);

    EACH_IN (subpart, history.subparts, history.subpart_count) {
        if (!subpart->articulation)
            continue;
        const char *group =
            arena_format(writer->arena, KB "group_%zu", writer->features_before + subpart->root);
        write_type_and_label(writer, group, AKIN "Group", history.nodes[subpart->root - 1].name);
        EACH_ID (member, subpart->nodes)
            write_link(writer, group, RDFS "member", feature_uri(writer, member));
    }
}

// Whole documents.

static void begin_design(struct writer *writer, const struct design *design)
{
    struct ids *faces = ARENA_ARRAY(writer->arena, struct ids, design->history.node_count + 1);
    for (uint32_t i = 0; i < design->face_count; i++) {
        assert(design->faces[i].node <= design->history.node_count);
        ids_add(writer->arena, &faces[design->faces[i].node], i);
    }

    writer->design = design;
    writer->parents = fdag_links(writer->arena, &design->history, true);
    writer->faces = faces;
}

static void declare_prefix(const struct writer *writer, const char *prefix, const char *text)
{
    raptor_uri *uri = raptor_new_uri(writer->world, (const unsigned char *)text);
    raptor_serializer_set_namespace(writer->serializer, uri, (const unsigned char *)prefix);
    raptor_free_uri(uri);
}

static void begin_text(struct writer *writer)
{
    const char *syntax = writer->options.turtle ? "turtle" : "rdfxml";
    writer->serializer = raptor_new_serializer(writer->world, syntax);
    declare_prefix(writer, "kb", KB);
    declare_prefix(writer, "akin", AKIN);
    declare_prefix(writer, "rdfs", RDFS);
    raptor_serializer_start_to_string(writer->serializer, NULL, &writer->text, &writer->text_size);
}

// Gives the finished text in that arena.
static struct bytes end_text(struct writer *writer, struct arena *arena)
{
    raptor_serializer_serialize_end(writer->serializer);
    raptor_free_serializer(writer->serializer);
    struct bytes text =
        bytes_copy(arena, (struct bytes){.data = writer->text, .size = writer->text_size});
    raptor_free_memory(writer->text);
    return text;
}

struct bytes document_write(struct arena *arena, const struct document *document,
                            const struct document_options *options)
{
    struct arena scratch = {0};
    struct writer writer = {.arena = &scratch, .options = *options, .world = rdf_world_open()};
    begin_text(&writer);

    EACH_IN (design, document->designs, document->design_count) {
        begin_design(&writer, design);
        EACH_IN (node, design->history.nodes, design->history.node_count)
            if (is_written(&writer, node->id))
                write_feature(&writer, node);
        if (options->among.count == 0)
            write_groups(&writer);
        writer.features_before += design->history.node_count;
    }

    struct bytes text = end_text(&writer, arena);
    rdf_world_close(writer.world);
    arena_clear(&scratch);
    return text;
}

struct bytes *document_write_each(struct arena *arena, const struct design *design,
                                  size_t features_before, const struct document_options *options)
{
    struct writer writer = {
        .arena = arena,
        .options = *options,
        .world = rdf_world_open(),
        .features_before = features_before,
    };
    begin_design(&writer, design);

    struct bytes *texts = ARENA_ARRAY(arena, struct bytes, design->history.node_count);
    EACH_IN (node, design->history.nodes, design->history.node_count) {
        writer.options.among = (struct ids){.items = &node->id, .count = 1};
        begin_text(&writer);
        write_feature(&writer, node);
        texts[node->id - 1] = end_text(&writer, arena);
    }

    rdf_world_close(writer.world);
    return texts;
}
