#include "worker/extract/documented.h"

#include "common/shape/fdag.h"
#include "common/shape/pose.h"

// For each of the design's faces, the part's or NULL. Measures outlast an export, and numbers may
// not.
static const struct face **find_faces(struct arena *arena, const struct design *design,
                                      const struct part *part, size_t *found)
{
    const struct face **faces = ARENA_ARRAY(arena, const struct face *, design->face_count);
    struct part measured = {.area = part->area};
    struct overlay overlay = {.a = &measured, .b = part, .scale = 1};
    struct pose pose;
    bool *taken = ARENA_ARRAY(arena, bool, part->face_count);
    EACH_IN (named, design->faces, design->face_count)
        if (named->measured)
            *ARENA_PUSH(arena, measured.faces, measured.face_count) = named->face;
    pose_prepare(arena, &overlay);
    pose_find(arena, &overlay, false, 1, &pose);
    *found = 0;
    for (size_t i = 0; i < design->face_count; i++) {
        const struct named_face *named = &design->faces[i];
        long index = named->measured ? pose_counterpart(&overlay, &pose, &named->face, taken) : -1;
        if (index >= 0)
            taken[index] = true;
        faces[i] = index >= 0 ? &part->faces[index] : part_member(part, named->face.id);
        EACH_IN (face, part->faces, named->step_id && index < 0 ? part->face_count : 0)
            EACH_IN (entity, face->step_ids, face->step_id_count)
                faces[i] = *entity == named->step_id ? face : faces[i];
        if (index < 0 && named->measured && faces[i] &&
            fabs(faces[i]->area - named->face.area) > 0.05 * named->face.area)
            faces[i] = NULL;
        *found += faces[i] != NULL;
    }
    return faces;
}

enum status history_from_document(struct arena *arena, const struct document *document,
                                  bool among_others, struct part *part, struct error *error)
{
    const struct design *best = document->designs;
    size_t most, found;
    const struct face **faces = find_faces(arena, best, part, &most);
    EACH_IN (design, document->designs + 1, document->design_count - 1) {
        const struct face **others = find_faces(arena, design, part, &found);
        if (found > most) {
            best = design;
            faces = others;
            most = found;
        }
    }
    if (among_others && 2 * most <= part->face_count) {
        part_warn(arena, part,
                  "the feature document does not describe it, so its history is recovered");
        return STATUS_OK;
    }
    struct history *history = &part->history;
    uint32_t *owners = ARENA_ARRAY(arena, uint32_t, part->face_count);
    *history = best->history;
    history->nodes =
        arena_copy(arena, history->nodes, history->node_count * sizeof *history->nodes);
    for (size_t i = 0; i < best->face_count; i++) {
        if (!faces[i] && !best->faces[i].measured)
            return FAIL(error, STATUS_INVALID,
                        "%s names a face that the part does not have; `akin inspect` lists them",
                        best->faces[i].label);
        if (faces[i] && !owners[faces[i] - part->faces])
            owners[faces[i] - part->faces] = best->faces[i].node;
    }
    // What no feature claims belongs to the first that is built on nothing.
    const struct ids *parents = fdag_links(arena, history, true);
    uint32_t root = 1;
    while (parents[root].count)
        root++;
    for (size_t i = 0; i < part->face_count; i++)
        ids_add(arena, &history->nodes[(owners[i] ? owners[i] : root) - 1].faces,
                part->faces[i].id);
    if (most < best->face_count)
        part_warn(arena, part,
                  arena_format(arena,
                               "%zu surfaces of its feature document fit none of its faces; is "
                               "that of another revision?",
                               best->face_count - most));
    if (!best->face_count)
        part_warn(arena, part,
                  "its feature document names no faces, so its levels and sub-parts have no shapes "
                  "of their own");
    return STATUS_OK;
}
