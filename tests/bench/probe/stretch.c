#include "tests/bench/probe/stretch.h"

// The sine up to which a face counts as running along an axis.
static const double ALONG = 1e-4;

// Two ends of faces leave room for a seam if they are this share of the part's length apart.
static const double LEAST_ROOM_SHARE = 0.01;

// Each axis gets seams in up to so many of its widest gaps.
enum { MOST_SEAMS_OF_AN_AXIS = 4 };

static bool runs_along(const struct face *face, struct vec axis)
{
    if (face->type == FACE_PLANE)
        return fabs(vec_dot(vec_from(face->geometry.normal), axis)) < ALONG;
    bool is_extruded = face->type == FACE_CYLINDER || !face_type_is_analytic(face->type);
    return is_extruded && fabs(vec_dot(vec_from(face->geometry.axis), axis)) > 1 - ALONG * ALONG;
}

// One axis of one part.
struct survey {
    const struct part *part;
    const struct mesh *mesh;
    size_t axis;
    struct vec direction;
    struct span *reaches; // of each face
    const struct seam_list *earlier;
};

// Reads a triangle, and gives the index of its face.
static size_t read_triangle(const struct survey *survey, size_t index, struct triangle *triangle)
{
    uint32_t id;
    *triangle = mesh_triangle(survey->mesh, index, &id);
    const struct face *face = part_face(survey->part, id);
    return (size_t)((face ? face : part_member(survey->part, id)) - survey->part->faces);
}

static void measure_reaches(struct survey *survey)
{
    EACH_IN (reach, survey->reaches, survey->part->face_count)
        *reach = span_empty();
    for (size_t i = 0; i < mesh_triangle_count(survey->mesh); i++) {
        struct triangle triangle;
        struct span *reach = &survey->reaches[read_triangle(survey, i, &triangle)];
        span_include(reach, vec_dot(triangle.a, survey->direction));
        span_include(reach, vec_dot(triangle.b, survey->direction));
        span_include(reach, vec_dot(triangle.c, survey->direction));
    }
}

static bool is_cut(struct span reach, double at)
{
    return reach.low < at && at < reach.high;
}

static bool is_seam(const struct survey *survey, double at)
{
    for (size_t i = 0; i < survey->part->face_count; i++)
        if (is_cut(survey->reaches[i], at) &&
            !runs_along(&survey->part->faces[i], survey->direction))
            return false;
    return true;
}

// Adds the line in which the seam cuts a triangle to its face's section, and to the seam's area.
static void cut_triangle(const struct survey *survey, struct seam *seam,
                         const struct triangle *triangle, struct seam_face *face)
{
    const struct vec direction = survey->direction;
    const struct vec corners[] = {triangle->a, triangle->b, triangle->c, triangle->a};
    struct vec up = {0};
    struct vec down = {0};
    for (size_t i = 0; i < 3; i++) {
        double from = vec_dot(corners[i], direction) - seam->at;
        double to = vec_dot(corners[i + 1], direction) - seam->at;
        if ((from < 0) != (to < 0))
            *(from < 0 ? &up : &down) =
                vec_step(corners[i], vec_sub(corners[i + 1], corners[i]), from / (from - to));
    }
    face->section += vec_distance(up, down);
    seam->area += vec_dot(vec_cross(up, down), direction) / 2;

    for (size_t i = 0; i < survey->earlier->count; i++) {
        const struct seam *other = &survey->earlier->items[i];
        struct vec axis = vec_from(&survey->part->axes[3 * other->axis]);
        if ((vec_dot(up, axis) < other->at) != (vec_dot(down, axis) < other->at))
            face->crossings |= 1U << i;
    }
}

static double height_of(const struct face *face)
{
    return vec_dot(vec_from(face->geometry.normal), vec_from(face->centre));
}

