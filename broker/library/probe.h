// Cuts the part of a query down to what its kind of search needs. That is the probe, which is all
// of the part that travels to the workers.
#pragma once

#include "common/geometry/mesh.h"
#include "common/model/query.h"

// Gives the sorted ids of the faces that the user has selected, which are none without a selection.
// Of the faces it reads only their ids, their members and their entities in a STEP file.
enum status selection_faces(struct arena *arena, const struct part *part,
                            const struct selection *selection, struct ids *picked,
                            struct error *error);

// Tells whether query_resolve will read the part's mesh.
bool query_needs_mesh(const struct query *query, const struct part *part,
                      const struct selection *selection);

// Fills the query's probe or its shape from the selected faces of the part, and adds any warnings.
// The query must have passed query_check. Its probe may point into the part.
enum status query_resolve(struct arena *arena, struct query *query, const struct part *part,
                          const struct mesh *mesh, const struct selection *selection,
                          const struct limits *limits, struct error *error);
