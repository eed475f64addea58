// Names a set of hollow faces as walls along one direction, perhaps with a floor. In a block, the
// air before the faces is followed out to the stock: material in it means that a wall was lost.
#include "worker/analyze/features/state.h"

enum { MOST_WALLS = 64 };

// The sine of the most draft that a closed wall may have; and radians between angles that are
// equal.
static const double most_draft = 0.18, same_angle = 0.01;

struct prism {
    struct recognition *recognition;
    struct ids faces;
    uint32_t sheets[MOST_WALLS]; // one face of each, but for fillets
    size_t sheet_count;
    struct vec axis; // out of the floor
    long floor;
    uint32_t planes[MOST_WALLS], cylinders[MOST_WALLS]; // the walls
    size_t plane_count, cylinder_count;
    double gap; // the widest angle in which no wall's normal points
};

static const struct surface *surface_of(const struct prism *prism, uint32_t face)
{
    return brep_surface(prism->recognition->brep, face);
}

// Bounds the volume by the air before a face. A cylinder gives tangents, drawn in past its mesh.
static void add_air(const struct brep *brep, uint32_t index, struct volume *volume)
{
    const double chord_margin = 0.06, tangent_step = 0.95;
    const struct brep_face *face = &brep->faces[index];
    const struct surface *surface = &face->surface;
    size_t first = volume->count;
    if (surface->type == FACE_PLANE) {
        EACH_IN (side, volume->sides, volume->count)
            if (vec_distance(side->normal, surface->axis) < SAME_DIRECTION &&
                fabs(vec_dot(surface->origin, side->normal) - side->offset) < SAME_PLACE)
                return;
        volume_bound(volume, surface->axis, vec_dot(surface->origin, surface->axis));
    }
    EACH_IN (point, face->points,
             surface->type != FACE_PLANE && face_type_is_analytic(surface->type) ? face->point_count
                                                                                 : 0) {
        struct vec normal;
        bool fresh = true;
        surface_foot(surface, *point, &normal);
        for (size_t i = first; i < volume->count; i++)
            fresh &= vec_dot(volume->sides[i].normal, normal) < tangent_step;
        if (fresh)
            volume_bound(volume, normal,
                         vec_dot(*point, normal) +
                             chord_margin *
                                 (surface->type == FACE_TORUS ? surface->tube : surface->radius));
    }
}

static bool hides(const struct brep *brep, struct ids walls, struct ids others)
{
    EACH_ID (wall, walls) {
        const struct surface *surface = brep_surface(brep, wall);
        if (surface->type == FACE_PLANE &&
            brep_span(brep, others, surface->axis).low <
                vec_dot(surface->origin, surface->axis) - 10 * FIT_MARGIN)
            return true;
        if (surface->type != FACE_PLANE && face_type_is_analytic(surface->type)) {
            struct vec normal,
                foot = surface_foot(surface, vec_from(brep->part->faces[wall].centre), &normal);
            if (brep_span(brep, others, normal).low < vec_dot(foot, normal) - 10 * FIT_MARGIN)
                return true;
        }
    }
    return false;
}

// The air before the faces, as far as they reach along the frame and along each wall.
static bool is_empty_between(struct recognition *recognition, struct ids faces,
                             const struct frame *frame)
{
    const struct brep *brep = recognition->brep;
    struct volume volume = {.count = 0};
    EACH_ID (face, faces)
        add_air(brep, face, &volume);
    EACH_IN (axis, frame->axes, 3) {
        struct span span = brep_span(brep, faces, *axis);
        // Pieces of one plane have no air between them but a film.
        volume_confine(
            &volume, *axis,
            span_length(span) > 20 * FIT_MARGIN
                ? span
                : (struct span){span.low - 20 * FIT_MARGIN, span.high + 20 * FIT_MARGIN});
    }
    return space_is_empty(recognition->space, &volume);
}

// A point a little way into the air before a face.
static struct vec before(const struct brep *brep, uint32_t index)
{
    const struct triangle *largest = brep->faces[index].triangles;
    EACH_IN (triangle, brep->faces[index].triangles, brep->faces[index].triangle_count)
        largest = vec_length(triangle_area(triangle)) > vec_length(triangle_area(largest))
                      ? triangle
                      : largest;
    return largest ? vec_step(triangle_centre(largest), vec_unit(triangle_area(largest)),
                              1e-3 * brep->part->size[0])
                   : vec_from(brep->part->faces[index].centre);
}

