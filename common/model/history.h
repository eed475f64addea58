// How a part was built: its feature dependency graph, or FDAG (Li, 2011), with the simplified
// levels and the sub-parts that follow from it. shape/fdag.h has the algorithms.
//
// A node is a modelling feature, and an edge leads from it to each feature that is built on it:
//
//     base ---> boss ---> hole          level 0 is all four, level 1 is the base and the boss,
//       |                               and level 2 the base alone;
//       +-----> slot                    the boss with its hole is a sub-part
//
// Nodes and sub-parts are numbered from 1, in the order of their lists. Records store most of the
// enums here by number, so those are only ever appended to.
#pragma once

#include "common/model/descriptor.h"
#include "common/model/face.h"

enum history_source {
    HISTORY_RECOVERED, // worked out from the recognised features, as for most STEP files
    HISTORY_FREECAD,   // the objects of a FreeCAD file
    HISTORY_DOCUMENT,  // a feature document in RDF
};

// What a feature does to the material.
enum sign {
    SIGN_NONE,  // neither, as a fillet; or it is not known
    SIGN_PLUS,  // it adds some
    SIGN_MINUS, // it removes some
};

// The kinds of things that a feature is made from, after Hanayneh and others (2008).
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

// Something that a feature is made from, such as the face that it is sketched on, or its depth.
struct attribute {
    enum attribute_type type;
    const char *name;
    const char *value; // such as "12.5" for a parameter or "minus" for a sign; or NULL
    uint32_t maker;    // the node that made it, or 0
};

// A modelling feature.
struct node {
    uint32_t id;
    const char *name; // "Pad001"
    const char *type; // "Pad", in its own CAD system's words
    enum sign sign;
    uint32_t feature;             // the id of the recognised feature that it stands for, or 0
    struct ids faces;             // those of the finished part that it made
    struct attribute *references; // what it is made from
    size_t reference_count;
};

// An edge of the graph: the node `to` is built on the node `from`.
struct dependency {
    uint32_t from;
    uint32_t to;
};

// The part with some of its features left out, so that a rough model can find it.
//
// Li's levels come first. Each lacks the leaves of the graph of the one before. After them come
// akin's bare levels, which lack just the small features, however deep in the graph those lie.
struct level {
    uint32_t number;     // its place in the list; 0 is the whole part
    struct ids left_out; // nodes
    bool bare;
    struct descriptor descriptor;
};

// A piece of a part that could be reused alone: a feature with all that is built on it.
struct subpart {
    uint32_t id;
    uint32_t root;     // the node that the others are built on
    bool articulation; // the root is an articulation point, as Li asks; akin also takes others
    bool subtractive;  // the root removes material, so the sub-part's solid is what it removes
    struct ids nodes;
    struct ids faces;
    struct ids attached_to;    // the faces of the rest of the part that it borders
    struct descriptor solid;   // of it as a solid, closed where it is attached
    struct descriptor surface; // of its own faces alone, for a query by picked faces
};

struct history {
    enum history_source source;
    const char *system; // the CAD system whose words the nodes' types are, or NULL
    struct node *nodes;
    size_t node_count;
    struct dependency *edges; // ascending by `from` and then by `to`, each once
    size_t edge_count;
    struct level *levels; // none where the part's shape could not be sampled
    size_t level_count;
    struct subpart *subparts;
    size_t subpart_count;
    struct descriptor as_subpart; // the whole part, sampled as coarsely as sub-parts are
};

// The words for these in JSON and in feature documents. Each list ends with NULL.
extern const char *const sign_names[];
extern const char *const attribute_type_names[];

extern const struct schema history_schema;

// Appends a node with the next id. The pointer is valid until another node is added.
struct node *history_add_node(struct arena *arena, struct history *history, const char *name,
                              const char *type, enum sign sign);

// Appends an attribute to the node's references.
void node_add_reference(struct arena *arena, struct node *node, struct attribute attribute);

// Edges may be added in any order and more than once. Sort them after the last.
void history_add_edge(struct arena *arena, struct history *history, uint32_t from, uint32_t to);

// Sorts the edges, and drops the repeated ones.
void history_sort_edges(struct history *history);
