// Fillets and chamfers, which the TAAG's loops miss: a narrow face in place of an edge.
#include "worker/analyze/features/state.h"

// Radians. A face that turns further is the round end of something.
static const double widest_fillet = 2.4;

static double radius_of(const struct surface *surface)
{
    return surface->type == FACE_TORUS                                      ? surface->tube
           : surface->type == FACE_CYLINDER || surface->type == FACE_SPHERE ? surface->radius
                                                                            : 0;
}

static bool have_one_radius(const struct surface *a, const struct surface *b)
{
    return a->convexity == b->convexity && fabs(radius_of(a) - radius_of(b)) <= 10 * FIT_MARGIN;
}

// The faces that it runs smoothly into, along its length: how many, and how long those sides are.
static size_t smooth_sides(const struct brep *brep, uint32_t face, double *length)
{
    const struct surface *surface = brep_surface(brep, face);
    uint32_t first = UINT32_MAX;
    size_t count = 0;
    *length = 0;
    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        uint32_t other = edge_beyond(edge, face);
        const struct surface *beside = brep_surface(brep, other);
        bool is_side =
            surface->type == FACE_CYLINDER
                ? edge->curve == CURVE_LINE && (beside->type != FACE_CYLINDER ||
                                                beside->radius > surface->radius + FIT_MARGIN)
            : surface->type == FACE_TORUS
                ? surface_turns_about(beside, surface) || !have_one_radius(surface, beside)
                : face_type_is_analytic(beside->type);
        if (edge->convexity != TRANSITORY || !is_side)
            continue;
        *length += edge->length;
        first = count ? first : brep->faces[other].sheet;
        count = brep->faces[other].sheet != first ? 2 : count ? count : 1;
    }
    return count;
}

// A block's rounded edge, whose sides other features may have taken.
static bool rounds_the_stock(const struct recognition *recognition, uint32_t face)
{
    const struct surface *surface = brep_surface(recognition->brep, face);
    unsigned touched = 0;
    for (size_t i = 0; i < 3 && surface->type == FACE_CYLINDER && surface->convexity == CONVEX;
         i++) {
        struct vec axis = recognition->brep->frame.axes[i];
        double at = vec_dot(surface->origin, axis);
        touched += directions_square(axis, surface->axis) &&
                   (fabs(at + surface->radius - recognition->box[i].high) <= FIT_MARGIN) !=
                       (fabs(at - surface->radius - recognition->box[i].low) <= FIT_MARGIN);
    }
    return recognition->block && touched == 2;
}

static struct vec normal_beside(const struct brep *brep, uint32_t face,
                                const struct brep_edge *edge, struct vec near)
{
    struct vec normal = edge->normals[edge_side(edge, face)];
    if (face_type_is_analytic(brep_surface(brep, face)->type))
        surface_foot(brep_surface(brep, face), near, &normal);
    return normal;
}

// How far a face reaches away from one of its edges, roughly.
static double breadth(const struct brep *brep, uint32_t face, double length)
{
    return fmax(brep->part->faces[face].area / length,
                2 * brep->part->faces[face].area / brep->part->faces[face].perimeter);
}

// Its slant against the face beyond one side, where it lies between two faces at about a right
// angle, or evenly between others, and is narrow beside them. It is
// negative for a wider one on an outer edge, and else 0.
static double chamfer_angle(const struct brep *brep, uint32_t face)
{
    enum { MOST_EDGES = 24 };
    struct ids edges = brep->faces[face].edges;
    double wide = 0;
    for (size_t i = 0; i < edges.count && edges.count <= MOST_EDGES; i++)
        for (size_t j = 0; j < i; j++) {
            const struct brep_edge *one = &brep->edges[edges.items[i]],
                                   *two = &brep->edges[edges.items[j]];
            struct vec near = one->points[one->point_count / 2];
            uint32_t left = edge_beyond(one, face), right = edge_beyond(two, face);
            if (one->convexity > CONCAVE || two->convexity != one->convexity || left == right)
                continue;
            struct vec own = normal_beside(brep, face, one, near),
                       a = normal_beside(brep, left, one, near),
                       b = normal_beside(brep, right, two, near);
            double length = 0, lean = fmin(vec_dot(own, a), vec_dot(own, b));
            EACH_IN (neighbour, brep->part->faces[face].neighbours,
                     brep->part->faces[face].neighbour_count)
                length += neighbour->face == brep->part->faces[left].id ||
                                  neighbour->face == brep->part->faces[right].id
                              ? neighbour->length / 2
                              : 0;
            bool between = fabs(vec_dot(a, b)) < 0.3 ||
                           (fabs(vec_dot(own, a) - vec_dot(own, b)) < TANGENT_ANGLE / 10 &&
                            lean < 0.97 && vec_dot(a, b) < lean);
            if (between && lean > 0.4 && fabs(vec_dot(own, vec_cross(a, b))) < TANGENT_ANGLE) {
                double angle = 90 - acos(lean) * 180 / M_PI;
                if (brep->part->faces[face].area / length <
                    0.5 * fmax(breadth(brep, left, length), breadth(brep, right, length)))
                    return angle;
                wide = one->convexity == CONVEX ? -angle : wide;
            }
        }
    return wide;
}