bool face_each_other(struct recognition *recognition, struct ids a, struct ids b)
{
    const struct brep *brep = recognition->brep;
    if (a.count > MOST_WALLS || b.count > MOST_WALLS || hides(brep, a, b) || hides(brep, b, a))
        return false;
    double thin = 10 * SAME_PLACE + 1e-4 * brep->part->size[0];
    EACH_ID (ours, a)
        EACH_ID (theirs, b) {
            struct vec from = before(brep, ours), to = before(brep, theirs);
            struct frame line = frame_along(vec_unit(vec_sub(to, from)), vec_at(0, 0, 0));
            struct volume sight = {.count = 0};
            volume_confine(&sight, line.axes[0],
                           (struct span){vec_dot(from, line.axes[0]), vec_dot(to, line.axes[0])});
            EACH_IN (side, line.axes + 1, 2)
                volume_confine(
                    &sight, *side,
                    (struct span){vec_dot(from, *side) - thin, vec_dot(from, *side) + thin});
            if (!space_is_empty(recognition->space, &sight))
                return false;
        }
    return true;
}

// Whether the air before the faces is empty all the way out to the stock.
static bool is_clear(const struct prism *prism, struct ids faces)
{
    struct recognition *recognition = prism->recognition;
    struct volume volume = {.count = 0};
    for (size_t i = 0; i < 3; i++)
        volume_confine(&volume, recognition->brep->frame.axes[i],
                       (struct span){recognition->box[i].low - 1, recognition->box[i].high + 1});
    EACH_ID (face, faces)
        add_air(recognition->brep, face, &volume);
    return space_is_empty(recognition->space, &volume);
}

static double widest_gap(const struct prism *prism)
{
    const struct brep *brep = prism->recognition->brep;
    struct frame frame = frame_along(prism->axis, vec_at(0, 0, 0));
    struct volume air = {.count = 0};
    struct keyed angles[MOST_HALF_SPACES];
    size_t count = 0;
    EACH_ID (face, prism->faces)
        if (!prism->recognition->blend[face])
            add_air(brep, face, &air);
    EACH_IN (side, air.sides, air.count)
        if (fabs(vec_dot(side->normal, prism->axis)) < 0.5)
            angles[count++] = (struct keyed){
                atan2(vec_dot(side->normal, frame.axes[2]), vec_dot(side->normal, frame.axes[1])),
                0};
    keyed_sort(angles, count);
    double gap = count ? angles[0].key + 2 * M_PI - angles[count - 1].key : 2 * M_PI;
    for (size_t i = 1; i < count; i++)
        gap = fmax(gap, angles[i].key - angles[i - 1].key);
    return gap;
}

static bool is_closed(const struct prism *prism)
{
    return prism->gap < M_PI - same_angle;
}

// Sorts the faces into a floor and walls, if they are that.
static bool stand_along(struct prism *prism, struct vec axis, long floor)
{
    bool drafted = false;
    prism->axis = axis;
    prism->floor = floor;
    prism->plane_count = prism->cylinder_count = 0;
    EACH_IN (face, prism->sheets, prism->sheet_count) {
        const struct surface *surface = surface_of(prism, *face);
        if (*face == floor)
            continue;
        if (surface->type == FACE_PLANE && fabs(vec_dot(surface->axis, axis)) < most_draft)
            prism->planes[prism->plane_count++] = *face;
        else if ((surface->type == FACE_CYLINDER ||
                  (surface->type == FACE_CONE && sin(surface->half_angle) < most_draft)) &&
                 directions_parallel(surface->axis, axis))
            prism->cylinders[prism->cylinder_count++] = *face;
        else
            return false;
        drafted |= surface->type == FACE_CONE ||
                   (surface->type == FACE_PLANE && !directions_square(surface->axis, axis));
    }
    prism->gap = widest_gap(prism);
    return !drafted || (floor >= 0 && is_closed(prism));
}

