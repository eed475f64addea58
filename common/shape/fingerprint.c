// Profiles can rule a pair out because sorting brings no two lists further apart. If each face of A
// has a counterpart in B within some margin, then the k-th smallest of A is within that margin of
// the k-th smallest of B, and so is the mean of any run of them.
//
// A form can rule a pair in because the faces are rounded more finely than alignment compares them.
// Two parts whose rounded faces are equal, each in a right-handed frame of its own, coincide when
// one frame is laid on the other. That holds however the frames were chosen.
#include "common/shape/fingerprint.h"

#include "common/shape/thresholds.h"

#include <string.h>

SCHEMA(export_measures, SCHEMA_ROW, FIELD(export_measures, area), FIELD(export_measures, volume),
       FIELD_ARRAY(export_measures, size), FIELD(export_measures, free_form_share));

SCHEMA(fingerprint, SCHEMA_ROW, FIELD(fingerprint, signature, .schema = &signature_schema),
       FIELD(fingerprint, form), FIELD(fingerprint, measures, .schema = &export_measures_schema),
       FIELD(fingerprint, face_count), FIELD(fingerprint, geometry, .choices = geometry_kind_names),
       FIELD_ARRAY(fingerprint, areas), FIELD_ARRAY(fingerprint, perimeters),
       FIELD_ARRAY(fingerprint, distances));

// A face of the part scaled to an area of 1, about the mean of the faces' centres.
struct unit_face {
    const struct face *face;
    double area, perimeter;
    struct vec centre;
};

// Only a record from elsewhere can have measures that overflow, and a message can't carry those.
static double finite_or_zero(double value)
{
    return isfinite((float)value) ? value : 0;
}

static struct unit_face *unit_faces_of(struct arena *arena, const struct part *part)
{
    struct vec mean = {0};
    EACH_IN (face, part->faces, part->face_count)
        mean = vec_step(mean, vec_from(face->centre), 1 / (double)part->face_count);

    double scale = 1 / sqrt(fmax(part->area, LEAST_AREA));
    struct unit_face *faces = ARENA_ARRAY(arena, struct unit_face, part->face_count);
    for (size_t i = 0; i < part->face_count; i++) {
        const struct face *face = &part->faces[i];
        faces[i] =
            (struct unit_face){.face = face,
                               .area = face->area * scale * scale,
                               .perimeter = face->perimeter * scale,
                               .centre = vec_scale(vec_sub(vec_from(face->centre), mean), scale)};
    }
    return faces;
}

// Sorts the values. With fewer of them than bins, some bins stay 0.
static void fill_profile(struct keyed *values, size_t count, float *bins, size_t bin_count)
{
    EACH_IN (value, values, count)
        value->key = finite_or_zero(value->key);
    keyed_sort(values, count);
    for (size_t bin = 0; bin < bin_count; bin++) {
        size_t first = bin * count / bin_count;
        size_t length = (bin + 1) * count / bin_count - first;
        double mean = 0;
        for (size_t i = first; i < first + length; i++)
            mean += values[i].key / (double)length;
        bins[bin] = (float)finite_or_zero(mean);
    }
}

static void fill_profiles(struct arena *arena, const struct unit_face *faces, size_t count,
                          struct fingerprint *print)
{
    struct keyed *areas = ARENA_ARRAY(arena, struct keyed, count);
    struct keyed *perimeters = ARENA_ARRAY(arena, struct keyed, count);
    struct keyed *distances = ARENA_ARRAY(arena, struct keyed, count);
    for (size_t i = 0; i < count; i++) {
        areas[i].key = log(faces[i].area + PROFILE_AREA_OFFSET);
        perimeters[i].key = log(faces[i].perimeter + PROFILE_PERIMETER_OFFSET);
        distances[i].key = vec_length(faces[i].centre);
    }
    fill_profile(areas, count, print->areas, AREA_PROFILE_BINS);
    fill_profile(perimeters, count, print->perimeters, PERIMETER_PROFILE_BINS);
    fill_profile(distances, count, print->distances, DISTANCE_PROFILE_BINS);
}

// Adding 0 turns -0 into 0, whose bytes differ.
static double position_steps(double position)
{
    return round(position / FORM_POSITION_STEP) + 0.0;
}

static double measure_steps(double measure)
{
    return round(log(fabs(measure) + FORM_LEAST_MEASURE) / FORM_MEASURE_STEP) + 0.0;
}

