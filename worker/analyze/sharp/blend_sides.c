#include "worker/analyze/sharp/blend_sides.h"

#include "worker/analyze/sharp/thresholds.h"

// The plane that touches a support near a point.
struct tangent_plane {
    struct vec point;
    struct vec normal;
};

static struct vec edge_middle(const struct brep_edge *edge)
{
    // A straight edge has only its two ends, and a curved one has a point on it near its middle.
    if (edge->point_count == 2)
        return vec_scale(vec_add(edge->points[0], edge->points[1]), 1.0 / 2);
    return edge->points[edge->point_count / 2];
}

static struct tangent_plane tangent_near(const struct brep *brep, const struct brep_edge *edge,
                                         uint32_t face, struct vec point)
{
    const struct surface *surface = brep_surface(brep, face);
    struct tangent_plane plane = {
        .point = edge_middle(edge),
        .normal = edge->normals[edge_side(edge, face)],
    };
    if (face_type_is_analytic(surface->type))
        plane.point = surface_foot(surface, point, &plane.normal);
    return plane;
}

struct vec normal_near(const struct brep *brep, const struct brep_edge *edge, uint32_t face,
                       struct vec point)
{
    return tangent_near(brep, edge, face, point).normal;
}

// The step from a point of one tangent plane to the nearest point that it shares with the other.
// The planes must not be parallel.
static struct vec step_to_crossing(struct vec point, struct vec normal, struct tangent_plane other)
{
    struct vec along = vec_across(other.normal, normal);
    double distance = vec_dot(vec_sub(other.point, point), other.normal);
    return vec_scale(along, distance / vec_dot(along, other.normal));
}

static bool is_blend_turn(double turn)
{
    return turn >= NARROWEST_BLEND_TURN && turn <= WIDEST_BLEND_TURN;
}

struct vec blend_side_extend(const struct brep *brep, const struct blend_side *side, uint32_t edge,
                             uint32_t support, struct vec point)
{
    // A free-form support's tangent plane is known in one place only.
    if (!face_type_is_analytic(brep_surface(brep, support)->type) ||
        !face_type_is_analytic(brep_surface(brep, side->beyond)->type))
        return point;

    struct vec normal = normal_near(brep, &brep->edges[edge], support, point);
    struct tangent_plane other =
        tangent_near(brep, &brep->edges[side->opposite], side->beyond, point);
    if (!is_blend_turn(angle_between(normal, other.normal)))
        return point;

    // Where a side runs on past the end of the other support, the crossing can be far away.
    struct vec step = step_to_crossing(point, normal, other);
    if (vec_length(step) > 2 * side->setback)
        return point;
    return vec_add(point, step);
}

// Whether the edge keeps one height along the surface's axis and one distance from it.
static bool circles_axis(const struct brep_edge *edge, const struct surface *surface)
{
    struct span height = span_empty();
    struct span radius = span_empty();
    EACH_IN (point, edge->points, edge->point_count) {
        span_include(&height, vec_dot(vec_sub(*point, surface->origin), surface->axis));
        span_include(&radius, vec_length(surface_radial(surface, *point)));
    }
    return edge->curve != CURVE_LINE && span_length(height) <= END_MARGIN &&
           span_length(radius) <= END_MARGIN;
}

static bool is_sharp(enum convexity convexity)
{
    return convexity == CONVEX || convexity == CONCAVE;
}

static bool could_be_chamfer(const struct surface *surface)
{
    return surface->type == FACE_PLANE || surface->type == FACE_CONE;
}

// Whether the edge runs along the face as a blend's side would, and not across its end.
static bool could_be_side(const struct surface *surface, const struct brep_edge *edge)
{
    switch (surface->type) {
    case FACE_PLANE:
        return is_sharp(edge->convexity) && edge->curve == CURVE_LINE;
    case FACE_CONE:
        return is_sharp(edge->convexity) && circles_axis(edge, surface);
    case FACE_CYLINDER:
        return edge->convexity == TRANSITORY && edge->curve == CURVE_LINE;
    case FACE_TORUS:
        return edge->convexity == TRANSITORY && circles_axis(edge, surface);
    case FACE_SPHERE:
        return false; // it rounds a corner, and so stands for no edge
    default:
        return edge->convexity == TRANSITORY;
    }
}

static double shared_length(const struct brep *brep, uint32_t blend, uint32_t support)
{
    double length = 0;
    EACH_ID (index, brep->faces[blend].edges)
        if (edge_beyond(&brep->edges[index], blend) == support)
            length += brep->edges[index].length;
    return length;
}

// Roughly how far a support reaches away from the blend.
static double support_breadth(const struct brep *brep, uint32_t blend, uint32_t support)
{
    return brep->part->faces[support].area / fmax(shared_length(brep, blend, support), SAME_PLACE);
}

