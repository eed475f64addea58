#include "common/shape/exports.h"

#include "common/shape/thresholds.h"

// With more pairs of faces left than this, the parts are taken to differ.
enum { MOST_PAIRS_LEFT = 1 << 22 };

// Between millimetres, centimetres, metres and inches.
const double unit_ratios[UNIT_RATIO_COUNT] = {1,        10,         1.0 / 10,  100,      1.0 / 100,
                                              1000,     1.0 / 1000, 25.4,      1 / 25.4, 2.54,
                                              1 / 2.54, 0.0254,     1 / 0.0254};

double unit_ratio_of_areas(double a, double b)
{
    EACH_IN (ratio, unit_ratios, UNIT_RATIO_COUNT)
        if (measure_ratio(a * *ratio * *ratio, b) >= 1 - EXPORT_AREA_MARGIN)
            return *ratio;
    return 0;
}

static double free_form_share(const struct part *part)
{
    double area = 0;
    EACH_IN (face, part->faces, part->face_count)
        if (!face_type_is_analytic(face->type))
            area += face->area;
    return area / fmax(part->area, LEAST_AREA);
}

struct export_measures export_measures_of(const struct part *part)
{
    return (struct export_measures){.area = part->area,
                                    .volume = part->volume,
                                    .size = {part->size[0], part->size[1], part->size[2]},
                                    .free_form_share = free_form_share(part)};
}

bool export_measures_agree(const struct export_measures *a, const struct export_measures *b,
                           double scale)
{
    double free_share = fmax(a->free_form_share, b->free_form_share);
    double leeway = EXPORT_LEAST_LEEWAY + (1 - EXPORT_LEAST_LEEWAY) * free_share;
    if (measure_ratio(a->area * scale * scale, b->area) < 1 - leeway * EXPORT_AREA_MARGIN ||
        measure_ratio(a->volume * scale * scale * scale, b->volume) <
            1 - leeway * EXPORT_VOLUME_MARGIN)
        return false;

    // Where nearly all is free-form, the faces tell next to nothing, and the box has to agree too.
    for (size_t i = 0; i < COUNT_OF(a->size) && free_share > EXPORT_MOSTLY_FREE_FORM; i++)
        if (fabs(a->size[i] * scale - b->size[i]) > EXPORT_SIZE_MARGIN * b->size[0])
            return false;
    return true;
}

// A face without a counterpart, where the pose puts it.
struct leftover {
    const struct face *face;
    struct vec centre;
    struct vec direction; // its normal or its axis
    struct vec anchor;    // a point of its plane or its axis
    double area, radius, tube_radius;
    double reach;        // mm from its centre, within which all of it lies
    double partner_area; // of the other part's leftovers that lie on its surface, and near it
};

struct leftovers {
    struct leftover *items;
    size_t count;
};

static struct leftovers list_leftovers(struct arena *arena, const struct part *part,
                                       const bool *paired, const struct pose *pose)
{
    struct leftovers list = {0};
    for (size_t i = 0; i < part->face_count; i++) {
        const struct face *face = &part->faces[i];
        const struct face_geometry *geometry = &face->geometry;
        bool is_plane = face->type == FACE_PLANE;
        if (paired[i])
            continue;
        *ARENA_PUSH(arena, list.items, list.count) = (struct leftover){
            .face = face,
            .centre = pose_apply(pose, vec_from(face->centre)),
            .direction =
                pose_turn_direction(pose, vec_from(is_plane ? geometry->normal : geometry->axis)),
            .anchor = pose_apply(pose, vec_from(is_plane ? face->centre : geometry->axis_point)),
            .area = face->area * pose->scale * pose->scale,
            .radius = geometry->radius * pose->scale,
            .tube_radius = geometry->tube_radius * pose->scale,
            .reach = fmax(face->perimeter / 4, sqrt(face->area)) * pose->scale,
        };
    }
    return list;
}

static bool are_near(const struct leftover *a, const struct leftover *b)
{
    return vec_distance(a->centre, b->centre) <= a->reach + b->reach;
}

static bool share_surface(const struct leftover *a, const struct leftover *b, double margin)
{
    enum face_type type = a->face->type;
    if (type != b->face->type || !face_type_is_analytic(type) ||
        a->face->convexity != b->face->convexity)
        return false;

    double cosine = vec_dot(a->direction, b->direction);
    struct vec offset = vec_sub(b->anchor, a->anchor);
    if (type == FACE_PLANE)
        return cosine >= SAME_DIRECTION_COSINE && fabs(vec_dot(offset, a->direction)) <= margin;
    if (type != FACE_SPHERE && fabs(cosine) < SAME_DIRECTION_COSINE)
        return false;

    // The radius and the axis of a shallow arc are known far less well than its points.
    double shallowness = fmax(a->radius / a->reach, b->radius / b->reach);
    if (type == FACE_CYLINDER && shallowness > 1)
        margin *= shallowness * shallowness;

    // A cone's radius is that at its anchor, and so changes with that.
    double widening = 0;
    if (type == FACE_CONE)
        widening = vec_dot(offset, a->direction) * tan(a->face->geometry.half_angle * M_PI / 180);
    if (type == FACE_CONE || type == FACE_CYLINDER)
        offset = vec_across(offset, a->direction);
    return vec_length(offset) <= margin && fabs(a->radius + widening - b->radius) <= margin &&
           fabs(a->tube_radius - b->tube_radius) <= margin;
}