static bool stand_without_floor(struct prism *prism)
{
    const struct surface *first = surface_of(prism, prism->sheets[0]);
    EACH_IN (face, prism->sheets, prism->sheet_count)
        if (surface_of(prism, *face)->type == FACE_CYLINDER)
            return stand_along(prism, surface_of(prism, *face)->axis, -1);
    EACH_IN (face, prism->sheets, prism->sheet_count)
        if (!directions_parallel(first->axis, surface_of(prism, *face)->axis))
            return stand_along(
                prism, vec_unit(vec_cross(first->axis, surface_of(prism, *face)->axis)), -1);
    return false;
}

// The floor lies along the part's frame if any can, and is the largest that can.
static bool stand_on_floor(struct prism *prism)
{
    const struct brep *brep = prism->recognition->brep;
    struct keyed floors[MOST_WALLS];
    size_t count = 0;
    EACH_IN (sheet, prism->sheets, prism->sheet_count) {
        double area = 0;
        EACH_ID (face, prism->faces)
            area += brep->faces[face].sheet == brep->faces[*sheet].sheet
                        ? brep->part->faces[face].area
                        : 0;
        if (surface_of(prism, *sheet)->type == FACE_PLANE)
            floors[count++] = (struct keyed){
                -area - (is_aligned(prism->recognition, surface_of(prism, *sheet)->axis)
                             ? brep->part->area
                             : 0),
                *sheet};
    }
    keyed_sort(floors, count);
    EACH_IN (floor, floors, count)
        if (stand_along(prism, surface_of(prism, floor->id)->axis, floor->id))
            return true;
    return false;
}

static bool find_axis(struct prism *prism)
{
    const struct recognition *recognition = prism->recognition;
    if (!stand_without_floor(prism))
        return stand_on_floor(prism);
    // In a block, planes that run askew are a floor with a slanted wall, if one of them is level.
    if (recognition->block && !is_aligned(recognition, prism->axis) && stand_on_floor(prism) &&
        is_aligned(recognition, prism->axis))
        return true;
    return stand_without_floor(prism);
}

static double angle_between(const struct prism *prism, size_t i, size_t j)
{
    struct vec a = vec_unit(vec_across(surface_of(prism, prism->planes[i])->axis, prism->axis)),
               b = vec_unit(vec_across(surface_of(prism, prism->planes[j])->axis, prism->axis));
    return atan2(vec_length(vec_cross(a, b)), vec_dot(a, b));
}

static bool walls_turn_by(const struct prism *prism, double step)
{
    for (size_t i = 0; i < prism->plane_count; i++)
        for (size_t j = 0; j < i; j++)
            if (fabs(remainder(angle_between(prism, i, j), step)) > same_angle ||
                angle_between(prism, i, j) < same_angle)
                return false;
    return true;
}

// Of a pocket or a passage, which may have lost some walls.
static enum profile closed_profile(const struct prism *prism)
{
    if (prism->cylinder_count)
        return prism->cylinder_count <= 2 && prism->plane_count <= 2 && walls_turn_by(prism, M_PI)
                   ? PROFILE_ROUND_ENDED
                   : PROFILE_OTHER;
    if (prism->plane_count >= 2 && walls_turn_by(prism, M_PI / 2) &&
        (is_closed(prism) ||
         is_aligned(prism->recognition, surface_of(prism, prism->planes[0])->axis) ||
         !walls_turn_by(prism, M_PI)))
        return PROFILE_RECTANGULAR;
    if (prism->plane_count >= 2 && walls_turn_by(prism, M_PI / 3) &&
        !walls_turn_by(prism, 2 * M_PI / 3))
        return PROFILE_HEXAGONAL;
    return prism->plane_count == 2 || (prism->plane_count == 3 && is_closed(prism))
               ? PROFILE_TRIANGULAR
               : PROFILE_OTHER;
}

