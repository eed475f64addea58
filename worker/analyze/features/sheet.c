// Finds whether a part is a sheet or a tube, and takes the bends of a sheet.
//
// Such a part has two skins that keep one distance from each other, and all its other faces are
// cut edges, as wide as it is thick. The skins are flooded in pairs from the largest face, across
// smooth edges. They are the part's stock, so nothing on them is a fillet, a slot or a step.
//
//          +-+
//          | |  skin
//     skin | '.________
//          '.__________|  cut edge
//        bend
#include "worker/analyze/features/recognition.h"

#include <assert.h>

struct skins {
    double thickness;
    struct ids faces;
    uint32_t *opposites; // by face: the one across the material, or NO_FACE off the skins
};

// The thickness of the material between two faces, if their surfaces are parallel; else 0. It is
// measured at some points, since the two sides of a real bend may be a little off one axis.
static double thickness_between(const struct brep *brep, uint32_t face, uint32_t other)
{
    const struct brep_face *ours = &brep->faces[face];
    const struct surface *theirs = brep_surface(brep, other);
    if (ours->surface.type != theirs->type || !face_type_is_analytic(theirs->type))
        return 0;

    struct span thickness = span_empty();
    for (size_t i = 0; i < ours->point_count; i += ours->point_count / SHEET_SAMPLES + 1) {
        struct vec normal;
        struct vec other_normal;
        struct vec point = surface_foot(&ours->surface, ours->points[i], &normal);
        struct vec across = surface_foot(theirs, point, &other_normal);
        if (vec_length(vec_add(normal, other_normal)) > TANGENT_ANGLE)
            return 0;
        span_include(&thickness, vec_dot(vec_sub(point, across), normal));
    }

    bool is_even = span_length(thickness) <= SHEET_SAME_THICKNESS * thickness.low;
    return ours->point_count > 0 && is_even ? (thickness.low + thickness.high) / 2 : 0;
}

static bool is_as_thick(const struct skins *skins, double length)
{
    return fabs(length - skins->thickness) <= SHEET_SAME_THICKNESS * skins->thickness;
}

// The nearest of the large faces that lie behind the largest; or NO_FACE.
static uint32_t opposite_of_largest(const struct brep *brep, double *thickness)
{
    uint32_t nearest = NO_FACE;
    for (uint32_t face = 1; face < brep->face_count; face++) {
        if (face_area(brep, face) < SKIN_MIN_AREA_RATIO * face_area(brep, 0))
            break;
        double between = thickness_between(brep, 0, face);
        if (between > FIT_MARGIN && (nearest == NO_FACE || is_clearly_more(*thickness, between))) {
            nearest = face;
            *thickness = between;
        }
    }
    return nearest;
}

double thickness_behind_largest(const struct brep *brep)
{
    double thickness = 0;
    opposite_of_largest(brep, &thickness);
    return thickness;
}

// The face behind `next`, which continues a skin whose other side is `behind`; or NO_FACE.
static uint32_t opposite_of_next(const struct brep *brep, const struct skins *skins, uint32_t next,
                                 uint32_t behind)
{
    EACH_ID (edge, brep->faces[behind].edges) {
        uint32_t candidate = edge_beyond(&brep->edges[edge], behind);
        if (is_as_thick(skins, thickness_between(brep, next, candidate)))
            return candidate;
    }

    // A bend that is sharp inside has only an edge behind it, so the flat before it stands in.
    const struct surface *surface = brep_surface(brep, next);
    bool is_sharp_bend = is_shaft(surface) && is_as_thick(skins, surface->radius) &&
                         brep_surface(brep, behind)->type == FACE_PLANE;
    return is_sharp_bend ? behind : NO_FACE;
}

static void add_to_skins(struct arena *arena, struct skins *skins, uint32_t face, uint32_t opposite)
{
    if (skins->opposites[face] != NO_FACE)
        return;
    skins->opposites[face] = opposite;
    ids_add(arena, &skins->faces, face);
}

static struct skins flood_skins(struct arena *arena, const struct brep *brep)
{
    struct skins skins = {.opposites = ARENA_ARRAY(arena, uint32_t, brep->face_count)};
    EACH_IN (opposite, skins.opposites, brep->face_count)
        *opposite = NO_FACE;

