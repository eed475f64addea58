// Finds what stands on a face of the part. Its foot is an inner loop of that face, with an inner
// corner all the way round.
//
//             +-----+
//             |#####|
//     --------*#####*--------     * is the foot
//     #######################
//
// Protrusions are marked early, so that the stock is measured without them. They become features
// last, from the faces that the holes, blends and cuts on them have left.
#include "worker/analyze/features/recognition.h"

// Whether every edge of an inner loop is concave, or leads into a fillet in such a corner.
static bool is_foot(const struct recognition *recognition, const struct brep_loop *loop)
{
    const struct brep *brep = recognition->brep;
    if (!loop->inner)
        return false;

    EACH_ID (index, loop->edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t beyond = edge_beyond(edge, loop->face);
        if (!is_inner_corner(brep, edge) || recognition->taken[beyond] ||
            recognition->in_groove[beyond] ||
            (recognition->is_bent && recognition->is_form[beyond]))
            return false;
        if (edge->convexity != CONCAVE && !recognition->is_blend[beyond])
            return false;
    }
    return true;
}

// Marks the edges of a foot. Where it is filleted, that includes the fillet's other edges.
static void mark_foot(struct recognition *recognition, const struct brep_loop *foot)
{
    const struct brep *brep = recognition->brep;
    EACH_ID (index, foot->edges) {
        const struct brep_edge *edge = &brep->edges[index];
        recognition->is_foot[index] = true;
        if (edge->convexity != TRANSITORY)
            continue;

        struct ids fillet_edges = brep->faces[edge_beyond(edge, foot->face)].edges;
        EACH_ID (other, fillet_edges)
            recognition->is_foot[other] = true;
    }
}

// Whether a protrusion goes on across one of its faces' edges. It does not go into its holes, nor
// over an inner loop into what is cut into it or stands on it. But the floor of a groove is on an
// inner loop of each of its walls, and a shaft does go on past its grooves.
static bool protrusion_continues(const struct recognition *recognition,
                                 const struct brep_edge *edge, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    uint32_t next = edge_beyond(edge, face);

    bool is_in_groove = recognition->in_groove[face] && recognition->in_groove[next];
    if (is_on_any_inner_loop(brep, edge) && !is_in_groove)
        return false;

    bool is_hole = recognition->taken[next] && !recognition->in_groove[next] &&
                   brep_surface(brep, next)->convexity == CONCAVE;
    return !is_hole;
}

// The faces that stand on a foot, by a flood from its edges. If the flood comes back to the foot's
// own face, it has run over the body of the part, and there are none. `reached_from` holds, for
// each face, the last foot whose flood reached it, so that it needs no clearing between floods.
static struct ids faces_on_foot(const struct recognition *recognition, const struct brep_loop *foot,
                                const struct brep_loop **reached_from)
{
    const struct brep *brep = recognition->brep;
    struct ids faces = {0};

    EACH_ID (index, foot->edges) {
        uint32_t face = edge_beyond(&brep->edges[index], foot->face);
        if (reached_from[face] != foot)
            ids_add(recognition->arena, &faces, face);
        reached_from[face] = foot;
    }

    // The list grows while it is walked.
    EACH_ID (face, faces) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t next = edge_beyond(edge, face);
            if (reached_from[next] == foot || !protrusion_continues(recognition, edge, face))
                continue;
            if (next == foot->face)
                return (struct ids){0};

            reached_from[next] = foot;
            ids_add(recognition->arena, &faces, next);
        }
    }
    return faces;
}

// The feet, with those in larger faces first.
static struct ids list_feet(const struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    struct keyed *loops = NULL;
    size_t count = 0;
    for (uint32_t i = 0; i < brep->loop_count; i++)
        if (is_foot(recognition, &brep->loops[i]))
            *ARENA_PUSH(recognition->arena, loops, count) =
                (struct keyed){.key = brep->loops[i].face, .id = i};
    keyed_sort(loops, count);

    struct ids feet = {0};
    EACH_IN (loop, loops, count)
        ids_add(recognition->arena, &feet, loop->id);
    return feet;
}

void mark_protrusions(struct recognition *recognition)
{
    struct arena *arena = recognition->arena;
    const struct brep *brep = recognition->brep;
    const struct brep_loop **reached_from =
        ARENA_ARRAY(arena, const struct brep_loop *, brep->face_count);

    struct ids feet = list_feet(recognition);
    EACH_ID (index, feet) {
        const struct brep_loop *loop = &brep->loops[index];

        // What stands between two faces, as the rung of a ladder does, belongs to the larger.
        struct ids faces = faces_on_foot(recognition, loop, reached_from);
        if (!faces.count || recognition->protrudes[faces.items[0]])
            continue;

        mark_foot(recognition, loop);
        EACH_ID (face, faces)
            recognition->protrudes[face] = true;
        *ARENA_PUSH(arena, recognition->protrusions, recognition->protrusion_count) =
            (struct protrusion){.foot = loop, .faces = faces};
    }
}

// The unit direction in which a protrusion rises. On a curved face the mean normal is only near to
// that, so the normal of its top or the axis of its wall is taken, if one is close.
static struct vec rising_direction(const struct brep *brep, const struct brep_loop *foot,
                                   struct ids faces)
{
    struct vec up = mean_normal_at(brep, foot);
    if (brep_surface(brep, foot->face)->type == FACE_PLANE)
        return up;

    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        bool has_direction = surface->type == FACE_PLANE || surface->type == FACE_CYLINDER ||
                             surface->type == FACE_CONE;
        double cosine = vec_dot(surface->axis, up);
        if (has_direction && fabs(cosine) > BOSS_AXIS_MIN_COSINE)
            up = vec_scale(surface->axis, cosine > 0 ? 1 : -1);
    }
    return up;
}

void find_bosses(struct recognition *recognition)
{
    EACH_IN (protrusion, recognition->protrusions, recognition->protrusion_count) {
        struct ids faces = {0};
        EACH_ID (face, protrusion->faces)
            if (!recognition->taken[face])
                ids_add(recognition->arena, &faces, face);

        if (faces.count)
            add_boss(recognition, faces,
                     rising_direction(recognition->brep, protrusion->foot, faces));
    }
}
