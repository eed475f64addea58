// An edge of the B-rep is a chain of half-edges that has one face on its left and one other on its
// right. It ends where a third face comes in, or at a corner. Its half-edges are chords of the true
// curve, whose points half way between are found too, to measure the curve and its faces by.
#include "worker/analyze/mesh/tables.h"

#include "worker/analyze/mesh/thresholds.h"

#include <assert.h>

#define NO_FACE UINT32_MAX

// A curve's type is told from so many of its points, and its convexity from so many.
enum { MOST_CURVE_POINTS = 64, CONVEXITY_SAMPLES = 5 };

// Steps of Newton's method to the intersection of two surfaces, from a point that is near it.
enum { NEWTON_STEPS = 3 };

static uint32_t face_beyond(const struct tabulation *tabulation, uint32_t half_edge)
{
    uint32_t opposite = tabulation->mesh->opposites[half_edge];
    return opposite == NO_HALF_EDGE ? NO_FACE : tabulation->face_of[opposite / 3];
}

// The half-edge that follows in the same edge, or NO_HALF_EDGE at its end.
static uint32_t next_in_edge(const struct tabulation *tabulation, uint32_t half_edge)
{
    const struct polyhedron *mesh = tabulation->mesh;
    uint32_t next = polyhedron_next_on_border(mesh, tabulation->face_of, half_edge);
    if (face_beyond(tabulation, next) != face_beyond(tabulation, half_edge) ||
        polyhedron_next_on_border(mesh, tabulation->face_of, mesh->opposites[next]) !=
            mesh->opposites[half_edge])
        return NO_HALF_EDGE;

    double cosine =
        vec_dot(vec_unit(half_edge_chord(mesh, half_edge)), vec_unit(half_edge_chord(mesh, next)));
    return cosine >= cos(SHARPEST_TURN_OF_AN_EDGE) ? next : NO_HALF_EDGE;
}

// From the middle of the chord a b to that of the arc of the circle through a, b and a further
// point.
static struct vec bulge_of_circle(struct vec a, struct vec b, struct vec further)
{
    struct vec to_a = vec_sub(a, further);
    struct vec to_b = vec_sub(b, further);
    double inscribed_angle = atan2(vec_length(vec_cross(to_a, to_b)), vec_dot(to_a, to_b));
    struct vec outwards = vec_unit(vec_across(to_a, vec_unit(vec_sub(b, a))));
    return vec_scale(outwards, vec_distance(a, b) / 2 * tan(inscribed_angle / 2));
}

// Moves a point onto both surfaces, and tells whether they cross clearly enough for that.
static bool move_to_crossing(const struct surface *a, const struct surface *b, struct vec *point)
{
    if (!face_type_is_analytic(a->type) || !face_type_is_analytic(b->type))
        return false;
    for (size_t step = 0; step < NEWTON_STEPS; step++) {
        struct vec a_normal;
        struct vec b_normal;
        struct vec to_a = vec_sub(surface_foot(a, *point, &a_normal), *point);
        struct vec to_b = vec_sub(surface_foot(b, *point, &b_normal), *point);
        double cosine = vec_dot(a_normal, b_normal);
        double squared_sine = 1 - cosine * cosine;
        if (squared_sine < LEAST_CROSSING_SINE * LEAST_CROSSING_SINE)
            return false;

        double a_gap = vec_dot(to_a, a_normal);
        double b_gap = vec_dot(to_b, b_normal);
        *point = vec_step(*point, a_normal, (a_gap - cosine * b_gap) / squared_sine);
        *point = vec_step(*point, b_normal, (b_gap - cosine * a_gap) / squared_sine);
    }
    return true;
}

// From the middle of the edge's chord with this index to that of its curve. Where the surfaces
// don't tell, the points before and after do; of two circles the flatter is taken, so that a
// straight stretch stays straight beside an arc.
static struct vec find_bulge(const struct brep *brep, const struct brep_edge *edge, size_t chord)
{
    const struct surface *left = brep_surface(brep, edge->faces[0]);
    const struct surface *right = brep_surface(brep, edge->faces[1]);
    const struct vec *points = edge->points;
    struct vec a = points[chord];
    struct vec b = points[chord + 1];
    struct vec middle = vec_scale(vec_add(a, b), 1.0 / 2);
    if (left->type == FACE_PLANE && right->type == FACE_PLANE)
        return vec_at(0, 0, 0);

