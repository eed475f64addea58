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

// Whether the surfaces could be two stretches of one fillet.
static inline bool fillets_match(const struct surface *a, const struct surface *b)
{
    return a->convexity == b->convexity &&
           fabs(fillet_radius(a) - fillet_radius(b)) <= FILLET_SAME_RADIUS;
}