// How many of the four corners of the stock, seen along the axis, the walls have cut off.
static size_t corners_cut(const struct prism *prism)
{
    const struct recognition *recognition = prism->recognition;
    size_t count = 0;
    for (unsigned corner = 0; corner < 8; corner++) {
        struct vec point = {0};
        bool inside = true;
        for (size_t i = 0; i < 3; i++)
            point = vec_step(point, recognition->brep->frame.axes[i],
                             corner >> i & 1 ? recognition->box[i].high : recognition->box[i].low);
        EACH_IN (wall, prism->sheets, prism->sheet_count) {

            const struct surface *surface = surface_of(prism, *wall);
            inside &=
                *wall == prism->floor ||
                (surface->type == FACE_PLANE
                     ? vec_dot(vec_sub(point, surface->origin), surface->axis)
                     : surface->radius - vec_length(surface_radial(surface, point))) > FIT_MARGIN;
        }
        count += inside;
    }
    return count / 2;
}

static bool lies_within_stock(const struct prism *prism, const struct surface *cylinder)
{
    for (size_t i = 0; i < 3; i++) {
        struct vec axis = prism->recognition->brep->frame.axes[i];
        double at = vec_dot(cylinder->origin, axis);
        if (!directions_parallel(axis, cylinder->axis) &&
            (at - cylinder->radius < prism->recognition->box[i].low ||
             at + cylinder->radius > prism->recognition->box[i].high))
            return false;
    }
    return true;
}

static size_t aligned_walls(const struct prism *prism)
{
    size_t count = 0;
    EACH_IN (wall, prism->planes, prism->plane_count)
        count += is_aligned(prism->recognition, surface_of(prism, *wall)->axis);
    return count;
}

static bool name(struct feature *feature, enum feature_kind kind, enum profile profile,
                 bool through)
{
    feature->kind = kind;
    feature->profile = profile;
    feature->through = through;
    return true;
}

// Whether the two walls of a V end in faces that look the same way.
static bool is_notch(const struct prism *prism)
{
    const struct brep *brep = prism->recognition->brep;
    struct vec opening = vec_unit(vec_add(surface_of(prism, prism->planes[0])->axis,
                                          surface_of(prism, prism->planes[1])->axis));
    size_t rims = 0;
    EACH_IN (wall, prism->planes, 2) {
        bool has_rim = false;
        EACH_ID (index, brep->faces[*wall].edges)
            has_rim |= brep->edges[index].convexity == CONVEX &&
                       vec_dot(brep->edges[index].normals[!edge_side(&brep->edges[index], *wall)],
                               opening) > 0.85;
        rims += has_rim;
    }
    return rims == 2;
}

static bool name_open(const struct prism *prism, bool convex, bool clear, struct feature *feature)
{
    bool through = prism->floor < 0, square = walls_turn_by(prism, M_PI / 2),
         in_stock = prism->recognition->block && clear;
    size_t planes = prism->plane_count, corners = in_stock ? corners_cut(prism) : 0;
    if (!through && planes == 2 && !prism->cylinder_count && in_stock && !aligned_walls(prism) &&
        (!convex || corners ||
         (angle_between(prism, 0, 1) < M_PI / 2 && !walls_turn_by(prism, M_PI / 3))))
        return name(feature, FEATURE_STEP, PROFILE_TWO_SIDED, true);
    if (!convex)
        return false;
    if (prism->cylinder_count == 1 && !planes &&
        (corners == 1 || (!through && prism->gap > 1.4 * M_PI)))
        return name(feature, FEATURE_STEP, PROFILE_CIRCULAR, through);
    if (prism->cylinder_count == 1 && !planes && through)
        return (in_stock || prism->gap < 1.6 * M_PI) &&
               name(feature, FEATURE_SLOT, PROFILE_CIRCULAR, true);
    if (prism->cylinder_count)
        return prism->cylinder_count + planes <= 3 && square &&
               name(feature, FEATURE_SLOT, PROFILE_ROUND_ENDED, through);
    if (planes == 3 && square)
        return name(feature, FEATURE_SLOT, PROFILE_RECTANGULAR, through);
    if (planes == 2 && through && (in_stock ? !corners : is_notch(prism)))
        return name(feature, FEATURE_SLOT, PROFILE_TRIANGULAR, true);
    if (planes == 2 && square && prism->gap > M_PI + same_angle)
        return name(feature, FEATURE_STEP, PROFILE_RECTANGULAR, through);
    if (planes == 1 && !through && (corners == 1 || corners == 2))
        return name(feature, FEATURE_STEP, corners == 1 ? PROFILE_TRIANGULAR : PROFILE_SLANTED,
                    corners == 2);
    return false;
}

