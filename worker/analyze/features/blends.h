// What blend_faces.c, which marks fillets and chamfers, shares with blends.c, which takes them.
#pragma once

#include "worker/analyze/features/recognition.h"

// The radius of the ball that would roll along the surface as a fillet; 0 if it has none.
static inline double fillet_radius(const struct surface *surface)
{
    if (surface->type == FACE_TORUS)
        return surface->tube;
    if (surface->type == FACE_CYLINDER || surface->type == FACE_SPHERE)
        return surface->radius;
    return 0;
}

// The same for a face. Draft makes a cone of a corner radius, which is taken at its wide end.
static inline double blend_radius(const struct brep *brep, uint32_t face)
{
    const struct surface *surface = brep_surface(brep, face);
    if (surface->type == FACE_CONE)
        return radial_span(brep, one_face(&face), surface).high;
    return fillet_radius(surface);
}

// Whether the surfaces could be two stretches of one fillet.
static inline bool fillets_match(const struct surface *a, const struct surface *b)
{
    return a->convexity == b->convexity &&
           fabs(fillet_radius(a) - fillet_radius(b)) <= FILLET_SAME_RADIUS;
}

// The longer of the two legs that a chamfer takes off a square edge, from its width and its angle.
static inline double chamfer_distance(const struct feature *chamfer)
{
    const double *dimensions = chamfer->dimensions.of;
    double angle = dimensions[DIMENSION_ANGLE] * M_PI / 180;
    return dimensions[DIMENSION_WIDTH] * fmax(cos(angle), sin(angle));
}

// Whether a face is a fillet if it is nothing else: a full round between two parallel sides, or a
// fillet that was too large for one of its faces and ends in a sharp edge there.
bool is_loose_fillet(const struct brep *brep, uint32_t face);
