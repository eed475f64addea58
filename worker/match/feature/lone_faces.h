// Places the query's lone faces, which touch no other face of the query. They have no adjacency to
// keep, so the best assignment of the part's faces that are still free is the best match for them.
#pragma once

#include "worker/match/feature/mapping.h"

// One thread's working memory.
struct lone_faces;

// Allocates it for parts of up to `capacity` faces.
struct lone_faces *lone_faces_new(struct arena *arena, const struct feature_query *query,
                                  size_t capacity);

// Adds the lone faces to a mapping that has the others.
void lone_faces_place(struct lone_faces *lone, const struct pair_weights *weights,
                      struct face_mapping *mapping);