    uint32_t back = opposite_of_largest(brep, &skins.thickness);
    if (back == NO_FACE)
        return skins;
    add_to_skins(arena, &skins, 0, back);
    add_to_skins(arena, &skins, back, 0);

    // The list grows while it is walked.
    EACH_ID (face, skins.faces) {
        EACH_ID (index, brep->faces[face].edges) {
            const struct brep_edge *edge = &brep->edges[index];
            uint32_t next = edge_beyond(edge, face);
            if (edge->convexity != TRANSITORY || skins.opposites[next] != NO_FACE)
                continue;

            uint32_t opposite = opposite_of_next(brep, &skins, next, skins.opposites[face]);
            if (opposite == NO_FACE)
                continue;
            add_to_skins(arena, &skins, next, opposite);
            add_to_skins(arena, &skins, opposite, next);
        }
    }
    return skins;
}

static bool is_skin(const struct skins *skins, uint32_t face)
{
    return skins->opposites[face] != NO_FACE;
}

// Whether the skins and their cut edges make up the part's volume and its area, within a share.
static bool skins_explain_part(const struct brep *brep, const struct skins *skins, double leeway)
{
    double border = 0;
    EACH_IN (edge, brep->edges, brep->edge_count)
        if (is_skin(skins, edge->faces[0]) != is_skin(skins, edge->faces[1]))
            border += edge->length;

    double skin_area = brep_area(brep, skins->faces);
    double volume = skins->thickness * skin_area / 2;
    double area = skin_area + skins->thickness * border / 2;
    return fabs(brep->part->volume - volume) <= leeway * volume &&
           brep->part->area - area <= leeway * skin_area / 2;
}

// The end of a tube is a ring, with one skin on its outline and the other on an inner loop.
static size_t count_tube_ends(const struct brep *brep, const struct skins *skins)
{
    size_t ends = 0;
    EACH_IN (loop, brep->loops, brep->loop_count) {
        uint32_t inside = edge_beyond(&brep->edges[loop->edges.items[0]], loop->face);
        if (loop->inner && !is_skin(skins, loop->face) && is_skin(skins, inside))
            ends++;
    }
    return ends;
}

// A round tube may have mitred or chamfered ends, so it is known by its skins alone.
static bool is_round_tube(struct arena *arena, const struct brep *brep, const struct skins *skins)
{
    const struct surface *largest = brep_surface(brep, 0);
    return skins->faces.count == 2 && largest->type == FACE_CYLINDER &&
           brep_turn(arena, brep, skins->faces, largest) > FULL_TURN;
}

// A round one that is stouter is a bush or a ring.
static bool has_round_tube_proportions(const struct part *part, double thickness)
{
    return thickness <= TUBE_MAX_WALL * part->size[2] &&
           part->size[0] >= TUBE_MIN_LENGTH * part->size[2];
}

// The first and the last of the flats that a bend runs into tell it from others on its surface.
static uint32_t first_flat_beside(const struct brep *brep, uint32_t bend)
{
    uint32_t first = NO_FACE;
    EACH_ID (index, brep->faces[bend].edges) {
        uint32_t other = edge_beyond(&brep->edges[index], bend);
        if (brep->edges[index].convexity == TRANSITORY && other < first)
            first = other;
    }
    return first;
}

static uint32_t last_flat_beside(const struct brep *brep, uint32_t bend)
{
    uint32_t last = 0;
    EACH_ID (index, brep->faces[bend].edges) {
        uint32_t other = edge_beyond(&brep->edges[index], bend);
        if (brep->edges[index].convexity == TRANSITORY && other > last)
            last = other;
    }
    return last;
}

// The pieces of one side of a bend. A cut-out may have parted them, but they join the same flats.
static struct ids pieces_of_bend(struct arena *arena, const struct brep *brep, uint32_t face)
{
    struct ids pieces = {0};
    struct ids on_surface = faces_on_surface_of(brep, face);
    EACH_ID (piece, on_surface)
        if (first_flat_beside(brep, piece) == first_flat_beside(brep, face) &&
            last_flat_beside(brep, piece) == last_flat_beside(brep, face))
            ids_add(arena, &pieces, piece);
    return pieces;
}