    struct vec moved = middle;
    if (move_to_crossing(left, right, &moved))
        return vec_sub(moved, middle);

    // A short step before a long one says nothing of that, as where a fillet runs into a flat.
    struct vec flattest = {0};
    bool has_any = false;
    const size_t further[] = {chord - 1, chord + 2};
    EACH_IN (index, further, COUNT_OF(further)) {
        if (*index >= edge->point_count)
            continue;
        double step = fmin(vec_distance(points[*index], a), vec_distance(points[*index], b));
        struct vec bulge = bulge_of_circle(a, b, points[*index]);
        if (step >= LEAST_TELLING_STEP * vec_distance(a, b) &&
            (!has_any || vec_length(bulge) < vec_length(flattest))) {
            flattest = bulge;
            has_any = true;
        }
    }
    return flattest;
}

// Sets the edge's length and the type of its curve, and notes the middles of its half-edges.
static void follow_curve(struct tabulation *tabulation, struct brep_edge *edge, struct ids chain)
{
    const struct polyhedron *mesh = tabulation->mesh;
    struct vec samples[MOST_CURVE_POINTS + 1];
    size_t sample_count = 0;
    size_t stride = 1 + 2 * chain.count / MOST_CURVE_POINTS;

    for (size_t i = 0; i < chain.count; i++) {
        struct vec a = edge->points[i];
        struct vec b = edge->points[i + 1];
        double chord = vec_distance(a, b);
        struct vec bulge = find_bulge(tabulation->brep, edge, i);
        struct vec middle = vec_scale(vec_add(a, b), 1.0 / 2);
        if (vec_length(bulge) > mesh->precision && vec_length(bulge) <= GREATEST_BULGE * chord) {
            middle = vec_add(middle, bulge);
            *ARENA_PUSH(tabulation->scratch, tabulation->middles, tabulation->middle_count) =
                middle;
            tabulation->middle_of[chain.items[i]] = (uint32_t)tabulation->middle_count;
            tabulation->middle_of[mesh->opposites[chain.items[i]]] =
                (uint32_t)tabulation->middle_count;
        }
        edge->length += extrapolate(chord, vec_distance(a, middle) + vec_distance(middle, b));
        if (i % stride == 0) {
            samples[sample_count++] = a;
            samples[sample_count++] = middle;
        }
    }
    samples[sample_count++] = edge->points[chain.count];

    struct vec centre;
    double radius;
    edge->curve = curve_fit(samples, sample_count, &centre, &radius);

    // A plane that cuts a cylinder aslant does so in an ellipse.
    const struct surface *left = brep_surface(tabulation->brep, edge->faces[0]);
    const struct surface *right = brep_surface(tabulation->brep, edge->faces[1]);
    bool cuts_cylinder = (left->type == FACE_PLANE && right->type == FACE_CYLINDER) ||
                         (left->type == FACE_CYLINDER && right->type == FACE_PLANE);
    if (cuts_cylinder && edge->curve != CURVE_LINE &&
        !directions_parallel(left->axis, right->axis) &&
        !directions_square(left->axis, right->axis))
        edge->curve = CURVE_ELLIPSE;
}

// The outward normal of a half-edge's face, at the middle of its curve.
static struct vec normal_beside(const struct tabulation *tabulation, uint32_t half_edge)
{
    const struct polyhedron *mesh = tabulation->mesh;
    const struct surface *surface =
        brep_surface(tabulation->brep, tabulation->face_of[half_edge / 3]);
    if (!face_type_is_analytic(surface->type)) {
        struct triangle triangle = polyhedron_triangle(mesh, half_edge / 3);
        return vec_unit(triangle_area(&triangle));
    }