// The centre that lies farthest from the line through the origin along the direction, or with a
// zero direction from the origin. Of those that tie it is the first, whatever the pose.
static struct vec farthest_centre(const struct unit_face *faces, size_t count, struct vec direction)
{
    struct vec farthest = {0};
    double to_beat = FORM_POSITION_STEP;
    EACH_IN (face, faces, count) {
        struct vec offset = vec_across(face->centre, direction);
        if (vec_length(offset) > to_beat) {
            farthest = offset;
            to_beat = vec_length(offset) + FORM_POSITION_STEP;
        }
    }
    return farthest;
}

static uint64_t hash_process_data(const struct face *face)
{
    uint64_t hash = quick_hash(&face->roughness, sizeof face->roughness, 0);
    if (face->fit)
        hash = quick_hash(face->fit, strlen(face->fit), hash);
    EACH_IN (tolerance, face->tolerances, face->tolerance_count)
        hash += quick_hash(&tolerance->value, sizeof tolerance->value, tolerance->kind);
    return hash;
}

// The faces' hashes are added up, so their order does not count.
static uint64_t hash_faces(const struct unit_face *faces, size_t count)
{
    struct vec first = vec_unit(farthest_centre(faces, count, vec_at(0, 0, 0)));
    if (vec_length(first) == 0)
        first = vec_at(1, 0, 0);
    struct frame frame = frame_along(first, vec_unit(farthest_centre(faces, count, first)));

    uint64_t sum = 0;
    EACH_IN (face, faces, count) {
        struct vec centre = frame_coordinates(&frame, face->centre);
        const double rounded[] = {
            face->face->type,          face->face->convexity,
            measure_steps(face->area), measure_steps(face->perimeter),
            position_steps(centre.x),  position_steps(centre.y),
            position_steps(centre.z),
        };
        sum += quick_hash(rounded, sizeof rounded, hash_process_data(face->face));
    }
    return sum;
}

// Alignment compares the boxes of meshes only.
static uint64_t hash_form(const struct part *part, const struct unit_face *faces)
{
    double scale = 1 / sqrt(fmax(part->area, LEAST_AREA));
    double box_scale = part->geometry == GEOMETRY_MESH ? scale : 0;
    const double rounded[] = {
        part->geometry,
        measure_steps(part->volume * scale * scale * scale),
        measure_steps(part->size[0] * box_scale),
        measure_steps(part->size[1] * box_scale),
        measure_steps(part->size[2] * box_scale),
    };
    return quick_hash(rounded, sizeof rounded, hash_faces(faces, part->face_count));
}

struct fingerprint fingerprint_of(const struct part *part, const struct body *body,
                                  struct digest record)
{
    struct arena arena = {0};
    struct part solid = body ? part_of_body(&arena, part, body) : *part;
    struct fingerprint print = {.signature = body ? body->signature : signature_of(part),
                                .measures = export_measures_of(&solid),
                                .face_count = (uint32_t)solid.face_count,
                                .geometry = solid.geometry};
    print.signature.proportion = finite_or_zero(print.signature.proportion);
    print.measures.area = finite_or_zero(print.measures.area);
    print.measures.free_form_share = finite_or_zero(print.measures.free_form_share);

    const struct unit_face *faces = unit_faces_of(&arena, &solid);
    fill_profiles(&arena, faces, solid.face_count, &print);

    // The few faces of a scan say little of its shape, so it shares its form only with its record.
    print.form = hash_form(&solid, faces);
    if (solid.face_count < FORM_FEWEST_FREE_FORM_FACES && print.measures.free_form_share > 0)
        print.form +=
            quick_hash(&record, sizeof record, body ? (uint64_t)(body - part->bodies) : 0);
    arena_clear(&arena);
    return print;
}

static double scale_between(const struct fingerprint *a, const struct fingerprint *b)
{
    bool have_areas = a->measures.area > 0 && b->measures.area > 0;
    return have_areas ? sqrt(b->measures.area / a->measures.area) : 1;
}

bool fingerprints_have_one_size(const struct fingerprint *a, const struct fingerprint *b)
{
    bool are_solids = a->geometry == GEOMETRY_BREP && b->geometry == GEOMETRY_BREP;
    return fabs(scale_between(a, b) - 1) <= (are_solids ? SAME_SIZE : SAME_SIZE_OF_MESHES);
}

