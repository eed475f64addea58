#include "worker/extract/document_history.h"

#include "common/shape/fdag.h"
#include "common/shape/pose.h"

#include <assert.h>

// The share of its area by which a face that was found by its number may differ from the document's
// measure. More would accept larger edits to a face, but also more faces that only took its number.
static const double AREA_TOLERANCE = 0.05;

// How the surfaces that a design names fall on a part's faces.
struct face_match {
    const struct design *design;
    const struct face **faces; // for each of the design's faces, the part's or NULL
    size_t found_count;
};

// The last face that holds this STEP entity, or NULL.
static const struct face *face_with_step_id(const struct part *part, uint32_t step_id)
{
    const struct face *found = NULL;
    EACH_IN (face, part->faces, part->face_count)
        EACH_IN (entity, face->step_ids, face->step_id_count)
            if (*entity == step_id)
                found = face;
    return found;
}

// Finds a face by its STEP entity, or else by its number. Where the document has measured the face,
// its area has to agree.
static const struct face *face_by_number(const struct part *part, const struct named_face *named)
{
    const struct face *face = NULL;
    if (named->step_id)
        face = face_with_step_id(part, named->step_id);
    if (!face)
        face = part_member(part, named->face.id);

    if (face && named->measured &&
        fabs(face->area - named->face.area) > AREA_TOLERANCE * named->face.area)
        return NULL;
    return face;
}

// The faces that a design has measures for, as a part that can be laid over the real one.
static struct part measured_faces(struct arena *arena, const struct design *design, double area)
{
    struct part measured = {.area = area};
    EACH_IN (named, design->faces, design->face_count)
        if (named->measured)
            *ARENA_PUSH(arena, measured.faces, measured.face_count) = named->face;
    return measured;
}

// Finds the part's face for each that the design names. Measures are tried first, in the pose in
// which most of them coincide, because an export may move the part and renumber its faces.
static struct face_match match_faces(struct arena *arena, const struct design *design,
                                     const struct part *part)
{
    struct part measured = measured_faces(arena, design, part->area);
    struct overlay overlay = {.a = &measured, .b = part, .scale = 1};
    struct pose pose;
    pose_prepare(arena, &overlay);
    pose_find(arena, &overlay, false, 1, &pose);

    struct face_match match = {
        .design = design, .faces = ARENA_ARRAY(arena, const struct face *, design->face_count)};
    bool *taken = ARENA_ARRAY(arena, bool, part->face_count);
    for (size_t i = 0; i < design->face_count; i++) {
        const struct named_face *named = &design->faces[i];
        long index = -1;
        if (named->measured)
            index = pose_counterpart(&overlay, &pose, &named->face, taken);

        if (index >= 0) {
            taken[index] = true;
            match.faces[i] = &part->faces[index];
        } else {
            match.faces[i] = face_by_number(part, named);
        }
        if (match.faces[i])
            match.found_count++;
    }
    return match;
}

// The first of the designs that find the most of their faces in the part.
static struct face_match best_match(struct arena *arena, const struct document *document,
                                    const struct part *part)
{
    assert(document->design_count > 0);
    struct face_match best = match_faces(arena, &document->designs[0], part);
    for (size_t i = 1; i < document->design_count; i++) {
        struct face_match match = match_faces(arena, &document->designs[i], part);
        if (match.found_count > best.found_count)
            best = match;
    }
    return best;
}

// A face that is named by a number alone has to exist. One with measures may just have changed.
static enum status check_numbered_faces(const struct face_match *match, struct error *error)
{
    for (size_t i = 0; i < match->design->face_count; i++) {
        const struct named_face *named = &match->design->faces[i];
        if (!match->faces[i] && !named->measured)
            return FAIL(error, STATUS_INVALID,
                        "%s names a face that the part does not have; `akin inspect` lists them",
                        named->label);
    }
    return STATUS_OK;
}

// The first node that is built on no other. There is one, since a document with a cycle is refused.
static uint32_t first_root(struct arena *arena, const struct history *history)
{
    const struct ids *parents = fdag_links(arena, history, true);
    uint32_t root = 1;
    while (root <= history->node_count && parents[root].count)
        root++;
    assert(root <= history->node_count);
    return root;
}

// Gives each face to the first node that names it. What no node names belongs to the first root.
static void assign_faces(struct arena *arena, const struct face_match *match, struct part *part)
{
    uint32_t *owners = ARENA_ARRAY(arena, uint32_t, part->face_count);
    for (size_t i = 0; i < match->design->face_count; i++) {
        if (!match->faces[i])
            continue;
        uint32_t *owner = &owners[match->faces[i] - part->faces];
        if (!*owner)
            *owner = match->design->faces[i].node;
    }

    struct history *history = &part->history;
    uint32_t root = first_root(arena, history);
    for (size_t i = 0; i < part->face_count; i++) {
        uint32_t owner = owners[i] ? owners[i] : root;
        assert(owner <= history->node_count);
        ids_add(arena, &history->nodes[owner - 1].faces, part->faces[i].id);
    }
}

static void warn_of_missing_faces(struct arena *arena, const struct face_match *match,
                                  struct part *part)
{
    size_t named_count = match->design->face_count;
    if (match->found_count < named_count)
        part_warn(arena, part,
                  arena_format(arena,
                               "%zu surfaces of its feature document fit none of its faces; is "
                               "that of another revision?",
                               named_count - match->found_count));
    if (!named_count)
        part_warn(arena, part,
                  "its feature document names no faces, so its levels and sub-parts have no shapes "
                  "of their own");
}

enum status history_from_document(struct arena *arena, const struct document *document,
                                  bool may_not_apply, struct part *part, struct error *error)
{
    struct face_match match = best_match(arena, document, part);
    bool names_most_faces = 2 * match.found_count > part->face_count;
    if (may_not_apply && !names_most_faces) {
        part_warn(arena, part,
                  "the feature document does not describe it, so its history is recovered");
        return STATUS_OK;
    }
    TRY(check_numbered_faces(&match, error));

    // The nodes are copied, since one design may serve several parts and each adds its own faces.
    const struct history *written = &match.design->history;
    part->history = *written;
    part->history.nodes =
        arena_copy(arena, written->nodes, written->node_count * sizeof *written->nodes);

    assign_faces(arena, &match, part);
    warn_of_missing_faces(arena, &match, part);
    return STATUS_OK;
}
