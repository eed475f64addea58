// Checks a part record that came from a blob, a peer or akin-extract. Unpacking has checked its
// types and its enums. This checks its meaning, so that the searches can index by its ids.
#include "common/model/part.h"

// Whether each id is a place, from 1, in a list of that length.
static bool are_in_range(struct ids ids, size_t count)
{
    EACH_ID (id, ids)
        if (id == 0 || id > count)
            return false;
    return true;
}

static bool are_faces(const struct part *part, struct ids ids)
{
    EACH_ID (id, ids)
        if (!part_face(part, id))
            return false;
    return true;
}

static bool neighbours_are_valid(const struct part *part, const struct face *face, bool is_probe)
{
    for (size_t i = 0; i < face->neighbour_count; i++) {
        uint32_t other = face->neighbours[i].face;
        bool ascends = i == 0 || other > face->neighbours[i - 1].face;
        if (other == face->id || !ascends)
            return false;
        if (!is_probe && !part_face(part, other))
            return false;
    }
    return true;
}

// A length of more millimetres than this is no part's, and its square would overflow a float.
static const double GREATEST_LENGTH = 1e15;

static bool is_length(double value)
{
    return value >= 0 && value <= GREATEST_LENGTH;
}

static bool geometry_is_valid(const struct face_geometry *geometry)
{
    const double lengths[] = {
        geometry->radius,
        geometry->tube_radius,
        geometry->extents[0].length,
        geometry->extents[1].length,
        vec_length(vec_from(geometry->normal)),
        vec_length(vec_from(geometry->axis)),
        vec_length(vec_from(geometry->axis_point)),
        vec_length(vec_from_floats(geometry->facing)),
        vec_length(vec_from_floats(geometry->travel)),
    };
    EACH_IN (length, lengths, COUNT_OF(lengths))
        if (!is_length(*length))
            return false;
    return true;
}

static bool face_is_valid(const struct part *part, const struct face *face, bool is_probe)
{
    if (face->area < 0 || face->perimeter < 0 || face->roughness < 0)
        return false;
    if (face->convexity == CONVEXITY_MIXED)
        return false;
    EACH_IN (tolerance, face->tolerances, face->tolerance_count)
        if (tolerance->value < 0)
            return false;
    return geometry_is_valid(&face->geometry) && neighbours_are_valid(part, face, is_probe);
}

static bool features_are_valid(const struct part *part, bool is_probe)
{
    for (size_t i = 0; i < part->feature_count; i++) {
        const struct feature *feature = &part->features[i];
        if (feature->id != i + 1 || !are_in_range(feature->meets, part->feature_count))
            return false;
        if (feature->of > part->feature_count)
            return false;
        if (!is_probe && !are_faces(part, feature->faces))
            return false;
        EACH_IN (dimension, feature->dimensions.of, DIMENSION_COUNT)
            if (*dimension < 0)
                return false;
    }
    EACH_IN (pattern, part->patterns, part->pattern_count)
        if (!are_in_range(pattern->features, part->feature_count))
            return false;
    return true;
}

static bool bodies_are_valid(const struct part *part)
{
    EACH_IN (body, part->bodies, part->body_count) {
        if (!body->name || body->shape.size < 0 || !are_faces(part, body->faces))
            return false;
        for (size_t i = 1; i < body->faces.count; i++)
            if (body->faces.items[i] <= body->faces.items[i - 1])
                return false;
    }
    return true;
}

static bool nodes_are_valid(const struct part *part)
{
    const struct history *history = &part->history;
    for (size_t i = 0; i < history->node_count; i++) {
        const struct node *node = &history->nodes[i];
        if (node->id != i + 1 || !node->name || !node->type || !are_faces(part, node->faces))
            return false;
        EACH_IN (reference, node->references, node->reference_count)
            if (!reference->name || reference->maker > history->node_count)
                return false;
    }
    return true;
}

static bool history_is_valid(const struct part *part)
{
    const struct history *history = &part->history;
    size_t node_count = history->node_count;

    EACH_IN (edge, history->edges, history->edge_count)
        if (edge->from == 0 || edge->from > node_count || edge->to == 0 || edge->to > node_count)
            return false;

    EACH_IN (level, history->levels, history->level_count)
        if (!are_in_range(level->left_out, node_count) || level->descriptor.size < 0)
            return false;

    EACH_IN (subpart, history->subparts, history->subpart_count) {
        if (!are_in_range(subpart->nodes, node_count) || !are_faces(part, subpart->faces))
            return false;
        if (subpart->solid.size < 0 || subpart->surface.size < 0)
            return false;
    }
    return nodes_are_valid(part);
}

enum status part_check(const struct part *part, bool is_probe, struct error *error)
{
    if (!features_are_valid(part, is_probe) || !history_is_valid(part))
        return FAIL(error, STATUS_INVALID, "malformed part: its features or its history");
    if (!bodies_are_valid(part))
        return FAIL(error, STATUS_INVALID, "malformed part: its bodies");

    uint32_t previous_id = 0;
    EACH_IN (face, part->faces, part->face_count) {
        if (face->id <= previous_id || !face_is_valid(part, face, is_probe))
            return FAIL(error, STATUS_INVALID, "malformed part: face %u", face->id);
        previous_id = face->id;
    }
    return STATUS_OK;
}
