// An annotation in a STEP file does not name its faces. It names a shape aspect, which stands for
// some region of the part, or a dimension of one; and other entities tie that to the faces:
//
//     tolerance --> dimension --> shape aspect --> further aspects --> faces
//
// Most of those ties are entities of their own, which point at both ends. So they are all gathered
// into a graph first, which can then be followed from any annotation.
#pragma once

#include "common/formats/cad/entities.h"
#include "common/model/part.h"

struct step_graph {
    struct arena *arena;
    struct entities entities;
    struct step_node *nodes; // one for each entity, in the same order
};

struct face_list {
    struct face **items;
    size_t count;
};

// Builds the graph of a file that has one entity to a line. The parts' faces tell by their step_ids
// which entities they were made from.
struct step_graph step_graph_build(struct arena *arena, const char *text, struct part *parts,
                                   size_t part_count);

// Returns the entity that a list of parameters refers to at an index, from 0; or NULL.
const struct entity *step_reference(const struct step_graph *graph, const char *parameters,
                                    size_t index);

// Given the parameters of a PROPERTY_DEFINITION_REPRESENTATION, returns what has the property; or
// NULL.
const struct entity *step_property_owner(const struct step_graph *graph, const char *parameters);

// Returns the list of the items in any kind of REPRESENTATION, or NULL.
const char *step_representation_items(const struct entity *representation);

// Returns the representation that holds a dimension's values, or NULL.
const struct entity *step_dimension_values(const struct step_graph *graph,
                                           const struct entity *dimension);

// Lists, each once, the faces that can be reached from `start`, which may be NULL. The annotation
// marks the entities that the search has visited, so each annotation may search only once.
struct face_list step_find_faces(struct step_graph *graph, const struct entity *annotation,
                                 const struct entity *start);
