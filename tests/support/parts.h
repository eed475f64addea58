// Parts as bare graphs, for tests that need no geometry.
#pragma once

#include "common/base/random.h"
#include "common/model/query.h"

// Adds the next face; its id is its place, from 1.
struct face *add_face(struct arena *arena, struct part *part, enum face_type type,
                      enum convexity convexity, double area, double perimeter);
void join_faces(struct arena *arena, struct part *part, uint32_t a, uint32_t b,
                enum convexity convexity);

// Connected. Its faces come in `sizes` sizes, so few make many of them equal.
struct part random_part(struct arena *arena, struct random *random, uint32_t faces, uint32_t sizes);

// Gives its faces surfaces and places, and its adjacencies angles. Sizes come from a short series.
void add_random_geometry(struct random *random, struct part *part);

// Gives it features that meet at random, and levels and sub-parts.
void add_random_analysis(struct arena *arena, struct random *random, struct part *part);

// Top 10 by appearance, of those faces: "1,2,3", or NULL for all.
struct query query_of(struct arena *arena, const struct part *part, const char *faces,
                      enum method method);