    struct vec middle =
        vec_step(half_edge_start(mesh, half_edge), half_edge_chord(mesh, half_edge), 1.0 / 2);
    if (tabulation->middle_of[half_edge])
        middle = tabulation->middles[tabulation->middle_of[half_edge] - 1];
    struct vec normal;
    surface_foot(surface, middle, &normal);
    return normal;
}

// Sets the edge's convexity and its normals. A free-form face has only the normals of its
// triangles, so there the edge is smooth if most of them are near those of the other face.
static void measure_convexity(const struct tabulation *tabulation, struct brep_edge *edge,
                              struct ids chain)
{
    const struct polyhedron *mesh = tabulation->mesh;
    bool is_known[2];
    for (size_t side = 0; side < 2; side++)
        is_known[side] =
            face_type_is_analytic(brep_surface(tabulation->brep, edge->faces[side])->type);
    bool is_exact = is_known[0] && is_known[1];

    size_t counts[CONVEXITY_COUNT] = {0};
    for (size_t sample = 0; sample < CONVEXITY_SAMPLES; sample++) {
        uint32_t half_edge = chain.items[(2 * sample + 1) * chain.count / 2 / CONVEXITY_SAMPLES];
        struct vec left = normal_beside(tabulation, half_edge);
        struct vec right = normal_beside(tabulation, mesh->opposites[half_edge]);
        if (sample == CONVEXITY_SAMPLES / 2) {
            edge->normals[0] = left;
            edge->normals[1] = right;
        }

        struct vec cross = vec_cross(left, right);
        if (vec_length(cross) <= (is_exact ? TANGENT_ANGLE : FREE_FORM_TANGENT_ANGLE))
            counts[TRANSITORY]++;
        else
            counts[vec_dot(cross, half_edge_chord(mesh, half_edge)) > 0 ? CONVEX : CONCAVE]++;
    }

    if (counts[TRANSITORY] > (is_exact ? CONVEXITY_SAMPLES - 1 : CONVEXITY_SAMPLES / 2))
        edge->convexity = TRANSITORY;
    else if (counts[CONVEX] > 0 && counts[CONCAVE] > 0)
        edge->convexity = CONVEXITY_MIXED;
    else
        edge->convexity = counts[CONVEX] > 0 ? CONVEX : CONCAVE;

    if (edge->convexity == TRANSITORY && !is_exact)
        edge->normals[is_known[0] ? 1 : 0] = edge->normals[is_known[0] ? 0 : 1];
}

// What traces the edges one after another.
struct tracer {
    struct tabulation *tabulation;
    bool *is_traced;          // for each half-edge
    uint32_t *vertex_numbers; // for each point, from 1; or 0 where it is no vertex yet
    struct ids chain;         // the half-edges of the edge in hand
};

static uint32_t vertex_at(struct tracer *tracer, uint32_t half_edge)
{
    uint32_t *number = &tracer->vertex_numbers[tracer->tabulation->mesh->corners[half_edge]];
    if (!*number)
        *number = (uint32_t)++tracer->tabulation->brep->vertex_count;
    return *number - 1;
}

static void trace_edge(struct tracer *tracer, uint32_t first)
{
    struct tabulation *tabulation = tracer->tabulation;
    struct ids *chain = &tracer->chain;
    chain->count = 0;
    uint32_t last = first;
    for (uint32_t next = first; next != NO_HALF_EDGE && !tracer->is_traced[next];
         next = next_in_edge(tabulation, next)) {
        tracer->is_traced[next] = true;
        chain->items[chain->count++] = next;
        last = next;
    }

    struct brep *brep = tabulation->brep;
    struct brep_edge *edge = ARENA_PUSH(tabulation->arena, brep->edges, brep->edge_count);
    edge->faces[0] = tabulation->face_of[first / 3];
    edge->faces[1] = face_beyond(tabulation, first);
    edge->vertices[0] = vertex_at(tracer, first);
    edge->vertices[1] = vertex_at(tracer, half_edge_next(last));
    edge->points = ARENA_ARRAY(tabulation->arena, struct vec, chain->count + 1);
    EACH_ID (half_edge, *chain)
        edge->points[edge->point_count++] = half_edge_start(tabulation->mesh, half_edge);
    edge->points[edge->point_count++] = half_edge_end(tabulation->mesh, last);

    follow_curve(tabulation, edge, *chain);
    measure_convexity(tabulation, edge, *chain);
}

