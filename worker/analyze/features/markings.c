// Finds engraved and raised text. It is looked for first, since the bowl of an O is a bore and the
// stem of an I is a slot.
//
// A glyph is a shallow relief within one face. Glyphs of one depth that stand close together are a
// marking, if some of them are winding strokes and those are not all alike.
#include "worker/analyze/features/recognition.h"

struct glyph {
    uint32_t host;
    struct ids faces;
    double relief; // mm above the host; negative where it is engraved
    struct vec centre;
    double size;       // across it
    double level_area; // of its floor or its top
    bool is_stroke;    // that is thin, and longer than a straight one would be
};

static double height_above(const struct surface *host, struct vec point)
{
    struct vec normal;
    struct vec foot = surface_foot(host, point, &normal);
    return vec_dot(vec_sub(point, foot), normal);
}

// Takes a face into the glyph, or returns false if it is too large or too deep for one.
static bool take_into_glyph(const struct recognition *recognition, struct glyph *glyph,
                            uint32_t face)
{
    const struct brep *brep = recognition->brep;
    if (glyph->faces.count == GLYPH_MAX_FACES ||
        face_area(brep, face) > GLYPH_MAX_SHARE * face_area(brep, glyph->host))
        return false;

    EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count) {
        double height = height_above(brep_surface(brep, glyph->host), *point);
        if (fabs(height) > MARKING_MAX_DEPTH)
            return false;
        if (fabs(height) > fabs(glyph->relief))
            glyph->relief = height;
    }
    ids_add(recognition->arena, &glyph->faces, face);
    return true;
}

// Floods all that an inner loop surrounds. `reached_from` holds the last loop to reach each face.
static bool flood_glyph(const struct recognition *recognition, const struct brep_loop *loop,
                        const struct brep_loop **reached_from, struct glyph *glyph)
{
    const struct brep *brep = recognition->brep;
    uint32_t first = edge_beyond(&brep->edges[loop->edges.items[0]], loop->face);
    *glyph = (struct glyph){.host = loop->face};
    reached_from[loop->face] = loop;
    reached_from[first] = loop;
    if (!take_into_glyph(recognition, glyph, first))
        return false;

    // The list grows while it is walked.
    EACH_ID (face, glyph->faces) {
        EACH_ID (edge, brep->faces[face].edges) {
            uint32_t next = edge_beyond(&brep->edges[edge], face);
            if (reached_from[next] == loop)
                continue;
            reached_from[next] = loop;
            if (!take_into_glyph(recognition, glyph, next))
                return false;
        }
    }
    return true;
}

static struct vec farthest_from(const struct brep *brep, struct ids faces, struct vec from)
{
    struct vec farthest = from;
    EACH_ID (face, faces)
        EACH_IN (point, brep->faces[face].points, brep->faces[face].point_count)
            if (vec_distance(*point, from) > vec_distance(farthest, from))
                farthest = *point;
    return farthest;
}

static void measure_glyph(const struct brep *brep, struct glyph *glyph)
{
    const struct surface *host = brep_surface(brep, glyph->host);
    double perimeter = 0;
    glyph->centre = brep_centre(brep, glyph->faces);

    struct vec corner = farthest_from(brep, glyph->faces, glyph->centre);
    glyph->size = vec_distance(corner, farthest_from(brep, glyph->faces, corner));

    EACH_ID (face, glyph->faces) {
        double height = height_above(host, point_within(brep, face));
        if (fabs(height - glyph->relief) <= GLYPH_SAME_DEPTH * fabs(glyph->relief)) {
            glyph->level_area += face_area(brep, face);
            perimeter += brep->part->faces[face].perimeter;
        }
    }
    glyph->is_stroke = perimeter >= STROKE_MIN_PERIMETER * glyph->size &&
                       2 * glyph->level_area <= STROKE_MAX_WIDTH * glyph->size * perimeter &&
                       glyph->faces.count >= STROKE_MIN_FACES;
}

