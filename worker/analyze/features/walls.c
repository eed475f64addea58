// What the stages share about walls: faces that run along one axis. recognition.h declares it.
#include "worker/analyze/features/recognition.h"

bool runs_along(const struct brep_edge *edge, struct vec direction)
{
    struct vec way = vec_unit(vec_sub(edge->points[edge->point_count - 1], edge->points[0]));
    return edge->curve == CURVE_LINE && vec_length(vec_cross(way, direction)) < WALL_SAME_ANGLE;
}

bool is_upright_round(const struct surface *surface, struct vec up)
{
    bool is_steep = surface->type == FACE_CYLINDER ||
                    (surface->type == FACE_CONE && sin(surface->half_angle) < WALL_MAX_DRAFT);
    return is_steep && vec_length(vec_cross(surface->axis, up)) < UPRIGHT_MAX_SINE;
}

bool runs_on_sideways(const struct brep *brep, uint32_t face)
{
    if (brep_surface(brep, face)->type == FACE_PLANE)
        return false;

    EACH_ID (index, brep->faces[face].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (edge->convexity == TRANSITORY && edge->curve == CURVE_LINE)
            return true;
    }
    return false;
}

// A spline is judged by its mesh, on the whole, since a thin triangle may lie any way.
double sine_of_lean(const struct brep *brep, uint32_t index, struct vec axis)
{
    const struct brep_face *face = &brep->faces[index];
    const struct surface *surface = &face->surface;
    if (surface->type == FACE_PLANE)
        return fabs(vec_dot(surface->axis, axis));
    if (surface->type == FACE_CYLINDER || surface->type == FACE_CONE)
        return vec_length(vec_cross(surface->axis, axis)) + sin(surface->half_angle);

    double leaning = 0;
    double area = LEAST_DIVISOR;
    EACH_IN (triangle, face->triangles, face->triangle_count) {
        leaning += fabs(vec_dot(triangle_area(triangle), axis));
        area += vec_length(triangle_area(triangle));
    }
    return leaning / area;
}

bool are_upright(const struct brep *brep, struct ids faces, struct vec axis, double most_sine)
{
    EACH_ID (face, faces)
        if (sine_of_lean(brep, face, axis) > most_sine)
            return false;
    return true;
}

// The axis is that of a cylinder, or else the direction of one of the largest face's straight
// edges.
bool find_wall_axis(const struct brep *brep, struct ids faces, struct vec *axis)
{
    EACH_ID (face, faces) {
        if (brep_surface(brep, face)->type == FACE_CYLINDER) {
            *axis = brep_surface(brep, face)->axis;
            return are_upright(brep, faces, *axis, WALL_MAX_ERROR);
        }
    }

    size_t tried = 0;
    EACH_ID (index, brep->faces[faces.items[0]].edges) {
        const struct brep_edge *edge = &brep->edges[index];
        if (edge->curve != CURVE_LINE || tried++ >= CHAMFER_MAX_EDGES)
            continue;
        *axis = vec_unit(vec_sub(edge->points[edge->point_count - 1], edge->points[0]));
        if (are_upright(brep, faces, *axis, WALL_MAX_ERROR))
            return true;
    }
    return false;
}

struct frame frame_of_walls(const struct brep *brep, struct ids walls, struct vec up)
{
    EACH_ID (wall, walls) {
        const struct surface *surface = brep_surface(brep, wall);
        if (surface->type == FACE_PLANE && fabs(vec_dot(surface->axis, up)) < WALL_MAX_AXIS_COSINE)
            return frame_along(up, surface->axis);
    }
    return frame_along(up, frame_axis_across(brep, up));
}

void measure_outline(const struct brep *brep, struct ids faces, struct frame frame,
                     struct feature *feature)
{
    double first = extent_along(brep, faces, frame.axes[1]);
    double second = extent_along(brep, faces, frame.axes[2]);
    feature->dimensions.of[DIMENSION_LENGTH] = fmax(first, second);
    feature->dimensions.of[DIMENSION_WIDTH] = fmin(first, second);
    vec_store(vec_scale(frame.axes[0], -1), feature->direction);
}