// A chamfer's normal lies between those of its supports, and it is narrow beside both.
static bool is_chamfer(const struct brep *brep, uint32_t face, const struct brep_edge *near,
                       const struct brep_edge *far, const struct blend_side *side)
{
    uint32_t support = edge_beyond(near, face);
    struct vec middle = edge_middle(near);
    struct vec own = normal_near(brep, near, face, middle);
    double near_lean = angle_between(own, normal_near(brep, near, support, middle));
    double far_lean = angle_between(own, normal_near(brep, far, side->beyond, middle));
    if (near->convexity != far->convexity || fmin(near_lean, far_lean) < LEAST_CHAMFER_LEAN ||
        fabs(near_lean + far_lean - side->turn) > TANGENT_ANGLE)
        return false;

    // The chamfer and the two setbacks make a triangle, to which the law of sines applies.
    double far_setback = side->setback * sin(near_lean) / sin(far_lean);
    return side->setback <= LARGEST_CHAMFER_SHARE * support_breadth(brep, face, support) &&
           far_setback <= LARGEST_CHAMFER_SHARE * support_breadth(brep, face, side->beyond);
}

// A fillet of radius r that turns by an angle is r times that angle wide, and has a setback of r
// times the tangent of half of it. A face that is far wider goes the long way round.
static bool is_fillet(const struct brep *brep, uint32_t face, uint32_t support,
                      const struct blend_side *side)
{
    double length =
        fmax(shared_length(brep, face, support), shared_length(brep, face, side->beyond));
    double width = brep->part->faces[face].area / fmax(length, SAME_PLACE);
    double expected_width = side->setback / tan(side->turn / 2) * side->turn;
    double breadth =
        fmax(support_breadth(brep, face, support), support_breadth(brep, face, side->beyond));
    return width <= 2 * expected_width && side->setback <= LARGEST_FILLET_MULTIPLE * breadth;
}

// Reads the face as a blend whose sides are these two edges, for the support beyond the near one.
static struct blend_side read_side(const struct brep *brep, uint32_t face, uint32_t near_index,
                                   uint32_t far_index)
{
    const struct brep_edge *near = &brep->edges[near_index];
    const struct brep_edge *far = &brep->edges[far_index];
    uint32_t support = edge_beyond(near, face);
    struct blend_side side = {.opposite = far_index, .beyond = edge_beyond(far, face)};

    struct vec middle = edge_middle(near);
    struct vec normal = normal_near(brep, near, support, middle);
    struct tangent_plane other = tangent_near(brep, far, side.beyond, middle);
    side.turn = angle_between(normal, other.normal);
    if (side.beyond == support || !is_blend_turn(side.turn))
        return side;
    side.setback = vec_length(step_to_crossing(middle, normal, other));
    if (side.setback <= SAME_PLACE)
        return side;

    // At an outer edge each support lies behind the other's plane.
    bool lies_behind = vec_dot(vec_sub(middle, other.point), other.normal) < 0;
    side.convexity = lies_behind ? CONVEX : CONCAVE;

    if (could_be_chamfer(brep_surface(brep, face))) {
        side.exists = is_chamfer(brep, face, near, far, &side);
        side.size = -side.setback;
    } else {
        side.exists = is_fillet(brep, face, support, &side);
        side.size = side.setback / tan(side.turn / 2);
    }
    return side;
}

// The edges of the face that could be its sides. A free-form fillet runs smoothly into other
// fillets at its ends too, so only the edges of its two longest borders count.
static struct ids possible_sides(struct arena *arena, const struct brep *brep, uint32_t face)
{
    const struct surface *surface = brep_surface(brep, face);
    const struct face *record = &brep->part->faces[face];
    struct ids sides = {0};
    EACH_ID (index, brep->faces[face].edges) {
        if (!could_be_side(surface, &brep->edges[index]))
            continue;
        uint32_t support = edge_beyond(&brep->edges[index], face);
        bool is_long = shared_length(brep, face, support) > record->perimeter / 4;
        if (face_type_is_analytic(surface->type) || is_long)
            ids_add(arena, &sides, index);
    }
    return sides;
}

// Where another feature cuts across a blend, a side has several opposites. The longest counts.
static struct blend_side best_side(const struct brep *brep, uint32_t face, uint32_t near,
                                   struct ids candidates)
{
    struct blend_side best = {0};
    double best_length = 0;
    EACH_ID (far, candidates) {
        struct blend_side side = read_side(brep, face, near, far);
        double length = side.exists ? shared_length(brep, face, side.beyond) : 0;
        if (length > best_length) {
            best = side;
            best_length = length;
        }
    }
    return best;
}

const struct blend_side *blend_sides_find(struct arena *arena, const struct brep *brep)
{
    struct blend_side *sides = ARENA_ARRAY(arena, struct blend_side, 2 * brep->edge_count);
    for (uint32_t face = 0; face < brep->face_count; face++) {
        if (brep->faces[face].edges.count > MOST_EDGES_OF_A_BLEND)
            continue;
        struct ids candidates = possible_sides(arena, brep, face);
        EACH_ID (near, candidates) {
            const struct brep_edge *edge = &brep->edges[near];
            size_t support_side = edge_side(edge, edge_beyond(edge, face));
            sides[2 * (size_t)near + support_side] = best_side(brep, face, near, candidates);
        }
    }
    return sides;
}