static struct seam seam_at(struct arena *arena, const struct survey *survey, double at, double room)
{
    struct seam seam = {
        .axis = survey->axis,
        .at = at,
        .room = room,
        .faces = ARENA_ARRAY(arena, struct seam_face, survey->part->face_count),
    };
    for (size_t i = 0; i < mesh_triangle_count(survey->mesh); i++) {
        struct triangle triangle;
        size_t face = read_triangle(survey, i, &triangle);
        cut_triangle(survey, &seam, &triangle, &seam.faces[face]);
    }
    seam.area = fabs(seam.area);

    // A face that is cut is taken to be equally wide all along.
    for (size_t i = 0; i < survey->part->face_count; i++) {
        struct span reach = survey->reaches[i];
        seam.faces[i].reach = reach;
        seam.faces[i].height = height_of(&survey->part->faces[i]);
        seam.faces[i].share_beyond = reach.low > at ? 1 : 0;
        if (is_cut(reach, at))
            seam.faces[i].share_beyond = (reach.high - at) / span_length(reach);
    }
    return seam;
}

static void add_seams(struct arena *arena, const struct survey *survey, struct seam_list *seams)
{
    size_t end_count = 0;
    struct keyed *ends = ARENA_ARRAY(arena, struct keyed, 2 * survey->part->face_count);
    EACH_IN (reach, survey->reaches, survey->part->face_count) {
        if (reach->low <= reach->high) {
            ends[end_count++].key = reach->low;
            ends[end_count++].key = reach->high;
        }
    }
    keyed_sort(ends, end_count);

    size_t gap_count = 0;
    struct keyed *gaps = ARENA_ARRAY(arena, struct keyed, end_count);
    for (uint32_t i = 1; i < end_count; i++) {
        double room = ends[i].key - ends[i - 1].key;
        if (room > LEAST_ROOM_SHARE * survey->part->size[0] &&
            is_seam(survey, ends[i].key - room / 2))
            gaps[gap_count++] = (struct keyed){.key = -room, .id = i};
    }
    keyed_sort(gaps, gap_count);
    gap_count = gap_count < MOST_SEAMS_OF_AN_AXIS ? gap_count : MOST_SEAMS_OF_AN_AXIS;

    EACH_IN (gap, gaps, gap_count)
        gap->key = -ends[gap->id].key;
    keyed_sort(gaps, gap_count);
    EACH_IN (gap, gaps, gap_count) {
        double room = ends[gap->id].key - ends[gap->id - 1].key;
        struct seam seam = seam_at(arena, survey, ends[gap->id].key - room / 2, room);
        *ARENA_PUSH(arena, seams->items, seams->count) = seam;
    }
}

struct seam_list seams_find(struct arena *arena, const struct part *part, const struct mesh *mesh)
{
    struct seam_list seams = {0};
    struct frame frame = part_frame(part);
    for (size_t axis = 0; axis < COUNT_OF(frame.axes); axis++) {
        struct survey survey = {
            .part = part,
            .mesh = mesh,
            .earlier = &seams,
            .axis = axis,
            .direction = frame.axes[axis],
            .reaches = ARENA_ARRAY(arena, struct span, part->face_count),
        };
        measure_reaches(&survey);
        add_seams(arena, &survey, &seams);
    }
    return seams;
}

// One stretch of one part.
struct stretch {
    struct part *part;
    const struct seam *seam;
    struct vec direction;
    double length;
    const double *lengths; // at all seams
    double (*grown)[3];    // by face and axis: what earlier stretches have added
};

static void move_point(double *xyz, struct vec direction, double distance)
{
    vec_store(vec_step(vec_from(xyz), direction, distance), xyz);
}

// Whether a length is more like the first of two than like the second.
static bool is_nearer(double length, double first, double second)
{
    return fabs(length - first) <= fabs(length - second);
}

static const struct seam_face *seam_face_of(const struct stretch *stretch, uint32_t id)
{
    return &stretch->seam->faces[part_face(stretch->part, id) - stretch->part->faces];
}

// What stretches along the other two axes have added to the line in which the seam cuts a face.
static double grown_across(const struct stretch *stretch, size_t index)
{
    double grown = 0;
    for (uint32_t bits = stretch->seam->faces[index].crossings; bits; bits &= bits - 1)
        grown += stretch->lengths[__builtin_ctz(bits)];
    return grown;
}

