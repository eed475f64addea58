// A primitive is a plane, cylinder, cone, sphere or torus, in the form in which it is fitted to the
// points of a mesh. Unlike in a struct surface, a cone has its origin near its points, since the
// apex of a slight taper is far off and badly known.
#pragma once

#include "worker/analyze/surface.h"

//                origin                radius               tube     angle
//     plane      any of its points
//     cylinder   a point of its axis   its radius
//     cone       a point of its axis   its radius there              by which it widens along the
//     axis sphere     its centre                                 its radius torus      its centre
//     that of its ring     that of its tube
struct primitive {
    enum face_type type;
    struct vec origin;
    struct vec axis; // of length 1; a plane's outward normal
    double radius, tube, angle;
    bool is_concave;
};

// What a fit must leave as it is. These are flags.
enum fit_hold {
    HOLD_NOTHING = 0,
    HOLD_DIRECTION = 1,
    HOLD_PLACE = 2, // of the axis, along which the surface may still slide
    HOLD_SIZE = 4,  // the radius of a cylinder, a sphere or a tube, or a cone's angle
};

// How far some points lie from a primitive, in millimetres.
struct misses {
    double worst;
    double typical; // the root of their mean square, allowing for what the fit could choose freely
};

// The signed distance of a point, which is positive away from the axis or the tube. It gives the
// direction in which that grows.
double primitive_height(const struct primitive *primitive, struct vec point, struct vec *direction);

// The outward normal at the point of the surface that is nearest to this one.
struct vec primitive_normal(const struct primitive *primitive, struct vec point);

// How many numbers a primitive of that type has.
size_t primitive_freedom(enum face_type type);

struct misses primitive_misses(const struct primitive *primitive, const struct vec *points,
                               size_t count);

// Moves a first guess to where the squares of the points' distances are least. A step costs O(n)
// for n points, up to a few hundred, and a good guess takes three or four steps.
struct misses primitive_fit(struct primitive *primitive, const struct vec *points, size_t count,
                            unsigned holds);

// The same surface for the tables. `near` is a point on or near the face.
struct surface primitive_surface(const struct primitive *primitive, struct vec near);

// The first guesses are in guess.c. They go by the points and by the normals of facets, which are
// only roughly those of the surface. A guess is always made, and may be far off.

struct patch {
    const struct vec *points;
    size_t point_count;
    const struct sample *facets; // their centres and normals
    size_t facet_count;
};

struct primitive primitive_guess(enum face_type type, const struct patch *patch);

// A curved surface about a known axis. It needs fewer points, and no normals.
struct primitive primitive_guess_about(enum face_type type, const struct patch *patch,
                                       struct vec origin, struct vec axis);
