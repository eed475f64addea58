#include "worker/extract/extract.h"

#include "common/base/file.h"
#include "common/codec/pack.h"
#include "worker/analyze/features/features.h"
#include "worker/analyze/history/history.h"
#include "worker/analyze/process/process.h"
#include "worker/analyze/sharp/sharp.h"
#include "worker/extract/bodies.h"
#include "worker/extract/document_history.h"
#include "worker/extract/mesh/mesh_parts.h"
#include "worker/extract/occt/read.h"

#include <assert.h>

// The parts that one file holds, while they are annotated from the sidecars beside that file.
struct annotation {
    struct arena *arena;
    const struct extract_request *request;
    struct sidecar_finder *sidecars;
    const char *file;
    struct part *parts;
    size_t part_count;
    const char *last_read; // the name of the file that an error is about
};

// Reads one kind of sidecar. Where the file has none, the text's data is NULL.
static enum status read_sidecar(struct annotation *annotation, enum sidecar kind,
                                struct bytes *text, struct error *error)
{
    struct arena *arena = annotation->arena;
    const struct extract_request *request = annotation->request;
    const char *cad_path = arena_format(arena, "%s/%s", request->folder, annotation->file);
    const char *path = sidecar_find(annotation->sidecars, cad_path, kind);
    *text = (struct bytes){0};
    if (!path)
        return STATUS_OK;

    annotation->last_read = path_base(path);
    return source_read(arena, path, SOURCE_OTHER, &request->limits, text, error);
}

// Adds the tolerances, fits and roughness of a sidecar, if there is one.
static enum status apply_process_sidecar(struct annotation *annotation, struct error *error)
{
    struct bytes text;
    TRY(read_sidecar(annotation, SIDECAR_PROCESS, &text, error));

    // A sidecar numbers the faces of single parts, and those numbers don't hold in an assembly
    // that is taken as one part.
    if (!text.data || annotation->request->task.whole)
        return STATUS_OK;
    return process_from_sidecar(annotation->arena, text, annotation->parts, annotation->part_count,
                                error);
}

// Gives the parts the history of a feature document, if there is one. A FreeCAD file keeps the
// history that it has itself.
static enum status apply_feature_document(struct annotation *annotation, struct error *error)
{
    struct bytes text;
    TRY(read_sidecar(annotation, SIDECAR_RDF, &text, error));
    if (!text.data)
        TRY(read_sidecar(annotation, SIDECAR_TURTLE, &text, error));
    if (!text.data || annotation->parts[0].history.source == HISTORY_FREECAD)
        return STATUS_OK;

    struct document document;
    TRY(document_read(annotation->arena, text, &document, error));

    bool may_not_apply = annotation->part_count > 1 || annotation->request->task.whole;
    EACH_IN (part, annotation->parts, annotation->part_count)
        TRY(history_from_document(annotation->arena, &document, may_not_apply, part, error));
    return STATUS_OK;
}

// The file's own process data comes first, so that a sidecar can override it.
static enum status annotate_file(struct annotation *annotation, const char *step_text,
                                 struct error *error)
{
    assert(annotation->part_count > 0);
    if (step_text)
        process_from_step(annotation->arena, step_text, annotation->parts, annotation->part_count);

    enum status status = apply_process_sidecar(annotation, error);
    if (status == STATUS_OK)
        status = apply_feature_document(annotation, error);
    if (status != STATUS_OK)
        error_wrap(error, "%s", annotation->last_read);
    return status;
}

// An assembly may have its parts in several files, and each file has its own sidecars.
static enum status annotate_parts(struct arena *arena, const struct extract_request *request,
                                  const struct cad_parts *cad, struct error *error)
{
    struct sidecar_finder sidecars = {.arena = arena};
    size_t first = 0;
    while (first < cad->count) {
        const struct part_source *source = &cad->sources[first];
        size_t end = first + 1;
        while (end < cad->count && text_equal(cad->sources[end].file, source->file))
            end++;

        struct annotation annotation = {.arena = arena,
                                        .request = request,
                                        .sidecars = &sidecars,
                                        .file = source->file,
                                        .parts = &cad->parts[first],
                                        .part_count = end - first,
                                        .last_read = source->file};
        TRY(annotate_file(&annotation, source->step_text, error));
        first = end;
    }
    return STATUS_OK;
}

// Recognises a part's features, completes its history, and describes its shape.
static void analyse(struct arena *arena, const struct brep *brep)
{
    sharp_describe(arena, brep);
    features_recognise(arena, brep);

    // A FreeCAD file tells what its features refer to, but not which of them sit on others.
    const struct history *history = &brep->part->history;
    if (!history->node_count)
        history_recover(arena, brep);
    else if (history->source == HISTORY_FREECAD)
        history_connect(arena, brep);

    history_describe(arena, brep);
    brep->part->analysis_version = ANALYSIS_VERSION;
}