bool fingerprints_are_identical(const struct fingerprint *a, const struct fingerprint *b)
{
    return a->form == b->form && fingerprints_have_one_size(a, b);
}

static bool logarithms_agree(const float *a, const float *b, size_t count, double margin)
{
    for (size_t i = 0; i < count; i++)
        if (fabs((double)a[i] - b[i]) > PROFILE_LEEWAY * margin)
            return false;
    return true;
}

// The mean of the centres may move as far as any one centre, which doubles their margin.
static bool distances_agree(const float *a, const float *b)
{
    for (size_t i = 0; i < DISTANCE_PROFILE_BINS; i++) {
        double margin = SAME_SIZE * a[i] + SAME_SIZE * b[i] + 2 * SAME_POSITION;
        if (fabs((double)a[i] - b[i]) > PROFILE_LEEWAY * margin)
            return false;
    }
    return true;
}

// How much the faces whose borders have moved can add to the margin of a bin of the perimeters, if
// there were so many bins. At worst they all lie in the shortest bin.
static double moved_border_margin(uint32_t face_count, uint32_t bin_count)
{
    uint32_t moved = face_count / FACES_FOR_EACH_MOVED_BORDER;
    uint32_t shortest_bin = face_count / bin_count;
    return moved > 0 ? (1 - MOVED_BORDER_LEAST_WEIGHT) * moved / shortest_bin : 0;
}

// The margins are those of pose.c, and what is left of a change of size that is too small to count.
static bool solids_may_be_copies(const struct fingerprint *a, const struct fingerprint *b)
{
    double area_margin = SAME_MEASURE + 2 * SAME_SIZE;
    double perimeter_margin = SAME_MEASURE + SAME_SIZE;
    bool borders_may_have_moved = a->face_count >= FACES_FOR_EACH_MOVED_BORDER &&
                                  fabs(scale_between(a, b) - 1) <= PROFILE_LEEWAY * SAME_SIZE;
    if (borders_may_have_moved) {
        area_margin += 2 * moved_border_margin(a->face_count, AREA_PROFILE_BINS);
        perimeter_margin += moved_border_margin(a->face_count, PERIMETER_PROFILE_BINS);
    }
    return logarithms_agree(a->areas, b->areas, AREA_PROFILE_BINS, area_margin) &&
           logarithms_agree(a->perimeters, b->perimeters, PERIMETER_PROFILE_BINS,
                            perimeter_margin) &&
           (borders_may_have_moved || distances_agree(a->distances, b->distances));
}

// Whether the measures agree at one of the scales that alignment tries for a mesh.
static bool measures_may_agree(const struct fingerprint *a, const struct fingerprint *b)
{
    double unit_ratio = unit_ratio_of_areas(a->measures.area, b->measures.area);
    if (unit_ratio > 0 && export_measures_agree(&a->measures, &b->measures, unit_ratio))
        return true;
    double scale = fingerprints_have_one_size(a, b) ? 1 : scale_between(a, b);
    return a->geometry == b->geometry && export_measures_agree(&a->measures, &b->measures, scale);
}

bool fingerprints_may_be_copies(const struct fingerprint *a, const struct fingerprint *b)
{
    if (a->signature.type_counts != b->signature.type_counts || a->geometry != b->geometry ||
        fabs(a->signature.proportion - b->signature.proportion) > PROPORTION_MARGIN)
        return false;
    if (a->form == b->form)
        return true;
    if (a->geometry == GEOMETRY_MESH)
        return measures_may_agree(a, b) || measures_may_agree(b, a);
    return solids_may_be_copies(a, b);
}

double fingerprints_export_gap(const struct fingerprint *mesh, const struct fingerprint *other)
{
    double scale = unit_ratio_of_areas(mesh->measures.area, other->measures.area);
    double volume_gap =
        1 - measure_ratio(mesh->measures.volume * scale * scale * scale, other->measures.volume);
    if (scale == 0 || !(volume_gap <= EXPORT_VOLUME_MARGIN) || !measures_may_agree(mesh, other))
        return -1;
    double area_gap = 1 - measure_ratio(mesh->measures.area * scale * scale, other->measures.area);
    return fmax(volume_gap + area_gap, 0);
}

int signatures_compare(struct signature a, struct signature b)
{
    if (a.type_counts != b.type_counts)
        return a.type_counts < b.type_counts ? -1 : 1;
    return (a.proportion > b.proportion) - (a.proportion < b.proportion);
}