// Each of those stretches has put a strip into the seam's area, between the planes that it drew
// out. Where two strips cross, the mean of a plane's old and new heights counts the crossing once.
static double present_area(const struct stretch *stretch)
{
    double area = stretch->seam->area;
    for (size_t i = 0; i < stretch->part->face_count; i++) {
        const struct seam_face *cut = &stretch->seam->faces[i];
        if (cut->section > 0)
            area +=
                grown_across(stretch, i) * (cut->height + height_of(&stretch->part->faces[i])) / 2;
    }
    return area;
}

static void draw_out_face(const struct stretch *stretch, struct face *face)
{
    const size_t index = (size_t)(face - stretch->part->faces);
    const struct seam_face *cut = &stretch->seam->faces[index];
    double *grown = stretch->grown[index];
    double along = grown[stretch->seam->axis];
    double section = cut->section + grown_across(stretch, index);
    double added = fmax(section * stretch->length, -face->area / 2);

    double centre = vec_dot(vec_from(face->centre), stretch->direction);
    double moment = face->area * cut->share_beyond * stretch->length +
                    added * (stretch->seam->at + stretch->length / 2 - centre);
    face->area += added;
    move_point(face->centre, stretch->direction, face->area > 0 ? moment / face->area : 0);

    struct extent *extents = face->geometry.extents;
    bool is_first = face->type != FACE_PLANE || is_nearer(span_length(cut->reach) + along,
                                                          extents[0].length, extents[1].length);
    struct extent *extent = &extents[is_first ? 0 : 1];
    extent->length = fmaxf(extent->length + (float)stretch->length, extent->length / 2);
    if (face->type != FACE_PLANE)
        move_point(face->geometry.axis_point, stretch->direction, stretch->length / 2);
    grown[stretch->seam->axis] += stretch->length;

    EACH_IN (neighbour, face->neighbours, face->neighbour_count) {
        if (neighbour->curve == CURVE_LINE && seam_face_of(stretch, neighbour->face)->section > 0) {
            double longer = fmax(stretch->length, -neighbour->length / 2);
            neighbour->length += longer;
            face->perimeter += longer;
        }
    }
}

// The two ends of a slotted hole may lie on different sides.
static void lengthen_travel(const struct stretch *stretch, struct face_geometry *geometry)
{
    struct vec travel = vec_from_floats(geometry->travel);
    double own = vec_dot(vec_from(geometry->axis_point), stretch->direction) - stretch->seam->at;
    double other = own + vec_dot(travel, stretch->direction);
    if ((own < 0) != (other < 0))
        vec_store_floats(
            vec_step(travel, stretch->direction, own < 0 ? stretch->length : -stretch->length),
            geometry->travel);
}

static void stretch_faces(const struct stretch *stretch)
{
    struct part *part = stretch->part;
    part->area = 0;
    for (size_t i = 0; i < part->face_count; i++) {
        struct face *face = &part->faces[i];
        lengthen_travel(stretch, &face->geometry);
        if (stretch->seam->faces[i].section > 0) {
            draw_out_face(stretch, face);
        } else if (stretch->seam->faces[i].share_beyond > 0) {
            move_point(face->centre, stretch->direction, stretch->length);
            if (face->type != FACE_PLANE)
                move_point(face->geometry.axis_point, stretch->direction, stretch->length);
        }
        part->area += face->area;
    }
}

// A dimension that a feature lacks is 0, and stays so.
static void lengthen(double *dimension, double by)
{
    *dimension = *dimension > 0 ? fmax(*dimension + by, *dimension / 2) : 0;
}

// The step that is cut ends further on, and so does each after it.
static void lengthen_steps(struct diameter_step *steps, size_t count, double diameter, double by)
{
    bool is_reached = false;
    EACH_IN (step, steps, count) {
        is_reached |= fabs(step->diameter - diameter) < ALONG * diameter;
        if (is_reached)
            lengthen(&step->depth, by);
    }
}

