#include "worker/extract/extract.h"

#include "common/base/file.h"
#include "common/codec/pack.h"
#include "worker/analyze/features/features.h"
#include "worker/analyze/history/history.h"
#include "worker/analyze/process/process.h"
#include "worker/extract/documented.h"
#include "worker/extract/occt/read.h"

static enum status read_beside(struct arena *arena, const struct extract_request *request,
                               const char *file, enum sidecar which, const char **name,
                               struct bytes *text, struct error *error)
{
    const char *path =
        source_sidecar(arena, arena_format(arena, "%s/%s", request->folder, file), which);
    *text = (struct bytes){0};
    *name = path ? path_base(path) : *name;
    return path ? source_read(arena, path, SOURCE_OTHER, &request->limits, text, error) : STATUS_OK;
}

// Of the parts that one file holds.
static enum status read_sidecars(struct arena *arena, const struct extract_request *request,
                                 const char *file, struct part *parts, size_t count,
                                 const char **name, struct error *error)
{
    struct bytes text;
    struct document document;
    TRY(read_beside(arena, request, file, SIDECAR_PROCESS, name, &text, error));
    // A sidecar numbers the faces of single parts.
    if (text.data && !request->task.whole)
        TRY(process_from_sidecar(arena, text, parts, count, error));
    TRY(read_beside(arena, request, file, SIDECAR_RDF, name, &text, error));
    if (!text.data)
        TRY(read_beside(arena, request, file, SIDECAR_TURTLE, name, &text, error));
    if (!text.data || parts->history.source == HISTORY_FREECAD)
        return STATUS_OK;
    TRY(document_read(arena, text, &document, error));
    EACH_IN (part, parts, count)
        TRY(history_from_document(arena, &document, count > 1 || request->task.whole, part, error));
    return STATUS_OK;
}

static enum status annotate(struct arena *arena, const struct extract_request *request,
                            const struct parts_read *read, struct error *error)
{
    for (size_t first = 0, end; first < read->count; first = end) {
        const struct origin *origin = &read->origins[first];
        const char *name = origin->file;
        for (end = first; end < read->count && text_equal(read->origins[end].file, origin->file);)
            end++;
        if (origin->step_text)
            process_from_step(arena, origin->step_text, &read->parts[first], end - first);
        if (read_sidecars(arena, request, origin->file, &read->parts[first], end - first, &name,
                          error) != STATUS_OK) {
            error_wrap(error, "%s", name);
            return error->code;
        }
    }
    return STATUS_OK;
}

static void analyse(struct arena *arena, const struct brep *brep)
{
    struct part *part = brep->part;
    features_recognise(arena, brep);
    if (!part->history.node_count)
        history_recover(arena, brep);
    else if (part->history.source == HISTORY_FREECAD)
        history_connect(arena, brep);
    history_describe(arena, brep);
}

static enum status make_output(struct arena *arena, const struct extract_request *request,
                               const struct parts_read *read, size_t index, struct bytes *output,
                               struct error *error)
{
    const struct extract_task *task = &request->task;
    const struct history *history = &read->parts[index].history;
    struct piece piece = {.index = index};
    if (task->output == OUTPUT_TAAG) {
        struct taag taag = taag_of(arena, &read->breps[index]);
        *output = pack(arena, &taag_schema, &taag);
        return STATUS_OK;
    }
    if (task->level && task->level >= history->level_count)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no level %u; `akin inspect` lists the levels", task->level);
    if (task->subpart > history->subpart_count)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no sub-part %u; `akin inspect` lists the sub-parts", task->subpart);
    piece.subpart = task->subpart ? &history->subparts[task->subpart - 1] : NULL;
    piece.nodes = piece.subpart ? piece.subpart->nodes
                  : task->level ? history->levels[task->level].left_out
                                : (struct ids){0};
    return occt_write(arena, read, &piece, request, output, error);
}

static enum status report(struct arena *arena, const struct extract_request *request,
                          const struct parts_read *read, struct extraction *extraction,
                          struct error *error)
{
    TRY(annotate(arena, request, read, error));
    for (size_t i = 0; i < read->count; i++) {
        struct part *part = &read->parts[i];
        struct extracted_part extracted = {.product = read->count > 1 ? part->product : NULL};
        if (request->task.product && !text_equal(request->task.product, extracted.product))
            continue;
        analyse(arena, &read->breps[i]);
        extracted.mesh = pack(arena, &mesh_schema, &read->breps[i].mesh);
        part->mesh = digest_of(extracted.mesh);
        extracted.record = pack(arena, &part_schema, part);
        if (request->task.output)
            TRY(make_output(arena, request, read, i, &extracted.output, error));
        *ARENA_PUSH(arena, extraction->parts, extraction->part_count) = extracted;
    }
    return STATUS_OK;
}

enum status extract(struct arena *arena, const struct extract_request *request,
                    struct extraction *extraction, struct error *error)
{
    struct parts_read read = {0};
    enum status status = occt_read(arena, request, &read, error);
    if (status == STATUS_OK)
        status = report(arena, request, &read, extraction, error);
    occt_release(&read);
    return status;
}
