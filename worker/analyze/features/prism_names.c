// Names a prism by its walls. All drawings look along its axis, and # is material.
#include "worker/analyze/features/prism.h"

#include <assert.h>

static const struct prism_name no_name = {.found = false};

// A feature goes through, along the prism's axis, where there is no floor.
static struct prism_name name_by_floor(const struct prism *prism, enum feature_kind kind,
                                       enum profile profile)
{
    return (struct prism_name){
        .found = true, .kind = kind, .profile = profile, .through = !prism_has_floor(prism)};
}

// A step that has a floor, yet goes through from one side of the stock to the other.
static struct prism_name name_through_step(enum profile profile)
{
    return (struct prism_name){
        .found = true, .kind = FEATURE_STEP, .profile = profile, .through = true};
}

// The angle between the normals of two flat walls, from 0 to pi, without their draft.
static double angle_between_walls(const struct prism *prism, size_t i, size_t j)
{
    assert(i < prism->flat_count && j < prism->flat_count);
    struct vec a = vec_unit(vec_across(prism_wall_normal(prism, i), prism->axis));
    struct vec b = vec_unit(vec_across(prism_wall_normal(prism, j), prism->axis));
    return atan2(vec_length(vec_cross(a, b)), vec_dot(a, b));
}

// Whether the flat walls could all be sides of one polygon with that many equal angles: no two look
// the same way, and all are a whole number of its turns apart. With 2 sides, they are parallel.
static bool walls_fit_polygon(const struct prism *prism, int sides)
{
    double turn = 2 * M_PI / sides;
    for (size_t i = 0; i < prism->flat_count; i++) {
        for (size_t j = 0; j < i; j++) {
            double angle = angle_between_walls(prism, i, j);
            if (angle < WALL_SAME_ANGLE || fabs(remainder(angle, turn)) > WALL_SAME_ANGLE)
                return false;
        }
    }
    return true;
}

static bool walls_are_parallel(const struct prism *prism)
{
    return walls_fit_polygon(prism, 2);
}

static bool walls_are_square(const struct prism *prism)
{
    return walls_fit_polygon(prism, 4);
}

static bool walls_fit_hexagon(const struct prism *prism)
{
    return walls_fit_polygon(prism, 6);
}

// ---- Pockets and passages

// Two parallel walls alone could be left of a rectangle or of a hexagon. They are a rectangle's if
// they follow the part's frame.
static bool is_rectangular(const struct prism *prism)
{
    if (!walls_are_square(prism))
        return false;
    return prism_is_closed(prism) || !walls_are_parallel(prism) ||
           is_along_frame(prism->brep, prism_wall_normal(prism, 0));
}

// Every other side of a hexagon makes a triangle, so walls that fit both are a triangle's.
static bool is_hexagonal(const struct prism *prism)
{
    return walls_fit_hexagon(prism) && !walls_fit_polygon(prism, 3);
}

// The simplest outline that has these walls. Other cuts may have taken the rest of them.
static enum profile closed_profile(const struct prism *prism)
{
    if (prism->round_count) {
        bool is_round_ended =
            prism->round_count <= 2 && prism->flat_count <= 2 && walls_are_parallel(prism);
        return is_round_ended ? PROFILE_ROUND_ENDED : PROFILE_OTHER;
    }

    if (prism->flat_count < 2)
        return PROFILE_OTHER;
    if (is_rectangular(prism))
        return PROFILE_RECTANGULAR;
    if (is_hexagonal(prism))
        return PROFILE_HEXAGONAL;
    if (prism->flat_count == 2 || (prism->flat_count == 3 && prism_is_closed(prism)))
        return PROFILE_TRIANGULAR;
    return PROFILE_OTHER;
}

struct prism_name prism_name_closed(const struct prism *prism, struct prism_air air)
{
    enum feature_kind kind = prism_has_floor(prism) ? FEATURE_POCKET : FEATURE_PASSAGE;
    return name_by_floor(prism, kind, air.is_convex ? closed_profile(prism) : PROFILE_OTHER);
}

