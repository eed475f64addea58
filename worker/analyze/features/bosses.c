// Names and measures a boss or a rib whose faces are known. Its profile is its outline, seen from
// above, and is told by counting its walls.
#include "worker/analyze/features/recognition.h"

struct walls {
    size_t flat;   // planes, other than tops
    size_t square; // those of the planes that are parallel or square to the largest
    size_t curved; // all other faces
    size_t round;  // those of the curved faces that turn about an upright axis
    // Its first axis points up, and its second follows the normal of the largest flat wall.
    struct frame frame;
};

static bool is_flat_wall(const struct surface *surface, struct vec up)
{
    return surface->type == FACE_PLANE && !directions_parallel(surface->axis, up);
}

static bool is_round_wall(const struct surface *surface, struct vec up)
{
    return face_type_is_analytic(surface->type) &&
           (surface->type == FACE_SPHERE || directions_parallel(surface->axis, up));
}

// Without a flat wall, only the frame's first axis means anything.
static struct frame frame_of_boss(const struct brep *brep, struct ids faces, struct vec up)
{
    struct vec normal = {0};
    double largest_area = 0;

    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (is_flat_wall(surface, up) && is_clearly_more(face_area(brep, face), largest_area)) {
            largest_area = face_area(brep, face);
            normal = surface->axis;
        }
    }
    return frame_along(up, normal);
}

static struct walls count_walls(const struct brep *brep, struct ids faces, struct vec up)
{
    struct walls walls = {.frame = frame_of_boss(brep, faces, up)};

    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (is_flat_wall(surface, up)) {
            walls.flat++;
            if (directions_square(surface->axis, walls.frame.axes[1]) ||
                directions_square(surface->axis, walls.frame.axes[2]))
                walls.square++;
        } else if (surface->type != FACE_PLANE) {
            walls.curved++;
            if (is_round_wall(surface, up))
                walls.round++;
        }
    }
    return walls;
}

static enum profile profile_of(const struct walls *walls)
{
    if (walls->flat == 0 && walls->round == walls->curved)
        return PROFILE_CIRCULAR;
    if (walls->flat == 2 && walls->round == 2)
        return PROFILE_ROUND_ENDED;
    if (walls->curved > 0)
        return PROFILE_OTHER;

    if (walls->flat == 3)
        return PROFILE_TRIANGULAR;
    if (walls->flat == 4 && walls->square == 4)
        return PROFILE_RECTANGULAR;
    if (walls->flat == 6 && walls->square == 2)
        return PROFILE_HEXAGONAL;
    return PROFILE_OTHER;
}

// The diameter of a circular boss where it is widest.
static double widest_diameter(const struct brep *brep, struct ids faces, struct vec up)
{
    double diameter = 0;
    EACH_ID (face, faces) {
        const struct surface *surface = brep_surface(brep, face);
        if (surface->type == FACE_PLANE)
            continue;

        // A sphere's own axis may point anywhere.
        struct surface upright = {.origin = surface->origin, .axis = up};
        diameter = fmax(diameter, 2 * radial_span(brep, one_face(&face), &upright).high);
    }
    return diameter;
}

static struct feature measure_boss(const struct brep *brep, struct ids faces,
                                   const struct walls *walls)
{
    struct vec up = walls->frame.axes[0];
    struct feature boss = {.kind = FEATURE_BOSS, .profile = profile_of(walls), .faces = faces};
    double *dimensions = boss.dimensions.of;

    dimensions[DIMENSION_HEIGHT] = extent_along(brep, faces, up);
    if (boss.profile == PROFILE_CIRCULAR)
        dimensions[DIMENSION_DIAMETER] = widest_diameter(brep, faces, up);
    if (walls->flat) {
        double first = extent_along(brep, faces, walls->frame.axes[1]);
        double second = extent_along(brep, faces, walls->frame.axes[2]);
        dimensions[DIMENSION_LENGTH] = fmax(first, second);
        dimensions[DIMENSION_WIDTH] = fmin(first, second);
    }

    vec_store(vec_scale(up, -1), boss.direction);
    return boss;
}

static bool is_slender(const struct feature *boss)
{
    double length = boss->dimensions.of[DIMENSION_LENGTH];
    double width = boss->dimensions.of[DIMENSION_WIDTH];
    return length >= RIB_MIN_SLENDERNESS * width * (1 - RIB_SLENDERNESS_ROUNDING);
}

// Every rib can also be read as a boss.
static void add_as_rib(struct recognition *recognition, struct feature boss)
{
    add_alternative(recognition, boss);
    boss.kind = FEATURE_RIB;
    add_feature(recognition, boss);
}

void add_boss(struct recognition *recognition, struct ids faces, struct vec up)
{
    struct walls walls = count_walls(recognition->brep, faces, up);
    struct feature boss = measure_boss(recognition->brep, faces, &walls);

    if (walls.flat >= 2 && is_slender(&boss))
        add_as_rib(recognition, boss);
    else
        add_feature(recognition, boss);
}

void add_rib(struct recognition *recognition, struct ids faces, struct vec up)
{
    struct walls walls = count_walls(recognition->brep, faces, up);
    add_as_rib(recognition, measure_boss(recognition->brep, faces, &walls));
}
