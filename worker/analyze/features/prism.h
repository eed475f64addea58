// Pockets, passages, slots and steps are all prisms: walls that run along one axis, with or without
// a floor across it. Seen along the axis, the walls either close all round or leave an opening.
//
//                        closed             open
//                      +-------+       |       |     |
//                      |       |       |       |     |
//                      +-------+       +-------+     +-------
//     with a floor      pocket         blind slot    blind step
//     without one       passage        through slot  through step
//
// prism.c finds the axis and the walls, prism_names.c names them, prism_measure.c measures them,
// and reading.c puts those steps together.
#pragma once

#include "worker/analyze/features/recognition.h"

struct prism {
    const struct recognition *recognition;
    const struct brep *brep;
    struct ids faces;

    // One face for each surface that the faces lie on. Blends are left out.
    uint32_t surfaces[PRISM_MAX_SURFACES];
    size_t surface_count;

    // The rest is filled by prism_find_axis, which sorts the surfaces into a floor and walls.
    struct vec axis; // out of the floor, if there is one
    uint32_t floor;  // or NO_FACE
    uint32_t flat_walls[PRISM_MAX_SURFACES];
    size_t flat_count;
    uint32_t round_walls[PRISM_MAX_SURFACES]; // cylinders, and the cones that draft makes of them
    size_t round_count;
    // The widest angle about the axis, in radians, in which no wall's normal points. It is pi / 2
    // for a rectangular pocket, pi for a slot, and 3 pi / 2 for a step.
    double opening;
};

// What a prism is called. Zeroed, it has no name.
struct prism_name {
    bool found;
    enum feature_kind kind;
    enum profile profile;
    bool through;
};

// What is known of the air in front of a prism's faces.
struct prism_air {
    bool is_convex; // no face hides another
    bool is_clear;  // no material stands in it, out to the sides of the stock
};

static inline bool prism_has_floor(const struct prism *prism)
{
    return prism->floor != NO_FACE;
}

// Whether the walls hold a tool on every side, so that it can only come in along the axis.
static inline bool prism_is_closed(const struct prism *prism)
{
    return prism->opening < M_PI - WALL_SAME_ANGLE;
}

// Whether its only wall is a round one.
static inline bool prism_is_round(const struct prism *prism)
{
    return prism->round_count == 1 && prism->flat_count == 0;
}

// The outward normal of a flat wall, by its place in the list of them.
static inline struct vec prism_wall_normal(const struct prism *prism, size_t wall)
{
    return brep_surface(prism->brep, prism->flat_walls[wall])->axis;
}

// ---- prism.c

// Lists the surfaces of the faces. Returns false if there are none, or too many.
bool prism_init(struct prism *prism, const struct recognition *recognition, struct ids faces);
// Returns false if the surfaces are not walls along one axis, with at most one floor.
bool prism_find_axis(struct prism *prism);

// The outline that some walls make round the faces `within` them, seen along an axis, as the
// profile of a feature of that kind.
enum profile profile_of_walls(const struct recognition *recognition, struct ids walls,
                              struct ids within, struct vec axis, enum feature_kind kind);
// The prism's faces without what a corner relief adds to them: the reliefs and the floor.
struct ids prism_plain_faces(const struct prism *prism);

// ---- prism_names.c

// Names it as a pocket or a passage, which may have lost some walls to other cuts.
struct prism_name prism_name_closed(const struct prism *prism, struct prism_air air);
// Names it as a slot or a step, if it has the walls of one.
struct prism_name prism_name_open(const struct prism *prism, struct prism_air air);

// ---- prism_measure.c

// A direction across the axis, for the box round a feature of that kind to follow. It is the normal
// of the largest flat wall, where there is one.
struct vec prism_side_direction(const struct prism *prism, enum feature_kind kind);
// The feature of that name, with its dimensions and the direction in which a tool goes in.
struct feature prism_measure(const struct prism *prism, struct prism_name name);
