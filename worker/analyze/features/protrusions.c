// Bosses and ribs: what stands on a face of the part.
#include "worker/analyze/features/state.h"

// A protrusion that is this many times as long as it is wide is a rib.
static const double slender = 4;

static bool is_footing(const struct recognition *recognition, const struct brep_loop *loop)
{
    const struct brep *brep = recognition->brep;
    bool found = loop->inner;
    EACH_ID (index, loop->edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t beyond = edge_beyond(edge, loop->face);
        found &= edge_is_hollow(brep, edge) && !recognition->taken[beyond] &&
                 (edge->convexity == CONCAVE || recognition->blend[beyond]);
    }
    return found;
}

static void mark_edges(struct recognition *recognition, const struct brep_loop *loop)
{
    const struct brep *brep = recognition->brep;
    EACH_ID (index, loop->edges) {
        uint32_t beyond = edge_beyond(&brep->edges[index], loop->face);
        recognition->footing[index] = true;
        if (brep->edges[index].convexity == TRANSITORY)
            EACH_ID (other, brep->faces[beyond].edges)
                recognition->footing[other] = true;
    }
}

// The faces that stand on the loop. It does not go on into what is cut into them or stands on them.
static struct ids flood(struct recognition *recognition, const struct brep_loop *loop,
                        uint32_t *seen, uint32_t stamp)
{
    const struct brep *brep = recognition->brep;
    struct ids faces = {0};
    EACH_ID (index, loop->edges) {
        uint32_t face = edge_beyond(&brep->edges[index], loop->face);
        if (seen[face] != stamp)
            ids_add(recognition->arena, &faces, face);
        seen[face] = stamp;
    }
    EACH_ID (face, faces)
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t next = edge_beyond(edge, face);
            // The floor of a groove stands on each of its walls, and the shaft goes on past it.
            bool leaves =
                (brep->loops[edge->loops[0]].inner || brep->loops[edge->loops[1]].inner) &&
                !(recognition->taken[face] && recognition->taken[next]);
            if (seen[next] == stamp || leaves ||
                (recognition->taken[next] && !recognition->blend[next] &&
                 brep_surface(brep, next)->convexity == CONCAVE))
                continue;
            if (next == loop->face)
                return (struct ids){0};
            seen[next] = stamp;
            ids_add(recognition->arena, &faces, next);
        }
    return faces;
}

void mark_protrusions(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    uint32_t *seen = ARENA_ARRAY(recognition->arena, uint32_t, brep->face_count), stamp = 0;
    EACH_IN (loop, brep->loops, brep->loop_count) {
        struct ids faces = is_footing(recognition, loop) ? flood(recognition, loop, seen, ++stamp)
                                                         : (struct ids){0};
        if (!faces.count || recognition->raised[faces.items[0]])
            continue;
        mark_edges(recognition, loop);
        EACH_ID (face, faces)
            recognition->raised[face] = true;
        *ARENA_PUSH(recognition->arena, recognition->stands, recognition->stand_count) =
            (struct stand){loop, faces};
    }
}

static void add_protrusion(struct recognition *recognition, struct ids faces, struct vec up,
                           bool is_rib)
{
    const struct brep *brep = recognition->brep;
    size_t planes = 0, rounds = 0, others = 0, square = 0;
    struct vec across = {0};
    double largest = 0;
    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        bool upright = directions_parallel(surface->axis, up), flat = surface->type == FACE_PLANE;
        planes += flat && !upright;
        rounds += !flat && face_type_is_analytic(surface->type) &&
                  (upright || surface->type == FACE_SPHERE);
        others += !flat;
        if (flat && !upright && brep->part->faces[face].area > largest) {
            largest = brep->part->faces[face].area;
            across = surface->axis;
        }
    }
    struct frame frame = frame_along(up, across);
    EACH_ID (face, faces)
        square += brep_surface(brep, face)->type == FACE_PLANE &&
                  !directions_parallel(brep_surface(brep, face)->axis, up) &&
                  (directions_square(brep_surface(brep, face)->axis, frame.axes[1]) ||
                   directions_square(brep_surface(brep, face)->axis, frame.axes[2]));
    double first = span_length(brep_span(brep, faces, frame.axes[1])),
           second = span_length(brep_span(brep, faces, frame.axes[2]));
    struct feature boss = {.kind = FEATURE_BOSS, .faces = faces};
    boss.profile = !planes && rounds == others  ? PROFILE_CIRCULAR
                   : planes == 2 && rounds == 2 ? PROFILE_ROUND_ENDED
                   : others                     ? PROFILE_OTHER
                   : planes == 4 && square == 4 ? PROFILE_RECTANGULAR
                   : planes == 3                ? PROFILE_TRIANGULAR
                   : planes == 6 && square == 2 ? PROFILE_HEXAGONAL
                                                : PROFILE_OTHER;
    boss.dimensions.of[DIMENSION_HEIGHT] = span_length(brep_span(brep, faces, up));
    EACH_ID (face, faces)
        EACH_IN (point, brep->faces[face].points,
                 boss.profile == PROFILE_CIRCULAR && brep_surface(brep, face)->type != FACE_PLANE
                     ? brep->faces[face].point_count
                     : 0)
            boss.dimensions.of[DIMENSION_DIAMETER] = fmax(
                boss.dimensions.of[DIMENSION_DIAMETER],
                2 * vec_length(vec_across(vec_sub(*point, brep_surface(brep, face)->origin), up)));
    if (planes) {
        boss.dimensions.of[DIMENSION_LENGTH] = fmax(first, second);
        boss.dimensions.of[DIMENSION_WIDTH] = fmin(first, second);
    }
    vec_store(vec_scale(up, -1), boss.direction);
    if (is_rib ||
        (planes >= 2 && fmax(first, second) >= slender * fmin(first, second) * (1 - 1e-6))) {
        recognition_offer(recognition, boss);
        boss.kind = FEATURE_RIB;
    }
    recognition_add(recognition, boss);
}