// ---- Slots and steps

// How an open prism lies in the stock. A slot leaves the stock's corners, and a step takes some.
//
//     ###|   |###          |######
//     ###+---+###     -----+######     ------------
//     ###########     ############     ############
//       0 corners       1 corner        2 corners
struct stock_cut {
    bool reaches_stock; // the stock is a box, and the prism's air is clear out to its sides
    size_t corners_cut; // 0 unless it reaches the stock
};

static bool is_in_front_of_walls(const struct prism *prism, struct vec point)
{
    EACH_IN (wall, prism->flat_walls, prism->flat_count) {
        const struct surface *plane = brep_surface(prism->brep, *wall);
        if (vec_dot(vec_sub(point, plane->origin), plane->axis) <= FIT_MARGIN)
            return false;
    }
    EACH_IN (wall, prism->round_walls, prism->round_count) {
        const struct surface *cylinder = brep_surface(prism->brep, *wall);
        if (cylinder->radius - vec_length(surface_radial(cylinder, point)) <= FIT_MARGIN)
            return false;
    }
    return true;
}

// One of the stock's eight vertices. Bit i of the number chooses the end along the frame's axis i.
static struct vec stock_vertex(const struct recognition *recognition, unsigned number)
{
    struct vec point = {0};
    for (size_t i = 0; i < 3; i++) {
        struct span span = recognition->stock[i];
        bool is_high = number & (1U << i);
        point = vec_step(point, recognition->brep->frame.axes[i], is_high ? span.high : span.low);
    }
    return point;
}

static struct stock_cut stock_cut_of(const struct prism *prism, struct prism_air air)
{
    enum { BOX_VERTICES = 8 };
    if (!prism->recognition->has_kept_box || !air.is_clear)
        return (struct stock_cut){.reaches_stock = false};

    size_t vertices_cut = 0;
    for (unsigned number = 0; number < BOX_VERTICES; number++)
        if (is_in_front_of_walls(prism, stock_vertex(prism->recognition, number)))
            vertices_cut++;

    // Seen along the axis, two vertices lie behind each other at each corner.
    return (struct stock_cut){.reaches_stock = true, .corners_cut = vertices_cut / 2};
}

static bool has_wall_along_frame(const struct prism *prism)
{
    for (size_t i = 0; i < prism->flat_count; i++)
        if (is_along_frame(prism->brep, prism_wall_normal(prism, i)))
            return true;
    return false;
}

// A step across the stock whose wall has a bend in it: two slanted walls on one floor.
//
//     +-----------+     +-----------+
//     |     .     |     |#.       .#|
//     |  .#####.  |     |####. .####|
//     |###########|     |###########|
//     +-----------+     +-----------+
//     it points out      it points in
//
// One that points in could also be what is left of a pocket. It is a step if it takes a corner of
// the stock, or if its bend is blunt and not the 120 degrees of a hexagon.
static bool is_two_sided_step(const struct prism *prism, struct prism_air air, struct stock_cut cut)
{
    bool has_two_walls = prism->flat_count == 2 && prism->round_count == 0;
    if (!prism_has_floor(prism) || !has_two_walls || !cut.reaches_stock ||
        has_wall_along_frame(prism))
        return false;

    bool points_out = !air.is_convex;
    bool is_blunt = angle_between_walls(prism, 0, 1) < M_PI / 2;
    return points_out || cut.corners_cut > 0 || (is_blunt && !walls_fit_hexagon(prism));
}

// Names an open prism that has a round wall.
//
//           |#####     ###|     |###     ###|     |###
//          .'#####     ####'._.'####     ###|     |###
//     __.-'#######     #############     ####'._.'####
//     circular step    circular slot     round-ended slot
static struct prism_name name_round(const struct prism *prism, struct stock_cut cut)
{
    bool has_floor = prism_has_floor(prism);