static void measure(const struct prism *prism, struct feature *feature)
{
    const struct brep *brep = prism->recognition->brep;
    struct vec across = {0}, opening = {0};
    double largest = 0, *size = feature->dimensions.of;
    EACH_ID (face, prism->faces) {
        struct vec normal = {0};
        EACH_IN (triangle, brep->faces[face].triangles, brep->faces[face].triangle_count)
            normal = vec_add(normal, vec_across(triangle_area(triangle), prism->axis));
        if (brep_surface(brep, face)->type == FACE_PLANE &&
            !directions_parallel(brep_surface(brep, face)->axis, prism->axis) &&
            vec_length(normal) > largest) {
            largest = vec_length(normal);
            across = brep_surface(brep, face)->axis;
        }
    }
    EACH_IN (wall, prism->planes, prism->plane_count)
        opening = vec_add(opening, surface_of(prism, *wall)->axis);
    EACH_IN (wall, prism->cylinders, prism->plane_count ? 0 : prism->cylinder_count)
        opening = vec_sub(
            opening, surface_radial(surface_of(prism, *wall), brep_centre(brep, prism->faces)));
    // A round step has no wall to be measured along, so it takes the stock's sides.
    EACH_IN (axis, brep->frame.axes,
             feature->kind == FEATURE_STEP && prism->floor >= 0 && !prism->plane_count ? 3 : 0)
        opening = directions_square(*axis, prism->axis) ? *axis : opening;
    // An open prism is cut from the side: a slot through its opening, a step onto its larger face.
    bool sideways = prism->floor < 0 && !is_closed(prism) && feature->kind != FEATURE_PASSAGE;
    struct frame frame =
        sideways
            ? frame_along(vec_unit(feature->kind == FEATURE_SLOT || !largest ? opening : across),
                          prism->axis)
            : frame_along(prism->axis, largest ? across : opening);
    double first = span_length(brep_span(brep, prism->faces, frame.axes[1])),
           second = span_length(brep_span(brep, prism->faces, frame.axes[2]));
    size[DIMENSION_DEPTH] = span_length(brep_span(brep, prism->faces, frame.axes[0]));
    size[DIMENSION_LENGTH] = sideways ? first : fmax(first, second);
    size[DIMENSION_WIDTH] = sideways ? second : fmin(first, second);
    size[DIMENSION_RADIUS] =
        prism->cylinder_count ? surface_of(prism, prism->cylinders[0])->radius : 0;
    vec_store(vec_scale(frame.axes[0], -1), feature->direction);
}

// A plane that cuts an edge off the stock.
static bool name_chamfer(const struct prism *prism, struct feature *feature)
{
    const struct brep *brep = prism->recognition->brep;
    const struct surface *plane = surface_of(prism, prism->sheets[0]);
    EACH_IN (axis, brep->frame.axes, 3)
        if (directions_square(*axis, plane->axis) && !is_aligned(prism->recognition, plane->axis) &&
            is_clear(prism, prism->faces)) {
            struct vec local = frame_coordinates(&brep->frame, plane->axis);
            feature->dimensions.of[DIMENSION_WIDTH] =
                span_length(brep_span(brep, prism->faces, vec_cross(*axis, plane->axis)));
            feature->dimensions.of[DIMENSION_ANGLE] =
                acos(fmax(fabs(local.x), fmax(fabs(local.y), fabs(local.z)))) * 180 / M_PI;
            vec_store(vec_scale(plane->axis, -1), feature->direction);
            return name(feature, FEATURE_CHAMFER, PROFILE_NONE, false);
        }
    return false;
}

// Whether another feature borders it, and so may have taken one of its walls.
static bool is_cut(const struct prism *prism)
{
    const struct recognition *recognition = prism->recognition;
    struct ids own = ids_sorted(recognition->arena, prism->faces);
    EACH_ID (face, own)
        EACH_ID (edge, recognition->brep->faces[face].edges) {
            uint32_t other = edge_beyond(&recognition->brep->edges[edge], face);
            if (!recognition->on_stock[other] && !recognition->raised[other] &&
                !ids_has(own, other))
                return true;
        }
    return false;
}