void find_bosses(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    EACH_IN (stand, recognition->stands, recognition->stand_count) {
        struct ids left = {0};
        struct vec up = {0};
        EACH_ID (face, stand->faces)
            if (!recognition->taken[face])
                ids_add(recognition->arena, &left, face);
        EACH_ID (index, stand->loop->edges)
            up = vec_step(
                up, brep->edges[index].normals[edge_side(&brep->edges[index], stand->loop->face)],
                brep->edges[index].length);
        up = vec_unit(up);
        // On a curved face the mean normal is only near the boss's own direction.
        EACH_ID (face, left)
            if (brep_surface(brep, face)->type <= FACE_CONE &&
                fabs(vec_dot(brep_surface(brep, face)->axis, up)) > 0.9 &&
                brep_surface(brep, stand->loop->face)->type != FACE_PLANE)
                up = vec_scale(brep_surface(brep, face)->axis,
                               vec_dot(brep_surface(brep, face)->axis, up) > 0 ? 1 : -1);
        if (left.count)
            add_protrusion(recognition, left, up, false);
    }
}

// The largest face that it stands in an inner corner with, looking through a fillet; or -1.
static long ground_of(const struct recognition *recognition, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    long ground = -1;
    EACH_ID (index, brep->faces[face].edges) {
        uint32_t next = edge_beyond(&brep->edges[index], face);
        if (!edge_is_hollow(brep, &brep->edges[index]))
            continue;
        struct ids beyond =
            recognition->blend[next] ? brep->faces[next].edges : (struct ids){&index, 1};
        EACH_ID (further, beyond) {
            uint32_t other =
                recognition->blend[next] ? edge_beyond(&brep->edges[further], next) : next;
            if (other != face && edge_is_hollow(brep, &brep->edges[further]) &&
                (ground < 0 || brep_area(brep, brep->sheets[brep->faces[other].sheet]) >
                                   brep_area(brep, brep->sheets[ground])))
                ground = brep->faces[other].sheet;
        }
    }
    return ground;
}

// A web that runs into walls has no loop of its own: two faces back to back on one ground, with a
// narrow crest between them that is not the stock's.
static void read_as_crest(struct recognition *recognition, uint32_t crest)
{
    enum { MOST_NEIGHBOURS = 8 };
    const struct brep *brep = recognition->brep;
    struct ids edges = brep->faces[crest].edges;
    for (size_t i = 0; i < edges.count && edges.count <= MOST_NEIGHBOURS; i++)
        for (size_t j = 0; j < i; j++) {
            const struct brep_edge *one = &brep->edges[edges.items[i]],
                                   *two = &brep->edges[edges.items[j]];
            uint32_t sides[] = {edge_beyond(one, crest), edge_beyond(two, crest)};
            const struct surface *a = brep_surface(brep, sides[0]),
                                 *b = brep_surface(brep, sides[1]);
            if (a->type != FACE_PLANE || b->type != FACE_PLANE ||
                vec_dot(a->axis, b->axis) > -0.98 || edge_is_hollow(brep, one) ||
                edge_is_hollow(brep, two) || recognition->taken[sides[0]] ||
                recognition->taken[sides[1]] || recognition->on_stock[sides[0]] ||
                recognition->on_stock[sides[1]])
                continue;
            double thickness = vec_dot(vec_sub(one->points[0], two->points[0]), a->axis),
                   areas[] = {brep->part->faces[sides[0]].area, brep->part->faces[sides[1]].area};
            long ground = ground_of(recognition, sides[0]);
            if (thickness <= 0 || slender * thickness > fmin(one->length, two->length) ||
                fabs(areas[0] / areas[1] - 1) > 0.1 || ground < 0 ||
                ground != ground_of(recognition, sides[1]) ||
                brep_surface(brep, (uint32_t)ground)->type > FACE_CYLINDER)
                continue;
            struct ids faces = {0};
            struct vec up;
            ids_add_all(recognition->arena, &faces,
                        (struct ids){(uint32_t[]){sides[0], sides[1], crest}, 3});
            surface_foot(brep_surface(brep, (uint32_t)ground),
                         vec_from(brep->part->faces[crest].centre), &up);
            // Its ends touch both sides, and are as narrow as the crest.
            EACH_ID (first, brep->faces[sides[0]].edges)
                EACH_ID (second, brep->faces[sides[1]].edges) {
                    uint32_t end = edge_beyond(&brep->edges[first], sides[0]);
                    if (end == edge_beyond(&brep->edges[second], sides[1]) &&
                        !recognition->taken[end] && !edge_is_hollow(brep, &brep->edges[first]) &&
                        span_length(brep_span(brep, (struct ids){&end, 1}, a->axis)) <
                            1.5 * thickness)
                        ids_add(recognition->arena, &faces, end);
                }
            faces = ids_sorted(recognition->arena, faces);
            EACH_ID (face, faces)
                recognition->raised[face] = true;
            add_protrusion(recognition, faces, up, true);
            return;
        }
}

void find_ribs(struct recognition *recognition)
{
    for (uint32_t face = 0; face < recognition->brep->face_count; face++)
        if (!recognition->taken[face] && !recognition->raised[face] && !recognition->on_stock[face])
            read_as_crest(recognition, face);
}
