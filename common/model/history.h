// A design's feature dependency graph (Li's FDAG), with the simplified levels and the sub-parts
// that follow from it. Nodes are numbered from 1, in the order of their list.
#pragma once

#include "common/model/descriptor.h"
#include "common/model/face.h"

enum history_source { HISTORY_RECOVERED, HISTORY_FREECAD, HISTORY_DOCUMENT };
enum sign { SIGN_NONE, SIGN_PLUS, SIGN_MINUS };

// Hanayneh's. Those before the sketch join features to each other.
enum attribute_type {
    ATTRIBUTE_POINT,
    ATTRIBUTE_LINE,
    ATTRIBUTE_SURFACE,
    ATTRIBUTE_BODY,
    ATTRIBUTE_SKETCH,
    ATTRIBUTE_PARAMETER,
    ATTRIBUTE_SIGN,
    ATTRIBUTE_TYPE_COUNT,
};

// Whether it is geometry that another feature may have made, as against a sketch, a number or a
// sign.
static inline bool attribute_joins_features(enum attribute_type type)
{
    return type == ATTRIBUTE_POINT || type == ATTRIBUTE_LINE || type == ATTRIBUTE_SURFACE ||
           type == ATTRIBUTE_BODY;
}

// Something that a feature is made from.
struct attribute {
    enum attribute_type type;
    const char *name, *value;
    uint32_t maker; // the node that made it, or 0
};

struct node {
    uint32_t id;
    const char *name; // "Pad001"
    const char *type; // "Pad", in its own system's words
    enum sign sign;
    uint32_t feature; // the recognised feature that it stands for, or 0
    struct ids faces; // of the finished part
    struct attribute *references;
    size_t reference_count;
};

// `to` is built on `from`.
struct dependency {
    uint32_t from, to;
};

struct level {
    uint32_t number;     // 0 is the whole part
    struct ids left_out; // nodes
    bool bare;           // akin's own, without just the details; the thesis's come first
    struct descriptor descriptor;
};

struct subpart {
    uint32_t id, root;
    bool articulation; // the root is an articulation point, as the thesis asks
    bool subtractive;
    struct ids nodes, faces;
    struct ids attached_to;           // the faces of the rest of the part that it borders
    struct descriptor solid, surface; // closed where it is attached, and its faces alone
};

struct history {
    enum history_source source;
    const char *system; // whose words the nodes' types are, where that is known
    struct node *nodes;
    size_t node_count;
    struct dependency *edges; // ascending, each once
    size_t edge_count;
    struct level *levels;
    size_t level_count;
    struct subpart *subparts;
    size_t subpart_count;
    struct descriptor as_subpart; // the whole part, sampled as coarsely as sub-parts are
};

extern const char *const sign_names[], *const attribute_type_names[];
extern const struct schema history_schema, level_schema, subpart_schema;

struct node *history_add_node(struct arena *arena, struct history *history, const char *name,
                              const char *type, enum sign sign);
void node_refer(struct arena *arena, struct node *node, struct attribute attribute);
// Edges may be added in any order and more than once, until they are sorted.
void history_add_edge(struct arena *arena, struct history *history, uint32_t from, uint32_t to);
void history_sort_edges(struct history *history);