// Adds the faces that lie behind the outside of a bend.
static void add_inside(struct recognition *recognition, const struct skins *skins,
                       struct ids outside, struct ids *faces)
{
    assert(outside.count > 0);
    const struct brep *brep = recognition->brep;
    const struct surface *outer = brep_surface(brep, outside.items[0]);
    uint32_t behind = skins->opposites[outside.items[0]];
    if (brep_surface(brep, behind)->type != FACE_CYLINDER)
        return;

    struct span along = brep_span(brep, outside, outer->axis);
    struct ids on_surface = faces_on_surface_of(brep, behind);
    EACH_ID (face, on_surface) {
        double middle = vec_dot(face_centre(brep, face), outer->axis);
        if (is_skin(skins, face) && !recognition->taken[face] && span_holds(along, middle))
            ids_add(recognition->arena, faces, face);
    }
}

static void add_bend(struct recognition *recognition, const struct skins *skins, uint32_t face)
{
    const struct brep *brep = recognition->brep;
    const struct surface *outer = brep_surface(brep, face);
    struct ids outside = pieces_of_bend(recognition->arena, brep, face);

    // A cylinder that runs all the way round is the collar of a hole, or the wall of a drawn cup.
    double turn = brep_turn(recognition->arena, brep, outside, outer);
    if (turn > FULL_TURN)
        return;

    struct feature bend = {.kind = FEATURE_BEND};
    ids_add_all(recognition->arena, &bend.faces, outside);
    add_inside(recognition, skins, outside, &bend.faces);
    bend.dimensions.of[DIMENSION_RADIUS] = outer->radius - skins->thickness;
    bend.dimensions.of[DIMENSION_ANGLE] = to_degrees(turn);
    bend.dimensions.of[DIMENSION_LENGTH] = extent_along(brep, outside, outer->axis);
    vec_store(outer->axis, bend.direction);
    add_feature(recognition, bend);
}

static void set_form(struct recognition *recognition, enum form_kind kind, double thickness)
{
    recognition->form = (struct part_form){.kind = kind, .thickness = rounded_size(thickness)};
}

static void mark_skins(struct recognition *recognition, const struct skins *skins)
{
    EACH_ID (face, skins->faces)
        recognition->is_form[face] = true;
}

void find_sheet_or_tube(struct recognition *recognition)
{
    const struct brep *brep = recognition->brep;
    const struct part *part = brep->part;
    struct skins skins = flood_skins(recognition->arena, brep);
    bool is_flat = skins.faces.count == 2 && brep_surface(brep, 0)->type == FACE_PLANE;
    if (!skins.faces.count ||
        !skins_explain_part(brep, &skins, is_flat ? FLAT_SHEET_LEEWAY : BENT_SHEET_LEEWAY))
        return;

    if (is_flat) {
        if (skins.thickness <= fmin(FLAT_SHEET_MAX_THICKNESS, SHEET_MAX_SHARE * part->size[1]))
            set_form(recognition, FORM_SHEET, skins.thickness);
    } else if (is_round_tube(recognition->arena, brep, &skins)) {
        // Its bore stays a hole, so that it is found beside the bushes and sleeves that it is like.
        if (has_round_tube_proportions(part, skins.thickness))
            set_form(recognition, FORM_TUBE, skins.thickness);
    } else if (count_tube_ends(brep, &skins) >= 2) {
        // Even a short piece of a hollow section was sawn from a tube.
        if (skins.thickness <= TUBE_MAX_WALL * part->size[2]) {
            set_form(recognition, FORM_TUBE, skins.thickness);
            mark_skins(recognition, &skins);
        }
    } else if (skins.thickness <= SHEET_MAX_SHARE * part->size[1]) {
        set_form(recognition, FORM_SHEET, skins.thickness);
        mark_skins(recognition, &skins);
        recognition->is_bent = true;
        for (uint32_t face = 0; face < brep->face_count; face++)
            if (is_skin(&skins, face) && !recognition->taken[face] &&
                is_shaft(brep_surface(brep, face)))
                add_bend(recognition, &skins, face);
    }
}
