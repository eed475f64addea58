#include "tests/bench/probe/redrill.h"

static const double DEGREES = 180 / M_PI;

static struct face *face_to_change(struct part *part, uint32_t id)
{
    return &part->faces[part_face(part, id) - part->faces];
}

bool hole_is_plain(const struct part *part, const struct feature *feature)
{
    if (feature->kind != FEATURE_HOLE)
        return false;
    EACH_ID (id, feature->faces) {
        const struct face *face = part_face(part, id);
        if (face->type != FACE_PLANE && face->type != FACE_CYLINDER && face->type != FACE_CONE)
            return false;
        EACH_IN (neighbour, face->neighbours, face->neighbour_count) {
            bool is_own = ids_has(feature->faces, neighbour->face);
            if (neighbour->curve != CURVE_CIRCLE ||
                (!is_own && part_face(part, neighbour->face)->type != FACE_PLANE))
                return false;
        }
    }
    return true;
}

// Changes the other face's side of an adjacency, and its outline where it is the hole's host.
static void narrow_rim(struct part *part, const struct feature *hole, const struct face *face,
                       const struct neighbour *rim, double factor)
{
    struct face *other = face_to_change(part, rim->face);
    if (ids_has(hole->faces, other->id))
        return;
    double gained = rim->length * rim->length / (4 * M_PI) * (1 - factor * factor);
    other->area += gained;
    part->area += gained;
    other->perimeter = fmax(other->perimeter - rim->length * (1 - factor), 0);
    EACH_IN (back, other->neighbours, other->neighbour_count)
        if (back->face == face->id)
            back->length *= factor;
}

// A cone that grows steeper by some degrees meets a cylinder more flatly, and a plane less so.
static void steepen_cone(struct part *part, struct face *cone, double factor)
{
    double half_angle = atan(factor * tan(cone->geometry.half_angle / DEGREES)) * DEGREES;
    double steeper = cone->geometry.half_angle - half_angle;
    cone->area *= cos(cone->geometry.half_angle / DEGREES) / cos(half_angle / DEGREES);
    cone->geometry.half_angle = half_angle;
    EACH_IN (neighbour, cone->neighbours, cone->neighbour_count) {
        struct face *other = face_to_change(part, neighbour->face);
        neighbour->angle += other->type == FACE_PLANE ? -steeper : steeper;
        EACH_IN (back, other->neighbours, other->neighbour_count)
            if (back->face == cone->id)
                back->angle = neighbour->angle;
    }
}

static void narrow_face(struct part *part, const struct feature *hole, struct face *face,
                        double factor)
{
    struct face_geometry *geometry = &face->geometry;
    EACH_IN (neighbour, face->neighbours, face->neighbour_count) {
        narrow_rim(part, hole, face, neighbour, factor);
        neighbour->length *= factor;
    }
    if (face->type == FACE_CYLINDER)
        part->volume += face->area * geometry->radius / 2 * (1 - factor * factor);

    part->area -= face->area;
    face->area *= factor;
    face->perimeter *= factor;
    geometry->radius *= factor;
    bool is_tip = face->type == FACE_CONE && face->neighbour_count == 1;
    if (face->type == FACE_PLANE || is_tip) {
        face->area *= factor;
        EACH_IN (extent, geometry->extents, COUNT_OF(geometry->extents))
            extent->length *= (float)factor;
    } else if (face->type == FACE_CONE) {
        steepen_cone(part, face, factor);
    }
    part->area += face->area;
}

void hole_narrow(struct part *part, struct feature *hole, double factor)
{
    EACH_ID (id, hole->faces)
        narrow_face(part, hole, face_to_change(part, id), factor);

    double *dimensions = hole->dimensions.of;
    double *sink = &dimensions[DIMENSION_COUNTERSINK_ANGLE];
    *sink = 2 * atan(factor * tan(*sink / 2 / DEGREES)) * DEGREES;
    dimensions[DIMENSION_DIAMETER] *= factor;
    dimensions[DIMENSION_COUNTERBORE_DIAMETER] *= factor;
    dimensions[DIMENSION_COUNTERSINK_DIAMETER] *= factor;
    EACH_IN (step, hole->steps, hole->step_count)
        step->diameter *= factor;
    hole->screw = NULL;
}

static void keep_faces(const struct part *part, struct ids *faces)
{
    size_t count = 0;
    EACH_ID (id, *faces)
        if (part_face(part, id))
            faces->items[count++] = id;
    faces->count = count;
}

static void keep_neighbours(const struct part *part, struct neighbour *neighbours, size_t *count)
{
    size_t kept = 0;
    EACH_IN (neighbour, neighbours, *count)
        if (part_face(part, neighbour->face))
            neighbours[kept++] = *neighbour;
    *count = kept;
}

static void remove_faces(struct part *part, struct ids gone)
{
    size_t count = 0;
    EACH_IN (face, part->faces, part->face_count)
        if (!ids_has(gone, face->id))
            part->faces[count++] = *face;
    part->face_count = count;

    EACH_IN (face, part->faces, part->face_count) {
        keep_neighbours(part, face->neighbours, &face->neighbour_count);
        keep_neighbours(part, face->geometry.across_blends, &face->geometry.across_blend_count);
    }
    EACH_IN (body, part->bodies, part->body_count)
        keep_faces(part, &body->faces);
    EACH_IN (node, part->history.nodes, part->history.node_count)
        keep_faces(part, &node->faces);

    count = 0;
    EACH_IN (subpart, part->history.subparts, part->history.subpart_count) {
        keep_faces(part, &subpart->faces);
        subpart->id = (uint32_t)count + 1;
        if (subpart->faces.count > 0)
            part->history.subparts[count++] = *subpart;
    }
    part->history.subpart_count = count;
}

static void renumber(struct ids *features, const uint32_t *new_ids)
{
    size_t count = 0;
    EACH_ID (id, *features)
        if (new_ids[id])
            features->items[count++] = new_ids[id];
    features->count = count;
}

static void remove_features(struct arena *arena, struct part *part, const bool *is_filled)
{
    uint32_t *new_ids = ARENA_ARRAY(arena, uint32_t, part->feature_count + 1);
    uint32_t count = 0;
    for (size_t i = 0; i < part->feature_count; i++) {
        if (!is_filled[i]) {
            part->features[count++] = part->features[i];
            new_ids[i + 1] = count;
        }
    }
    part->feature_count = count;

    EACH_IN (feature, part->features, part->feature_count) {
        feature->id = new_ids[feature->id];
        feature->of = new_ids[feature->of];
        renumber(&feature->meets, new_ids);
    }
    EACH_IN (node, part->history.nodes, part->history.node_count)
        node->feature = new_ids[node->feature];

    count = 0;
    EACH_IN (pattern, part->patterns, part->pattern_count) {
        renumber(&pattern->features, new_ids);
        if (pattern->features.count > 1)
            part->patterns[count++] = *pattern;
    }
    part->pattern_count = count;
}

void holes_fill(struct arena *arena, struct part *part, const bool *is_filled)
{
    struct ids gone = {0};
    for (size_t i = 0; i < part->feature_count; i++) {
        if (is_filled[i]) {
            hole_narrow(part, &part->features[i], 0);
            ids_add_all(arena, &gone, part->features[i].faces);
        }
    }
    if (gone.count == 0)
        return;
    remove_faces(part, ids_sorted(arena, gone));
    remove_features(arena, part, is_filled);
}