// Whether it goes more than half way round, as a hole or a pin does. Those are recovered reliably.
static bool is_round(const struct face *face)
{
    return face->type == FACE_CYLINDER && face->geometry.gap < EXPORT_WIDEST_GAP;
}

// Whether the face runs on into another so gently that a mesh might not show the edge.
static bool has_gentle_edge(const struct face *face)
{
    EACH_IN (neighbour, face->neighbours, face->neighbour_count)
        if (neighbour->convexity == TRANSITORY || neighbour->convexity == CONVEXITY_MIXED ||
            fabs(neighbour->angle - 180) < EXPORT_GENTLE_ANGLE)
            return true;
    return false;
}

// Whether it is a cylinder that turns as far as a fillet does, and so is no chance fit.
static bool is_arc(const struct face *face)
{
    return face->type == FACE_CYLINDER && face->geometry.gap <= 2 * M_PI - EXPORT_LEAST_ARC;
}

// Whether the other is plainly the same face with another size or in another place.
static bool is_changed_version(const struct leftover *ours, const struct leftover *other)
{
    bool are_comparable = measure_ratio(ours->area, other->area) >= EXPORT_CHANGED_AREA_RATIO ||
                          (is_arc(ours->face) && is_arc(other->face));
    return are_comparable && ours->face->type == other->face->type &&
           ours->face->convexity == other->face->convexity && other->partner_area == 0 &&
           ours->face->neighbour_count == other->face->neighbour_count &&
           fabs(vec_dot(ours->direction, other->direction)) >= SAME_DIRECTION_COSINE &&
           vec_distance(ours->centre, other->centre) <= sqrt(ours->area) / 2;
}

// Whether a face of the other part could stand for ours, or for what ours has too much or too
// little. An analytic face with sharp edges all round can only have been taken for a free-form one
// as a whole.
static bool could_stand_for(const struct leftover *other, const struct leftover *ours)
{
    if (face_type_is_analytic(ours->face->type) && !has_gentle_edge(ours->face))
        return !face_type_is_analytic(other->face->type) &&
               measure_ratio(ours->area, other->area) >= EXPORT_CHANGED_AREA_RATIO;
    return other->partner_area == 0;
}

// Whether ours is a strip that the other part has within a face beside it, since it hardly turns
// away from that. A fillet that only one of the parts has does turn away.
static bool is_strip_of(const struct leftover *other, const struct leftover *ours)
{
    double surplus = other->area - other->partner_area;
    return ours->partner_area == 0 && !is_arc(ours->face) && has_gentle_edge(ours->face) &&
           ours->area <= EXPORT_STRIP_SHARE * other->area &&
           measure_ratio(fmax(surplus, 0), ours->area) >= EXPORT_CHANGED_AREA_RATIO;
}

// Whether another face of the same part is a further piece of ours, or holds a strip of it.
static bool has_sibling(const struct leftover *ours, struct leftovers own)
{
    EACH_IN (other, own.items, own.count)
        if (other != ours && are_near(ours, other) &&
            (other->partner_area == 0 || other->partner_area == ours->partner_area))
            return true;
    return false;
}

static bool is_explained(const struct leftover *ours, struct leftovers own, struct leftovers others,
                         double sliver_area)
{
    bool has_partner = ours->partner_area > 0;
    if (!has_partner && is_round(ours->face))
        return false;
    if (fabs(ours->area - ours->partner_area) <= EXPORT_SAME_AREA * ours->area + sliver_area)
        return true;

    bool has_cause = has_partner && has_gentle_edge(ours->face) && has_sibling(ours, own);
    EACH_IN (other, others.items, others.count) {
        if (!are_near(ours, other))
            continue;
        if (!has_partner && face_type_is_analytic(ours->face->type) &&
            is_changed_version(ours, other))
            return false;
        has_cause = has_cause || could_stand_for(other, ours) || is_strip_of(other, ours);
    }
    return has_cause;
}

bool export_explains_rest(struct arena *arena, const struct overlay *overlay,
                          const struct pose *pose, const bool *a_paired, const bool *b_paired)
{
    const struct frame world = frame_along(vec_at(1, 0, 0), vec_at(0, 1, 0));
    const struct pose unmoved = {.from = world, .to = world, .scale = 1};
    struct leftovers a = list_leftovers(arena, overlay->a, a_paired, pose);
    struct leftovers b = list_leftovers(arena, overlay->b, b_paired, &unmoved);
    if (a.count * b.count > MOST_PAIRS_LEFT)
        return false;

    EACH_IN (ours, a.items, a.count) {
        EACH_IN (theirs, b.items, b.count) {
            if (are_near(ours, theirs) && share_surface(ours, theirs, overlay->margin)) {
                ours->partner_area += theirs->area;
                theirs->partner_area += ours->area;
            }
        }
    }

    double sliver_area = EXPORT_SLIVER_SHARE * overlay->b->area;
    EACH_IN (leftover, a.items, a.count)
        if (!is_explained(leftover, a, b, sliver_area))
            return false;
    EACH_IN (leftover, b.items, b.count)
        if (!is_explained(leftover, b, a, sliver_area))
            return false;
    return true;
}
