// What the stages of recognition share. recognition.h explains it.
#include "worker/analyze/features/recognition.h"

#include <assert.h>

// A dimension that a degenerate face has made negative or infinite becomes 0, which means that the
// feature does not have it.
static void round_dimensions(struct feature *feature)
{
    EACH_IN (dimension, feature->dimensions.of, DIMENSION_COUNT) {
        if (*dimension > 0 && isfinite(*dimension))
            *dimension = rounded_size(*dimension);
        else
            *dimension = 0;
    }
    EACH_IN (step, feature->steps, feature->step_count)
        *step = (struct diameter_step){.diameter = rounded_size(step->diameter),
                                       .depth = rounded_size(step->depth)};
}

// Millimetres that designers' sizes are multiples of, a sixteenth of an inch among them; and the
// multiple of its faces' slack by which a size that is measured on a mesh may be off.
static const double MESH_SIZE_STEP = 0.0025;
static const double MESH_SIZE_SLACKS = 4;

static void snap_size(double *size, double margin)
{
    double designed = MESH_SIZE_STEP * round(*size / MESH_SIZE_STEP);
    if (fabs(*size - designed) <= margin)
        *size = designed;
}

// The rounding in a mesh's file would make equal features differ in their last digit. So a size
// that is as near to a round number as its faces are uncertain becomes that number.
static void snap_sizes_of_mesh(const struct brep *brep, struct feature *feature)
{
    double margin = 0;
    EACH_ID (face, feature->faces)
        margin = fmax(margin, MESH_SIZE_SLACKS * brep_surface(brep, face)->slack);
    EACH_IN (dimension, feature->dimensions.of, DIMENSION_COUNT)
        snap_size(dimension, margin);
    EACH_IN (step, feature->steps, feature->step_count) {
        snap_size(&step->diameter, margin);
        snap_size(&step->depth, margin);
    }
}

struct feature add_feature(struct recognition *recognition, struct feature feature)
{
    assert(feature.faces.count > 0);
    if (recognition->brep->part->geometry == GEOMETRY_MESH)
        snap_sizes_of_mesh(recognition->brep, &feature);
    round_dimensions(&feature);
    feature.id = (uint32_t)recognition->feature_count + 1;
    feature.faces = ids_sorted(recognition->arena, feature.faces);
    EACH_ID (face, feature.faces) {
        assert(face < recognition->brep->face_count);
        recognition->taken[face] = true;
        recognition->owners[face] = feature.id;
        if (feature.kind == FEATURE_GROOVE || feature.kind == FEATURE_THREAD)
            recognition->in_groove[face] = true;

        // It is a wall now, whatever it looked like.
        if (!feature_is_blend(feature.kind)) {
            recognition->is_blend[face] = false;
            recognition->bevels[face].kind = BEVEL_NONE;
        }
    }

    *ARENA_PUSH(recognition->arena, recognition->features, recognition->feature_count) = feature;
    return feature;
}

void add_alternative(struct recognition *recognition, struct feature alternative)
{
    round_dimensions(&alternative);
    alternative.faces = ids_sorted(recognition->arena, alternative.faces);
    *ARENA_PUSH(recognition->arena, recognition->alternatives, recognition->alternative_count) =
        alternative;
}

struct ids free_among(const struct recognition *recognition, struct ids faces)
{
    struct ids chosen = {0};
    EACH_ID (face, faces)
        if (is_free(recognition, face))
            ids_add(recognition->arena, &chosen, face);
    return chosen;
}

struct vec point_within(const struct brep *brep, uint32_t face)
{
    const struct brep_face *mesh = &brep->faces[face];
    if (!mesh->triangle_count)
        return face_centre(brep, face);
    return triangle_centre(&mesh->triangles[mesh->triangle_count / 2]);
}

struct vec mean_normal_at(const struct brep *brep, const struct brep_loop *loop)
{
    struct vec sum = {0};
    EACH_ID (index, loop->edges) {
        const struct brep_edge *edge = &brep->edges[index];
        sum = vec_step(sum, edge->normals[edge_side(edge, loop->face)], edge->length);
    }
    return vec_unit(sum);
}

bool is_inner_corner(const struct brep *brep, const struct brep_edge *edge)
{
    if (edge->convexity != TRANSITORY)
        return edge->convexity == CONCAVE;
    return brep_surface(brep, edge->faces[0])->convexity == CONCAVE ||
           brep_surface(brep, edge->faces[1])->convexity == CONCAVE;
}

bool is_on_any_inner_loop(const struct brep *brep, const struct brep_edge *edge)
{
    return brep->loops[edge->loops[0]].inner || brep->loops[edge->loops[1]].inner;
}

bool is_along_frame(const struct brep *brep, struct vec direction)
{
    EACH_IN (axis, brep->frame.axes, 3)
        if (directions_parallel(*axis, direction))
            return true;
    return false;
}

struct vec frame_axis_across(const struct brep *brep, struct vec direction)
{
    struct vec best = brep->frame.axes[0];
    EACH_IN (axis, brep->frame.axes, 3)
        if (fabs(vec_dot(*axis, direction)) < fabs(vec_dot(best, direction)) - SAME_DIRECTION)
            best = *axis;
    return best;
}

struct span radial_span(const struct brep *brep, struct ids faces, const struct surface *about)
{
    struct span span = span_empty();
    EACH_ID (face, faces)
        EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count)
            span_include(&span, vec_length(surface_radial(about, *point)));
    return span;
}

double extent_along(const struct brep *brep, struct ids faces, struct vec direction)
{
    return span_length(brep_span(brep, faces, direction));
}

bool lists_face(struct ids faces, uint32_t face)
{
    EACH_ID (listed, faces)
        if (listed == face)
            return true;
    return false;
}

struct ids faces_without(struct arena *arena, struct ids faces, struct ids left_out)
{
    struct ids rest = {0};
    EACH_ID (face, faces)
        if (!ids_has(left_out, face))
            ids_add(arena, &rest, face);
    return rest;
}