// Each edge is traced from the side of its lower face: first those that have a start, and then the
// closed ones.
static void trace_edges(struct tabulation *tabulation)
{
    const struct polyhedron *mesh = tabulation->mesh;
    struct arena *scratch = tabulation->scratch;
    struct ids borders = {0};
    bool *has_predecessor = ARENA_ARRAY(scratch, bool, 3 * mesh->triangle_count);
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        uint32_t face = tabulation->face_of[half_edge / 3];
        uint32_t beyond = face_beyond(tabulation, half_edge);
        if (beyond == NO_FACE) {
            tabulation->brep->part->faces[face].perimeter +=
                vec_length(half_edge_chord(mesh, half_edge));
        } else if (face < beyond) {
            ids_add(scratch, &borders, half_edge);
            uint32_t next = next_in_edge(tabulation, half_edge);
            if (next != NO_HALF_EDGE)
                has_predecessor[next] = true;
        }
    }

    struct tracer tracer = {.tabulation = tabulation,
                            .is_traced = ARENA_ARRAY(scratch, bool, 3 * mesh->triangle_count),
                            .vertex_numbers = ARENA_ARRAY(scratch, uint32_t, mesh->point_count),
                            .chain = {.items = ARENA_ARRAY(scratch, uint32_t, borders.count)}};
    EACH_ID (half_edge, borders)
        if (!has_predecessor[half_edge])
            trace_edge(&tracer, half_edge);
    EACH_ID (half_edge, borders)
        if (!tracer.is_traced[half_edge])
            trace_edge(&tracer, half_edge);
}

// Counts an edge towards the last of a face's neighbours, or starts a new one with it.
static void add_to_neighbours(struct arena *arena, struct face *face, const struct face *other,
                              const struct brep_edge *edge)
{
    bool is_circle = edge->curve == CURVE_ARC && edge->vertices[0] == edge->vertices[1];
    enum curve_type curve = is_circle ? CURVE_CIRCLE : edge->curve;
    if (face->neighbour_count == 0 || face->neighbours[face->neighbour_count - 1].face != other->id)
        *ARENA_PUSH(arena, face->neighbours, face->neighbour_count) =
            (struct neighbour){.face = other->id, .convexity = edge->convexity, .curve = curve};

    struct neighbour *neighbour = &face->neighbours[face->neighbour_count - 1];
    if (neighbour->convexity != edge->convexity)
        neighbour->convexity = CONVEXITY_MIXED;
    if (neighbour->curve != curve)
        neighbour->curve = CURVE_MIXED;
    neighbour->length += edge->length;
    face->perimeter += edge->length;
}

void tabulate_edges(struct tabulation *tabulation)
{
    tabulation->middle_of =
        ARENA_ARRAY(tabulation->scratch, uint32_t, 3 * tabulation->mesh->triangle_count);
    trace_edges(tabulation);

    // With the edges sorted by their faces, each face's neighbours come in ascending order.
    const struct brep *brep = tabulation->brep;
    struct keyed *order = ARENA_ARRAY(tabulation->scratch, struct keyed, brep->edge_count);
    for (uint32_t i = 0; i < brep->edge_count; i++) {
        const uint32_t *faces = brep->edges[i].faces;
        assert(faces[0] < faces[1]);
        order[i] = (struct keyed){.key = (double)(faces[0] * brep->face_count + faces[1]), .id = i};
    }
    keyed_sort(order, brep->edge_count);

    EACH_IN (item, order, brep->edge_count) {
        const struct brep_edge *edge = &brep->edges[item->id];
        struct face *left = &brep->part->faces[edge->faces[0]];
        struct face *right = &brep->part->faces[edge->faces[1]];
        add_to_neighbours(tabulation->arena, left, right, edge);
        add_to_neighbours(tabulation->arena, right, left, edge);
    }
}