    if (prism_is_round(prism)) {
        bool is_quarter = prism->opening > ROUND_STEP_MIN_OPENING;
        if (cut.corners_cut == 1 || (has_floor && is_quarter))
            return name_by_floor(prism, FEATURE_STEP, PROFILE_CIRCULAR);

        if (!has_floor) {
            bool is_deep = prism->opening < ROUND_SLOT_MAX_OPENING;
            if (cut.reaches_stock || is_deep)
                return name_by_floor(prism, FEATURE_SLOT, PROFILE_CIRCULAR);
            return no_name;
        }
    }

    if (prism->round_count + prism->flat_count <= 3 && walls_are_square(prism))
        return name_by_floor(prism, FEATURE_SLOT, PROFILE_ROUND_ENDED);
    return no_name;
}

// Whether the wall ends, at an outer edge, in a face that looks in that direction.
static bool has_rim_facing(const struct brep *brep, uint32_t wall, struct vec direction)
{
    EACH_ID (index, brep->faces[wall].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (edge->convexity == CONVEX &&
            vec_dot(normal_beyond(edge, wall), direction) > NOTCH_RIM_MIN_COSINE)
            return true;
    }
    return false;
}

// Whether two walls are a V-shaped slot, and not a step. The slot leaves the stock's corners. If
// its air does not reach those, both of its walls end in faces that look the way that it opens.
//
//       ^           ^
//     __|__       __|__
//     #####'.   .'#####
//     #######'.'#######
static bool is_notch(const struct prism *prism, struct stock_cut cut)
{
    assert(prism->flat_count == 2);
    if (cut.reaches_stock)
        return cut.corners_cut == 0;

    struct vec opens = vec_unit(vec_add(prism_wall_normal(prism, 0), prism_wall_normal(prism, 1)));
    return has_rim_facing(prism->brep, prism->flat_walls[0], opens) &&
           has_rim_facing(prism->brep, prism->flat_walls[1], opens);
}

// Names an open prism with two flat walls: a V-shaped slot, or a square step.
static struct prism_name name_two_walls(const struct prism *prism, struct stock_cut cut)
{
    if (!prism_has_floor(prism) && is_notch(prism, cut))
        return name_by_floor(prism, FEATURE_SLOT, PROFILE_TRIANGULAR);

    // Parallel walls count as square too, but leave only half a turn open.
    if (walls_are_square(prism) && prism->opening > M_PI + WALL_SAME_ANGLE)
        return name_by_floor(prism, FEATURE_STEP, PROFILE_RECTANGULAR);
    return no_name;
}

// Names one flat wall on a floor by the corners that it cuts off the stock.
//
//     +-----------+     +-----------+
//     |    .######|     |       ..##|
//     |  .########|     |  ..#######|
//     |###########|     |###########|
//     +-----------+     +-----------+
//      triangular          slanted
static struct prism_name name_one_wall(const struct prism *prism, struct stock_cut cut)
{
    if (!prism_has_floor(prism))
        return no_name;
    if (cut.corners_cut == 1)
        return name_by_floor(prism, FEATURE_STEP, PROFILE_TRIANGULAR);
    if (cut.corners_cut == 2)
        return name_through_step(PROFILE_SLANTED);
    return no_name;
}

struct prism_name prism_name_open(const struct prism *prism, struct prism_air air)
{
    struct stock_cut cut = stock_cut_of(prism, air);

    if (is_two_sided_step(prism, air, cut))
        return name_through_step(PROFILE_TWO_SIDED);
    if (!air.is_convex)
        return no_name;

    if (prism->round_count)
        return name_round(prism, cut);
    if (prism->flat_count == 1)
        return name_one_wall(prism, cut);
    if (prism->flat_count == 2)
        return name_two_walls(prism, cut);
    if (prism->flat_count == 3 && walls_are_square(prism))
        return name_by_floor(prism, FEATURE_SLOT, PROFILE_RECTANGULAR);
    return no_name;
}