void mark_blends(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    for (uint32_t face = 0; face < brep->face_count; face++) {
        const struct surface *surface = brep_surface(brep, face);
        double length;
        if (!recognition->taken[face] &&
            (surface->type == FACE_PLANE || surface->type == FACE_CONE))
            recognition->bevel[face] = chamfer_angle(brep, face);
        if (recognition->taken[face] || surface->type == FACE_PLANE || surface->type == FACE_CONE ||
            smooth_sides(brep, face, &length) < 2)
            continue;
        double width = 2 * brep->part->faces[face].area / length, radius = radius_of(surface);
        recognition->blend[face] =
            radius > 0 ? width <= widest_fillet * radius && radius < brep->part->size[0]
                       : width < 0.1 * brep->part->size[1] && width < length / 2;
    }
}

// One in an inner corner holds a depression together, and waits for that. In a block, any slanted
// plane may be what is left of a wall.
static bool is_surely_chamfer(const struct recognition *recognition, uint32_t face,
                              const double *angles)
{
    const struct brep *brep = recognition->brep;
    size_t fellows = 0;
    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        fellows += angles[edge_beyond(edge, face)] > 0;
        if (edge->convexity == CONCAVE && angles[edge_beyond(edge, face)] <= 0)
            return false;
    }
    return !recognition->block || brep_surface(brep, face)->type == FACE_CONE || fellows >= 2;
}

static double width_of(const struct brep *brep, uint32_t face)
{
    const struct face *measured = &brep->part->faces[face];
    double half = measured->perimeter / 2;
    // A band has two long sides; a strip also has two ends.
    return brep_surface(brep, face)->type == FACE_CONE
               ? measured->area / half
               : (half - sqrt(fmax(half * half - 4 * measured->area, 0))) / 2;
}

static void add_blend(struct recognition *recognition, struct ids faces, const double *angles)
{
    const struct brep *brep = recognition->brep;
    uint32_t largest = faces.items[0];
    EACH_ID (face, faces)
        largest = brep->part->faces[face].area > brep->part->faces[largest].area ? face : largest;
    const struct surface *surface = brep_surface(brep, largest);
    struct feature blend = {.kind = angles[largest] > 0 ? FEATURE_CHAMFER : FEATURE_FILLET,
                            .faces = faces};
    blend.dimensions.of[DIMENSION_RADIUS] = radius_of(surface);
    blend.dimensions.of[DIMENSION_ANGLE] = fmax(angles[largest], 0);
    blend.dimensions.of[DIMENSION_WIDTH] = angles[largest] > 0 ? width_of(brep, largest) : 0;
    vec_store(vec_scale(surface->axis, surface->type == FACE_PLANE ? -1 : 1), blend.direction);
    recognition_add(recognition, blend);
}

void find_blends(struct recognition *recognition, bool all)
{
    const struct brep *brep = recognition->brep;
    double *angles = recognition->bevel;
    bool *chosen = ARENA_ARRAY(recognition->arena, bool, brep->face_count);
    uint32_t *partition = partition_new(recognition->arena, brep->face_count);
    for (uint32_t face = 0; face < brep->face_count; face++)
        angles[face] = recognition->on_stock[face] ? 0 : angles[face];
    for (uint32_t face = 0; face < brep->face_count; face++) {
        bool is_fillet = recognition->blend[face]
                             ? all || brep_surface(brep, face)->convexity == CONVEX
                             : rounds_the_stock(recognition, face);
        chosen[face] =
            !recognition->taken[face] &&
            (angles[face] > 0 ? all || is_surely_chamfer(recognition, face, angles) : is_fillet);
    }
    // A run of faces of one size is one feature, also where another feature has cut it.
    EACH_IN (edge, brep->edges, brep->edge_count) {
        uint32_t a = edge->faces[0], b = edge->faces[1];
        bool alike = angles[a] > 0 ? fabs(angles[a] - angles[b]) < 0.1 &&
                                         fabs(width_of(brep, a) / width_of(brep, b) - 1) < 0.2
                                   : angles[b] <= 0 && have_one_radius(brep_surface(brep, a),
                                                                       brep_surface(brep, b));
        if (chosen[a] && chosen[b] && alike)
            partition_join(partition, a, b);
    }
    for (uint32_t face = 0; face < brep->face_count; face++)
        if (chosen[face] && chosen[brep->faces[face].sheet] && recognition->block &&
            rounds_the_stock(recognition, face))
            partition_join(partition, face, brep->faces[face].sheet);
    const struct ids *runs = partition_sets(recognition->arena, partition, brep->face_count);
    for (uint32_t first = 0; first < brep->face_count; first++) {
        recognition->blend[first] |= chosen[first];
        if (chosen[first] && runs[first].count)
            add_blend(recognition, runs[first], angles);
    }
}