static void stretch_feature(const struct stretch *stretch, struct feature *feature)
{
    struct span reach = span_empty();
    double cut_diameter = 0;
    EACH_ID (id, feature->faces) {
        const struct seam_face *face = seam_face_of(stretch, id);
        span_include(&reach, face->reach.low);
        span_include(&reach, face->reach.high);
        if (face->section > 0)
            cut_diameter = 2 * part_face(stretch->part, id)->geometry.radius;
    }
    if (!is_cut(reach, stretch->seam->at)) {
        move_point(feature->centre, stretch->direction,
                   reach.low > stretch->seam->at ? stretch->length : 0);
        return;
    }

    double *dimensions = feature->dimensions.of;
    move_point(feature->centre, stretch->direction, stretch->length / 2);
    if (fabs(vec_dot(vec_from(feature->direction), stretch->direction)) > 1 - ALONG) {
        lengthen(&dimensions[DIMENSION_DEPTH], stretch->length);
        lengthen(&dimensions[DIMENSION_HEIGHT], stretch->length);
        lengthen_steps(feature->steps, feature->step_count, cut_diameter, stretch->length);
        if (fabs(dimensions[DIMENSION_COUNTERBORE_DIAMETER] - cut_diameter) < ALONG * cut_diameter)
            lengthen(&dimensions[DIMENSION_COUNTERBORE_DEPTH], stretch->length);
    } else {
        bool is_length = is_nearer(span_length(reach), dimensions[DIMENSION_LENGTH],
                                   dimensions[DIMENSION_WIDTH]);
        lengthen(&dimensions[is_length ? DIMENSION_LENGTH : DIMENSION_WIDTH], stretch->length);
    }
}

// A pattern that a seam runs through is no longer evenly spaced.
static void loosen_pattern(const struct stretch *stretch, struct feature_pattern *pattern)
{
    struct span reach = span_empty();
    EACH_ID (id, pattern->features)
        span_include(&reach,
                     vec_dot(vec_from(stretch->part->features[id - 1].centre), stretch->direction));
    if (is_cut(reach, stretch->seam->at))
        *pattern = (struct feature_pattern){.features = pattern->features};
}

static void stretch_at_seam(const struct stretch *stretch)
{
    struct part *part = stretch->part;
    double *side = &part->size[stretch->seam->axis];
    EACH_IN (pattern, part->patterns, part->pattern_count)
        loosen_pattern(stretch, pattern);
    EACH_IN (feature, part->features, part->feature_count)
        stretch_feature(stretch, feature);
    lengthen(&part->volume, present_area(stretch) * stretch->length);
    stretch_faces(stretch);
    if (fabs(part->form.thickness - *side) < ALONG * *side)
        part->form.thickness += stretch->length;
    *side += stretch->length;
}

// The box's sides go from the longest to the shortest, each with its axis.
static void sort_sides(struct part *part)
{
    struct frame frame = part_frame(part);
    struct keyed sides[3];
    for (uint32_t i = 0; i < COUNT_OF(sides); i++)
        sides[i] = (struct keyed){.key = -part->size[i], .id = i};
    keyed_sort(sides, COUNT_OF(sides));
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        part->size[i] = -sides[i].key;
        vec_store(frame.axes[sides[i].id], &part->axes[3 * i]);
    }
}

void part_stretch(struct arena *arena, struct part *part, struct seam_list seams,
                  const double *lengths)
{
    struct frame frame = part_frame(part);
    struct stretch stretch = {
        .part = part,
        .lengths = lengths,
        .grown = arena_alloc(arena, part->face_count, sizeof *stretch.grown),
    };
    for (size_t i = 0; i < seams.count; i++) {
        stretch.seam = &seams.items[i];
        stretch.direction = frame.axes[stretch.seam->axis];
        stretch.length = lengths[i];
        if (stretch.length != 0)
            stretch_at_seam(&stretch);
    }
    sort_sides(part);
}