// Looks up the sub-part or the simplified level that the task asks for. With neither, the
// selection is the whole part.
static enum status select_solid(const struct extract_task *task, const struct cad_parts *cad,
                                size_t part, struct solid_selection *selection, struct error *error)
{
    const struct history *history = &cad->parts[part].history;
    if (task->level && task->level >= history->level_count)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no level %u; `akin inspect` lists the levels", task->level);
    if (task->subpart > history->subpart_count)
        return FAIL(error, STATUS_NOT_FOUND,
                    "there is no sub-part %u; `akin inspect` lists the sub-parts", task->subpart);

    *selection = (struct solid_selection){.part = part};
    if (task->subpart) {
        selection->subpart = &history->subparts[task->subpart - 1];
        selection->nodes = selection->subpart->nodes;
    } else if (task->level) {
        selection->nodes = history->levels[task->level].left_out;
    }
    return STATUS_OK;
}

// The warning for a level whose solid still has some of the nodes that it should lack.
static const char *warning_of_kept(struct arena *arena, const struct history *history,
                                   struct ids kept)
{
    struct buffer text = {0};
    buffer_format(&text, "the solid still has what could not be removed:");
    kept = ids_sorted(arena, kept);
    for (size_t i = 0; i < kept.count; i++)
        buffer_format(&text, "%s %s", i > 0 ? "," : "", history->nodes[kept.items[i] - 1].name);
    return (const char *)buffer_finish(&text, arena).data;
}

// Makes what the task asks for beside the part's record.
static enum status make_output(struct arena *arena, const struct extract_request *request,
                               const struct cad_parts *cad, size_t part, struct bytes *output,
                               struct extraction *extraction, struct error *error)
{
    if (request->task.output == OUTPUT_TAAG) {
        struct taag taag = taag_of(arena, &cad->breps[part]);
        *output = pack(arena, &taag_schema, &taag);
        return STATUS_OK;
    }

    if (cad->polyhedra)
        return FAIL(error, STATUS_UNSUPPORTED,
                    "it is a mesh, which has no solid to write as STEP or to simplify; export all "
                    "of it as source, glb or png");

    struct solid_selection selection;
    TRY(select_solid(&request->task, cad, part, &selection, error));

    struct ids kept = {0};
    TRY(occt_write(arena, cad, &selection, request, output, &kept, error));
    if (kept.count > 0)
        *ARENA_PUSH(arena, extraction->warnings, extraction->warning_count) =
            warning_of_kept(arena, &cad->parts[part].history, kept);
    return STATUS_OK;
}

// Analyses and packs every part, or the only one that the task names.
static enum status analyse_parts(struct arena *arena, const struct extract_request *request,
                                 const struct cad_parts *cad, struct extraction *extraction,
                                 struct error *error)
{
    for (size_t i = 0; i < cad->count; i++) {
        struct part *part = &cad->parts[i];
        struct extracted_part extracted = {.product = cad->count > 1 ? part->product : NULL};
        if (request->task.product && !text_equal(request->task.product, extracted.product))
            continue;

        analyse(arena, &cad->breps[i]);
        TRY(bodies_finish(arena, cad, i, analyse, error));

        extracted.mesh = pack(arena, &mesh_schema, &cad->breps[i].mesh);
        part->mesh = digest_of(extracted.mesh);
        extracted.record = pack(arena, &part_schema, part);
        if (request->task.output != OUTPUT_NONE)
            TRY(make_output(arena, request, cad, i, &extracted.output, extraction, error));
        *ARENA_PUSH(arena, extraction->parts, extraction->part_count) = extracted;
    }
    return STATUS_OK;
}

static enum status read_parts(struct arena *arena, const struct extract_request *request,
                              struct cad_parts *cad, struct error *error)
{
    const char *path = arena_format(arena, "%s/%s", request->folder, request->file);
    enum source_format format = source_classify(path, error);
    if (!source_format_is_readable(format))
        return error->code;
    if (!source_format_is_mesh(format))
        return occt_read(arena, request, format, cad, error);

    struct mesh_parts meshes;
    TRY(mesh_parts_read(arena, request, format, &meshes, error));
    *cad = (struct cad_parts){.parts = meshes.parts,
                              .breps = meshes.breps,
                              .sources = ARENA_ARRAY(arena, struct part_source, meshes.count),
                              .count = meshes.count,
                              .polyhedra = meshes.polyhedra};
    EACH_IN (source, cad->sources, cad->count)
        source->file = request->file;
    return STATUS_OK;
}

enum status extract(struct arena *arena, const struct extract_request *request,
                    struct extraction *extraction, struct error *error)
{
    struct cad_parts cad = {0};
    enum status status = read_parts(arena, request, &cad, error);
    if (status == STATUS_OK)
        status = annotate_parts(arena, request, &cad, error);
    if (status == STATUS_OK)
        status = analyse_parts(arena, request, &cad, extraction, error);
    EACH_IN (warning, cad.warnings, cad.warning_count)
        *ARENA_PUSH(arena, extraction->warnings, extraction->warning_count) = *warning;
    occt_release(&cad);
    return status;
}