static struct glyph *list_glyphs(const struct recognition *recognition, size_t *count)
{
    const struct brep *brep = recognition->brep;
    const struct brep_loop **reached_from =
        ARENA_ARRAY(recognition->arena, const struct brep_loop *, brep->face_count);
    struct glyph *glyphs = NULL;
    *count = 0;

    EACH_IN (loop, brep->loops, brep->loop_count) {
        struct glyph glyph;
        if (!loop->inner || !face_type_is_analytic(brep_surface(brep, loop->face)->type) ||
            !flood_glyph(recognition, loop, reached_from, &glyph))
            continue;
        measure_glyph(brep, &glyph);
        if (glyph.level_area > 0 && fabs(glyph.relief) <= GLYPH_MAX_RELIEF * glyph.size)
            *ARENA_PUSH(recognition->arena, glyphs, *count) = glyph;
    }
    return glyphs;
}

static bool are_in_one_text(const struct glyph *stroke, const struct glyph *other)
{
    return stroke->host == other->host &&
           fabs(stroke->relief - other->relief) <= GLYPH_SAME_DEPTH * fabs(stroke->relief) &&
           other->size <= GLYPH_MAX_SIZE_RATIO * stroke->size &&
           vec_distance(stroke->centre, other->centre) <= GLYPH_MAX_SPACING * stroke->size;
}

// Different letters may have one area, as an L and a T do, but then hardly one size too.
static bool has_different_strokes(const struct glyph *glyphs, struct ids text)
{
    const struct glyph *first = NULL;
    EACH_ID (index, text) {
        const struct glyph *glyph = &glyphs[index];
        if (!glyph->is_stroke)
            continue;
        if (!first)
            first = glyph;
        if (fabs(glyph->level_area / first->level_area - 1) > STROKE_SAME_SIZE ||
            fabs(glyph->size / first->size - 1) > STROKE_SAME_SIZE)
            return true;
    }
    return false;
}

static void add_marking(struct recognition *recognition, const struct glyph *glyphs,
                        struct ids text)
{
    const struct brep *brep = recognition->brep;
    const struct glyph *first = &glyphs[text.items[0]];
    struct feature marking = {.kind = FEATURE_MARKING};

    // The island in an O is a piece of the host's surface, and is left to it.
    EACH_ID (index, text)
        EACH_ID (face, glyphs[index].faces)
            if (is_free(recognition, face) &&
                surface_group_of(brep, face) != surface_group_of(brep, first->host))
                ids_add(recognition->arena, &marking.faces, face);
    if (!marking.faces.count)
        return;
    marking.faces = ids_sorted(recognition->arena, marking.faces);

    struct vec up;
    surface_foot(brep_surface(brep, first->host), brep_centre(brep, marking.faces), &up);
    measure_outline(brep, marking.faces, frame_along(up, frame_axis_across(brep, up)), &marking);
    marking.dimensions.of[first->relief > 0 ? DIMENSION_HEIGHT : DIMENSION_DEPTH] =
        fabs(first->relief);
    add_feature(recognition, marking);
}

void find_markings(struct recognition *recognition)
{
    size_t count;
    const struct glyph *glyphs = list_glyphs(recognition, &count);
    uint32_t *partition = partition_new(recognition->arena, count);

    size_t pairs_left = GLYPH_MAX_PAIRS;
    for (uint32_t i = 0; i < count && pairs_left >= count; i++) {
        if (!glyphs[i].is_stroke)
            continue;
        pairs_left -= count;
        for (uint32_t j = 0; j < count; j++)
            if (are_in_one_text(&glyphs[i], &glyphs[j]))
                partition_join(partition, i, j);
    }

    const struct ids *texts = partition_sets(recognition->arena, partition, count);
    EACH_IN (text, texts, count)
        if (has_different_strokes(glyphs, *text))
            add_marking(recognition, glyphs, *text);
}
