// The comment on each function that reads an entity gives that entity's parameters in their order.
// An entity is found by the start of its type, so its subtypes of a longer name are found too.
#include "worker/analyze/process/step_graph.h"

// The arcs that a search follows in a row. It guards the stack against a hostile file.
enum { MOST_ARCS_TO_A_FACE = 32 };

// An arc leads one step nearer to the faces.
struct step_arc {
    const struct entity *to;
    const struct step_arc *next; // of the same node
};

// What is known of one entity.
struct step_node {
    const struct step_arc *arcs;
    struct face *face;               // that was made from it, or NULL
    const struct entity *values;     // of a dimension, the representation of its values
    const struct entity *visited_by; // the annotation whose search came here last
};

static struct step_node *node_of(const struct step_graph *graph, const struct entity *entity)
{
    return &graph->nodes[entity - graph->entities.items];
}

const struct entity *step_reference(const struct step_graph *graph, const char *parameters,
                                    size_t index)
{
    return parameter_entity(&graph->entities, parameter_at(parameters, index));
}

// PROPERTY_DEFINITION_REPRESENTATION(property, representation)
// PROPERTY_DEFINITION(name, description, owner)
const struct entity *step_property_owner(const struct step_graph *graph, const char *parameters)
{
    const struct entity *property = step_reference(graph, parameters, 0);
    return step_reference(graph, entity_as(property, "PROPERTY_DEFINITION", ""), 2);
}

// REPRESENTATION(name, items, context)
const char *step_representation_items(const struct entity *representation)
{
    return parameter_at(entity_as(representation, "", "REPRESENTATION"), 1);
}

const struct entity *step_dimension_values(const struct step_graph *graph,
                                           const struct entity *dimension)
{
    return node_of(graph, dimension)->values;
}

static void add_arc(struct step_graph *graph, const struct entity *from, const struct entity *to)
{
    struct step_node *node = node_of(graph, from);
    struct step_arc *arc = ARENA_NEW(graph->arena, struct step_arc);
    *arc = (struct step_arc){.to = to, .next = node->arcs};
    node->arcs = arc;
}

// Adds an arc to the entity that a parameter names; or, if it is a list, to each of its items up to
// the first that is no entity.
static void add_arcs(struct step_graph *graph, const struct entity *from, const char *targets)
{
    if (!from)
        return;

    const struct entity *single = parameter_entity(&graph->entities, targets);
    if (single) {
        add_arc(graph, from, single);
        return;
    }

    for (size_t i = 0;; i++) {
        const struct entity *item = step_reference(graph, targets, i);
        if (!item)
            break;
        add_arc(graph, from, item);
    }
}

// Each of the next functions reads one kind of entity, and gives false for any other.

// ITEM_IDENTIFIED_REPRESENTATION_USAGE(name, description, aspect, representation, items)
static bool read_usage(struct step_graph *graph, const struct entity *entity)
{
    const char *parameters = entity_as(entity, "GEOMETRIC_ITEM_SPECIFIC_USAGE", "");
    if (!parameters)
        parameters = entity_as(entity, "ITEM_IDENTIFIED_REPRESENTATION_USAGE", "");
    if (!parameters)
        return false;

    // Several items are wrapped in a type: SET_REPRESENTATION_ITEM((#1,#2)).
    const char *items = parameter_at(parameters, 4);
    const char *wrapped = parameter_at(items, 0);
    if (wrapped && *wrapped == '(')
        items = wrapped;
    add_arcs(graph, step_reference(graph, parameters, 2), items);
    return true;
}

// SHAPE_ASPECT_RELATIONSHIP(name, description, whole aspect, aspect within it)
static bool read_aspect_relationship(struct step_graph *graph, const struct entity *entity)
{
    const char *parameters = entity_as(entity, "SHAPE_ASPECT_RELATIONSHIP", "");
    if (!parameters)
        return false;
    add_arcs(graph, step_reference(graph, parameters, 2), parameter_at(parameters, 3));
    return true;
}

