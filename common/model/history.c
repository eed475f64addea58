#include "common/model/history.h"

#include <stdlib.h>

static const char *const source_names[] = {"recovered", "freecad", "document", NULL};
const char *const sign_names[] = {"none", "plus", "minus", NULL};
const char *const attribute_type_names[] = {"Point",  "Line",      "Surface",     "Body",
                                            "Sketch", "Parameter", "BooleanSign", NULL};

SCHEMA(attribute, SCHEMA_ROW, FIELD(attribute, type, .choices = attribute_type_names),
       FIELD(attribute, name), FIELD(attribute, value, .flags = FIELD_OPTIONAL),
       FIELD(attribute, maker, .flags = FIELD_OPTIONAL));

SCHEMA(node, SCHEMA_ROW, FIELD(node, id), FIELD(node, name), FIELD(node, type),
       FIELD(node, sign, .choices = sign_names, .flags = FIELD_NULLABLE),
       FIELD(node, feature, .flags = FIELD_OPTIONAL), FIELD_IDS(node, faces),
       FIELD_LIST(node, references, reference_count, .schema = &attribute_schema));

SCHEMA(dependency, SCHEMA_ROW, FIELD(dependency, from), FIELD(dependency, to));

SCHEMA(level, SCHEMA_ROW, FIELD(level, number, .key = "level"), FIELD_IDS(level, left_out),
       FIELD(level, bare),
       FIELD(level, descriptor, .schema = &descriptor_schema, .flags = FIELD_INTERNAL));

SCHEMA(subpart, SCHEMA_ROW, FIELD(subpart, id), FIELD(subpart, root), FIELD(subpart, articulation),
       FIELD(subpart, subtractive), FIELD_IDS(subpart, nodes), FIELD_IDS(subpart, faces),
       FIELD_IDS(subpart, attached_to),
       FIELD(subpart, solid, .schema = &descriptor_schema, .flags = FIELD_INTERNAL),
       FIELD(subpart, surface, .schema = &descriptor_schema, .flags = FIELD_INTERNAL));

SCHEMA(history, SCHEMA_MAP, FIELD(history, source, .choices = source_names), FIELD(history, system),
       FIELD_LIST(history, nodes, node_count, .schema = &node_schema),
       FIELD_LIST(history, edges, edge_count, .schema = &dependency_schema),
       FIELD_LIST(history, levels, level_count, .schema = &level_schema),
       FIELD_LIST(history, subparts, subpart_count, .schema = &subpart_schema),
       FIELD(history, as_subpart, .schema = &descriptor_schema, .flags = FIELD_INTERNAL));

struct node *history_add_node(struct arena *arena, struct history *history, const char *name,
                              const char *type, enum sign sign)
{
    struct node *node = ARENA_PUSH(arena, history->nodes, history->node_count);
    *node = (struct node){
        .id = (uint32_t)history->node_count, .name = name, .type = type, .sign = sign};
    return node;
}

void node_add_reference(struct arena *arena, struct node *node, struct attribute attribute)
{
    *ARENA_PUSH(arena, node->references, node->reference_count) = attribute;
}

void history_add_edge(struct arena *arena, struct history *history, uint32_t from, uint32_t to)
{
    *ARENA_PUSH(arena, history->edges, history->edge_count) =
        (struct dependency){.from = from, .to = to};
}

static int compare_edges(const void *a, const void *b)
{
    const struct dependency *first = a;
    const struct dependency *second = b;
    if (first->from != second->from)
        return first->from < second->from ? -1 : 1;
    if (first->to != second->to)
        return first->to < second->to ? -1 : 1;
    return 0;
}

void history_sort_edges(struct history *history)
{
    if (history->edge_count == 0)
        return;
    qsort(history->edges, history->edge_count, sizeof *history->edges, compare_edges);

    size_t kept = 1;
    for (size_t i = 1; i < history->edge_count; i++)
        if (compare_edges(&history->edges[i], &history->edges[kept - 1]) != 0)
            history->edges[kept++] = history->edges[i];
    history->edge_count = kept;
}