// A step that comes to a point is two cuts, each of which has to be clear.
static bool is_clear_wall_by_wall(const struct prism *prism)
{
    bool clear = prism->floor >= 0 && prism->plane_count == 2;
    for (size_t i = 0; i < 2 && clear; i++)
        clear = is_clear(prism,
                         (struct ids){(uint32_t[]){(uint32_t)prism->floor, prism->planes[i]}, 2});
    return clear;
}

// Walls that do not all face each other close a pocket only if they ring its floor.
static bool ring_the_floor(const struct prism *prism)
{
    const struct brep *brep = prism->recognition->brep;
    if (prism->floor < 0)
        return false;
    EACH_ID (index, brep->faces[prism->floor].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (!edge_is_hollow(brep, edge) &&
            !brep->loops[edge->loops[edge_side(edge, (uint32_t)prism->floor)]].inner)
            return false;
    }
    return true;
}

static bool list_sheets(struct prism *prism)
{
    const struct brep *brep = prism->recognition->brep;
    EACH_ID (face, prism->faces) {
        bool fresh = !prism->recognition->blend[face];
        EACH_IN (known, prism->sheets, prism->sheet_count)
            fresh &= brep->faces[*known].sheet != brep->faces[face].sheet;
        if (fresh && prism->sheet_count == MOST_WALLS)
            return false;
        if (fresh)
            prism->sheets[prism->sheet_count++] = face;
    }
    return prism->sheet_count > 0;
}

struct reading read_prism(struct recognition *recognition, struct ids faces, bool flared)
{
    struct prism prism = {.recognition = recognition, .faces = faces};
    struct reading reading = {.feature.faces = faces};
    struct feature *feature = &reading.feature;
    if (!list_sheets(&prism))
        return reading;
    if (prism.sheet_count == 1 && surface_of(&prism, prism.sheets[0])->type == FACE_PLANE) {
        reading.named = reading.whole = recognition->block && name_chamfer(&prism, feature);
        return reading;
    }
    if (!find_axis(&prism))
        return reading;
    bool convex = (flared && prism.sheet_count <= 7) || !hides(recognition->brep, faces, faces),
         closed = is_closed(&prism) && (convex || ring_the_floor(&prism));
    bool cut = recognition->block && is_cut(&prism);
    bool clear =
        (closed && !cut) || (convex ? is_clear(&prism, faces) : is_clear_wall_by_wall(&prism));
    const struct surface *round = prism.cylinder_count == 1 && !prism.plane_count
                                      ? surface_of(&prism, prism.cylinders[0])
                                      : NULL;
    if (round && round->type == FACE_CYLINDER && round->convexity == CONCAVE && cut &&
        lies_within_stock(&prism, round) && (prism.floor < 0 || !clear)) {
        reading.feature = hole_of(recognition, faces);
        reading.named = true;
        return reading;
    }
    reading.named = !closed && name_open(&prism, convex, clear, feature);
    // Square walls that merely open into something else are a slot or a step as they stand.
    bool lost_a_wall =
        !closed && convex && cut &&
        (!reading.named ||
         (!clear && (feature->kind == FEATURE_STEP || feature->profile != PROFILE_RECTANGULAR)));
    reading.whole = clear && !lost_a_wall;
    if (closed || lost_a_wall)
        reading.named = name(feature, prism.floor < 0 ? FEATURE_PASSAGE : FEATURE_POCKET,
                             convex ? closed_profile(&prism) : PROFILE_OTHER, prism.floor < 0);
    else if (reading.named && !clear)
        reading.named = is_empty_between(
            recognition, faces,
            (struct frame[]){frame_along(prism.axis, prism.plane_count
                                                         ? surface_of(&prism, prism.planes[0])->axis
                                                         : vec_at(0, 0, 0))});
    reading.whole &= reading.named;
    reading.may_be_closed = reading.named && !clear && !closed && !lost_a_wall;
    if (reading.named)
        measure(&prism, feature);
    return reading;
}