// DIMENSIONAL_SIZE(aspect, name)
static bool read_size(struct step_graph *graph, const struct entity *entity)
{
    const char *parameters = entity_as(entity, "DIMENSIONAL_SIZE", "");
    if (!parameters)
        return false;
    add_arcs(graph, entity, parameter_at(parameters, 0));
    return true;
}

// DIMENSIONAL_LOCATION(name, description, from aspect, to aspect)
static bool read_location(struct step_graph *graph, const struct entity *entity)
{
    const char *parameters = entity_as(entity, "DIMENSIONAL_LOCATION", "");
    if (!parameters)
        return false;
    add_arcs(graph, entity, parameter_at(parameters, 2));
    add_arcs(graph, entity, parameter_at(parameters, 3));
    return true;
}

// DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(dimension, representation)
static bool read_dimension_values(struct step_graph *graph, const struct entity *entity)
{
    const char *parameters = entity_as(entity, "DIMENSIONAL_CHARACTERISTIC_REPRESENTATION", "");
    const struct entity *dimension = step_reference(graph, parameters, 0);
    if (!dimension)
        return false;
    node_of(graph, dimension)->values = step_reference(graph, parameters, 1);
    return true;
}

// SHAPE_DEFINITION_REPRESENTATION(property, representation), and its like. A shape aspect may name
// its faces by a property whose representation holds them.
static bool read_aspect_property(struct step_graph *graph, const struct entity *entity)
{
    const char *parameters = entity_as(entity, "", "_DEFINITION_REPRESENTATION");
    if (!parameters)
        return false;

    const struct entity *owner = step_property_owner(graph, parameters);
    if (entity_as(owner, "", "SHAPE_ASPECT"))
        add_arcs(graph, owner, step_representation_items(step_reference(graph, parameters, 1)));
    return true;
}

// A complex entity has several types, and is read as the first of these kinds that it has.
static void read_entity(struct step_graph *graph, const struct entity *entity)
{
    static bool (*const readers[])(struct step_graph *, const struct entity *) = {
        read_usage,    read_aspect_relationship, read_size,
        read_location, read_dimension_values,    read_aspect_property,
    };
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        if (readers[i](graph, entity))
            return;
}

static void mark_faces(struct step_graph *graph, struct part *part)
{
    EACH_IN (face, part->faces, part->face_count) {
        EACH_IN (id, face->step_ids, face->step_id_count) {
            const struct entity *entity = entity_find(&graph->entities, *id);
            if (entity)
                node_of(graph, entity)->face = face;
        }
    }
}

struct step_graph step_graph_build(struct arena *arena, const char *text, struct part *parts,
                                   size_t part_count)
{
    struct step_graph graph = {.arena = arena, .entities = entities_index(arena, text)};
    graph.nodes = ARENA_ARRAY(arena, struct step_node, graph.entities.count);
    EACH_IN (part, parts, part_count)
        mark_faces(&graph, part);
    EACH_IN (entity, graph.entities.items, graph.entities.count)
        read_entity(&graph, entity);
    return graph;
}

// Several entities lead to one face where that was merged from pieces.
static void add_face_once(struct arena *arena, struct face_list *faces, struct face *face)
{
    for (size_t i = 0; i < faces->count; i++)
        if (faces->items[i] == face)
            return;
    *ARENA_PUSH(arena, faces->items, faces->count) = face;
}

// Searches depth first.
static void visit(struct step_graph *graph, const struct entity *annotation,
                  const struct entity *entity, unsigned depth, struct face_list *faces)
{
    struct step_node *node = node_of(graph, entity);
    if (node->visited_by == annotation || depth > MOST_ARCS_TO_A_FACE)
        return;
    node->visited_by = annotation;

    if (node->face)
        add_face_once(graph->arena, faces, node->face);
    for (const struct step_arc *arc = node->arcs; arc; arc = arc->next)
        visit(graph, annotation, arc->to, depth + 1, faces);
}

struct face_list step_find_faces(struct step_graph *graph, const struct entity *annotation,
                                 const struct entity *start)
{
    struct face_list faces = {0};
    if (start)
        visit(graph, annotation, start, 0, &faces);
    return faces;
}
