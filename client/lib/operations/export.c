// `akin export` writes a part out as a file. Each form has a function here, and they differ in what
// they start from:
//
//     source               the files that were checked in
//     step, glb, png       the solid, which may be that of a simplified level or a sub-part
//     mdaam, most graphs   the part's record
//     rdf, the FDAG        the design, which may also come from a feature document
#include "client/lib/fetch.h"
#include "client/lib/operand.h"
#include "client/lib/operation.h"
#include "client/lib/output/dot.h"
#include "client/lib/output/mdaam.h"
#include "client/lib/output/step_name.h"
#include "common/base/file.h"
#include "common/formats/cad/source.h"
#include "common/formats/gltf.h"
#include "common/protocol/transfer.h"
#include "common/shape/fdag.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// The values of --as.
enum form { FORM_SOURCE, FORM_STEP, FORM_GLB, FORM_PNG, FORM_DOT, FORM_RDF, FORM_MDAAM };

static const char *const form_names[] = {
    [FORM_SOURCE] = "source", [FORM_STEP] = "step", [FORM_GLB] = "glb",     [FORM_PNG] = "png",
    [FORM_DOT] = "dot",       [FORM_RDF] = "rdf",   [FORM_MDAAM] = "mdaam", NULL};

// The values of --graph.
enum graph_kind { GRAPH_FDAG, GRAPH_UMDG, GRAPH_TAAG, GRAPH_FACES, GRAPH_VERTICES };

static const char *const graph_names[] = {
    [GRAPH_FDAG] = "fdag",   [GRAPH_UMDG] = "umdg",         [GRAPH_TAAG] = "taag",
    [GRAPH_FACES] = "faces", [GRAPH_VERTICES] = "vertices", NULL};

// What the user asked for.
struct export_request {
    struct run *run;
    const char *argument;
    const char *output; // a file or a folder; unused in a remote run
    enum form form;
    enum graph_kind graph;
    bool has_level;
    uint32_t level;   // 0 is the whole part
    uint32_t subpart; // from 1; 0 for none
};

static bool wants_fdag(const struct export_request *request)
{
    return request->form == FORM_DOT && request->graph == GRAPH_FDAG;
}

static bool wants_solid(const struct export_request *request)
{
    return request->form == FORM_STEP || request->form == FORM_GLB || request->form == FORM_PNG;
}

// Whether --level and --subpart, where they are given, go with the form and with each other.
static bool selection_fits_form(const struct export_request *request)
{
    bool has_pieces = wants_fdag(request) || wants_solid(request);
    if (run_has_option(request->run, "subpart"))
        return has_pieces && request->subpart > 0 && !request->has_level;
    if (request->has_level)
        return has_pieces || request->form == FORM_RDF;
    return true;
}

static enum status read_request(struct run *run, struct export_request *request,
                                struct error *error)
{
    *request = (struct export_request){.run = run,
                                       .argument = run->arguments[0],
                                       .output = run->akin->remote ? "" : run_option(run, "output"),
                                       .has_level = run_has_option(run, "level")};
    int form = FORM_SOURCE;
    int graph = GRAPH_FDAG;
    TRY(run_option_choice(run, "as", form_names, &form, error));
    TRY(run_option_choice(run, "graph", graph_names, &graph, error));
    TRY(run_option_whole(run, "level", &request->level, error));
    TRY(run_option_whole(run, "subpart", &request->subpart, error));
    request->form = form;
    request->graph = graph;

    if (!run_has_option(run, "as") || !request->output)
        return FAIL(error, STATUS_USAGE,
                    "usage: akin export FILE|NAME --as FORM -o OUT, where FORM is %s",
                    text_choices(run->arena, form_names));
    if (!selection_fits_form(request))
        return FAIL(error, STATUS_USAGE,
                    "one of --level and --subpart, which counts from 1, goes with step, glb, png "
                    "and the FDAG");
    return STATUS_OK;
}

// Writes the result. In a folder, or as a download, it has the argument's name with this suffix in
// place of its own.
static enum status write_result(const struct export_request *request, const char *suffix,
                                struct bytes content, struct error *error)
{
    const char *base = path_base(request->argument);
    const char *dot = strrchr(base, '.');
    size_t stem_length = dot ? (size_t)(dot - base) : strlen(base);
    const char *name = arena_format(request->run->arena, "%.*s.%s", (int)stem_length, base, suffix);
    return run_write_file(request->run, request->output, name, content, error);
}

// The source.

static enum status write_main_file(const struct export_request *request,
                                   const struct operand *operand, struct error *error)
{
    struct run *run = request->run;
    const struct source_file *file = &operand->revision.source.files[0];
    struct bytes content;
    TRY(transfer_get_as(run->akin->link, run->arena, file->content, operand->file, &content,
                        error));
    return run_write_file(run, request->output, path_base(operand->file), content, error);
}

// The length of a file's name up to its last dot.
static int stem_length(const char *name)
{
    const char *dot = strrchr(name, '.');
    return (int)(dot ? (size_t)(dot - name) : strlen(name));
}

// The main file is written under its name in the library, which a move may have changed. Its own
// sidecars, which come first in the source, have to follow that name to be found again.
static void rename_sidecars(struct arena *arena, struct operand *operand)
{
    const struct source *source = &operand->revision.source;
    const char *old_name = source->files[0].path;
    const char *new_name = path_base(operand->file);
    if (text_equal(old_name, new_name))
        return;

    size_t old_stem = (size_t)stem_length(old_name);
    for (size_t i = 1; i < source->file_count && source_is_sidecar(source->files[i].path); i++) {
        const char *path = source->files[i].path;
        if (text_starts_with(path, old_name))
            path = arena_format(arena, "%s%s", new_name, path + strlen(old_name));
        else if (strncmp(path, old_name, old_stem) == 0)
            path = arena_format(arena, "%.*s%s", stem_length(new_name), new_name, path + old_stem);
        source->files[i].path = path;
    }
}

// Writes a sidecar or a referenced file into the output folder, at its path from the main file.
static enum status write_further_file(const struct export_request *request,
                                      const struct operand *operand, const struct source_file *file,
                                      struct error *error)
{
    struct run *run = request->run;
    struct bytes content;
    TRY(transfer_get_as(run->akin->link, run->arena, file->content, operand->file, &content,
                        error));
    TRY(folder_make_parent(arena_format(run->arena, "%s/%s", request->output, file->path), error));
    return run_write_file(run, request->output, file->path, content, error);
}

static enum status export_source(const struct export_request *request, struct error *error)
{
    struct run *run = request->run;
    struct operand operand;
    TRY(operand_resolve(run, request->argument, PARTS_SEPARATE, &operand, error));

    // The paths come from the broker, and must not lead out of the folder. Sizes do not matter.
    const struct source *source = &operand.revision.source;
    struct limits any_size = {.max_file_size = UINT64_MAX};
    TRY(source_check(source, &any_size, error));
    rename_sidecars(run->arena, &operand);
    TRY(write_main_file(request, &operand, error));

    bool into_folder = !run->akin->remote && folder_exists(request->output);
    if (into_folder) {
        for (size_t i = 1; i < source->file_count; i++)
            TRY(write_further_file(request, &operand, &source->files[i], error));
    } else if (source->file_count > 1) {
        run_warn(run, arena_format(run->arena,
                                   "%s was checked in with %s; give a folder to get all its files",
                                   operand.file, source->files[1].path));
    }
    return STATUS_OK;
}

// The solid and the record.

// These forms hold one part, so the several parts of a file are taken as one.
static enum status resolve_part(const struct export_request *request, struct operand *operand,
                                const struct part_entry **entry, struct error *error)
{
    TRY(operand_resolve(request->run, request->argument, PARTS_AS_ONE, operand, error));
    return operand_only_part(operand, entry, error);
}

// Has an extractor make an output of the part, or of its level or sub-part, and gives its blob.
static enum status request_output(const struct export_request *request,
                                  const struct operand *operand, enum extract_output output,
                                  struct digest *blob, struct error *error)
{
    struct extract_task task = {
        .output = output, .level = request->level, .subpart = request->subpart};
    struct extract_result result;
    TRY(operand_extract(request->run, operand, task, &result, error));
    if (result.part_count != 1)
        return FAIL(error, STATUS_USAGE, "it holds several parts; pick one as FILE#PRODUCT");
    *blob = result.parts[0].output;

    // One of them may list what a level's solid still has.
    struct run *run = request->run;
    EACH_IN (warning, result.warnings, result.warning_count)
        run_warn(run, arena_format(run->arena, "%s: %s", request->argument, *warning));
    return STATUS_OK;
}

// A part of an assembly goes by its product's name, and any other by its file's. A level or a
// sub-part adds which it is.
static const char *name_of_solid(const struct export_request *request,
                                 const struct operand *operand)
{
    struct arena *arena = request->run->arena;
    const char *base = path_base(operand->file);
    const char *name = operand->product;
    if (!name)
        name = arena_slice(arena, base, (size_t)stem_length(base));

    if (request->subpart)
        return arena_format(arena, "%s sub-part %u", name, request->subpart);
    if (request->level)
        return arena_format(arena, "%s level %u", name, request->level);
    return name;
}

// A product's name may have any character, and so be a path.
static const char *file_name_of_product(struct arena *arena, const char *product)
{
    char *name = arena_format(arena, "%s.step", product);
    for (char *slash = strpbrk(name, "/\\"); slash; slash = strpbrk(slash, "/\\"))
        *slash = '-';
    return name;
}

static enum status export_step(const struct export_request *request, struct error *error)
{
    struct run *run = request->run;
    struct operand operand;
    const struct part_entry *entry;
    TRY(resolve_part(request, &operand, &entry, error));

    struct digest blob;
    struct bytes step;
    TRY(request_output(request, &operand, OUTPUT_STEP, &blob, error));
    TRY(transfer_get(run->akin->link, run->arena, blob, &step, error));
    step = step_with_name(run->arena, step, name_of_solid(request, &operand));

    // A download has the part's name. In a folder it has the file's, which scripts rely on.
    if (!operand.product || !run->akin->remote)
        return write_result(request, "step", step, error);
    const char *name = file_name_of_product(run->arena, operand.product);
    return run_write_file(run, request->output, name, step, error);
}

// The ids in --faces.
static enum status read_face_ids(struct run *run, struct ids *faces, struct error *error)
{
    const char *list = run_option(run, "faces");
    char item[LIST_ITEM_SIZE];
    while (list_next_item(&list, item)) {
        uint64_t id;
        if (!text_to_whole(item, &id))
            return FAIL(error, STATUS_USAGE, "--faces takes faces' ids, not '%s'", item);
        ids_add(run->arena, faces, (uint32_t)id);
    }
    return STATUS_OK;
}

// As glTF, or drawn as a PNG.
static enum status export_mesh(const struct export_request *request, struct error *error)
{
    struct run *run = request->run;
    struct operand operand;
    const struct part_entry *entry;
    TRY(resolve_part(request, &operand, &entry, error));

    // Only the whole part's mesh is stored.
    struct digest blob = entry->mesh;
    if (request->level || request->subpart)
        TRY(request_output(request, &operand, OUTPUT_MESH, &blob, error));
    struct mesh mesh;
    TRY(fetch_mesh(run, run->arena, blob, &mesh, error));
    if (mesh_triangle_count(&mesh) == 0)
        return FAIL(error, STATUS_UNSUPPORTED, "none of its faces could be meshed");

    struct ids coloured = {0};
    TRY(read_face_ids(run, &coloured, error));
    if (request->form == FORM_GLB)
        return write_result(request, "glb", mesh_as_gltf(run->arena, &mesh), error);
    struct bytes png = mesh_as_png(run->arena, &mesh, coloured.items, coloured.count);
    return write_result(request, "png", png, error);
}

static enum status resolve_record(const struct export_request *request, struct operand *operand,
                                  struct part *part, struct error *error)
{
    const struct part_entry *entry;
    TRY(resolve_part(request, operand, &entry, error));
    return fetch_record(request->run, request->run->arena, entry->record, part, error);
}

static enum status export_mdaam(const struct export_request *request, struct error *error)
{
    struct operand operand;
    struct part part;
    TRY(resolve_record(request, &operand, &part, error));
    return write_result(request, "mdaam.json", mdaam_of(request->run->arena, &part), error);
}

static enum status export_umdg(const struct export_request *request, struct error *error)
{
    struct operand operand;
    struct part part;
    TRY(resolve_record(request, &operand, &part, error));
    return write_result(request, "dot", dot_of_umdg(request->run->arena, &part), error);
}

static enum status export_taag(const struct export_request *request, enum taag_levels levels,
                               struct error *error)
{
    struct run *run = request->run;
    struct operand operand;
    struct part part;
    TRY(resolve_record(request, &operand, &part, error));

    struct digest blob;
    struct taag taag;
    TRY(request_output(request, &operand, OUTPUT_TAAG, &blob, error));
    TRY(fetch_taag(run, run->arena, blob, &taag, error));
    return write_result(request, "dot", dot_of_taag(run->arena, &part, &taag, levels), error);
}

// The design.

// The nodes to highlight in the FDAG: those of the sub-part, or those that the level keeps.
static enum status select_nodes(const struct export_request *request, const struct history *history,
                                struct ids *nodes, struct error *error)
{
    if (request->subpart) {
        if (request->subpart > history->subpart_count)
            return FAIL(error, STATUS_NOT_FOUND,
                        "there is no such sub-part; `akin inspect` lists them");
        *nodes = history->subparts[request->subpart - 1].nodes;
    } else if (request->has_level) {
        if (request->level >= history->level_count)
            return FAIL(error, STATUS_NOT_FOUND,
                        "there is no such level; `akin inspect` lists them");
        for (uint32_t id = 1; id <= history->node_count; id++)
            if (!ids_has(history->levels[request->level].left_out, id))
                ids_add(request->run->arena, nodes, id);
    }
    return STATUS_OK;
}

static enum status export_fdag(const struct export_request *request, struct error *error)
{
    struct run *run = request->run;
    struct document document;
    TRY(operand_resolve_document(run, request->argument, &document, error));
    if (document.design_count > 1)
        return FAIL(error, STATUS_USAGE, "it holds %zu parts; pick one as FILE#PRODUCT",
                    document.design_count);

    struct history *history = &document.designs[0].history;
    fdag_find_subparts(run->arena, history);
    struct ids highlighted = {0};
    TRY(select_nodes(request, history, &highlighted, error));
    return write_result(request, "dot", dot_of_fdag(run->arena, history, highlighted), error);
}

// Writes a document for each feature into the output folder. They are numbered through all designs.
static enum status write_split_documents(const struct export_request *request,
                                         const struct document *document,
                                         const struct document_options *options, const char *suffix,
                                         struct error *error)
{
    struct run *run = request->run;
    if (run->akin->remote)
        return FAIL(error, STATUS_USAGE, "--split writes a folder, which a server can't");
    TRY(folder_make(request->output, error));

    size_t written = 0;
    EACH_IN (design, document->designs, document->design_count) {
        const struct bytes *texts = document_write_each(run->arena, design, written, options);
        for (size_t i = 0; i < design->history.node_count; i++) {
            written++;
            const char *name = arena_format(run->arena, "feature-%zu.%s", written, suffix);
            TRY(run_write_file(run, request->output, name, texts[i], error));
        }
    }
    return STATUS_OK;
}

static enum status export_rdf(const struct export_request *request, struct error *error)
{
    struct run *run = request->run;
    struct document document;
    TRY(operand_resolve_document(run, request->argument, &document, error));

    // For a feature document, --level is its level of detail.
    struct document_options options = {.level = request->has_level ? request->level : FULL_DETAIL,
                                       .turtle = run_has_option(run, "turtle") ||
                                                 text_ends_with(request->output, ".ttl")};
    if (options.level < LEAST_DETAIL || options.level > FULL_DETAIL)
        return FAIL(error, STATUS_USAGE, "the level of a feature document is 1, 2 or 3");

    const char *suffix = options.turtle ? "ttl" : "rdf";
    if (run_has_option(run, "split"))
        return write_split_documents(request, &document, &options, suffix, error);
    return write_result(request, suffix, document_write(run->arena, &document, &options), error);
}

// The choice among them.

static enum status export_graph(const struct export_request *request, struct error *error)
{
    switch (request->graph) {
    case GRAPH_FDAG:
        return export_fdag(request, error);
    case GRAPH_UMDG:
        return export_umdg(request, error);
    case GRAPH_TAAG:
        return export_taag(request, TAAG_BOTH_LEVELS, error);
    case GRAPH_FACES:
        return export_taag(request, TAAG_FACES_ONLY, error);
    case GRAPH_VERTICES:
        return export_taag(request, TAAG_VERTICES_ONLY, error);
    }
    abort();
}

static enum status export_form(const struct export_request *request, struct error *error)
{
    assert(selection_fits_form(request));
    switch (request->form) {
    case FORM_SOURCE:
        return export_source(request, error);
    case FORM_STEP:
        return export_step(request, error);
    case FORM_GLB:
    case FORM_PNG:
        return export_mesh(request, error);
    case FORM_DOT:
        return export_graph(request, error);
    case FORM_RDF:
        return export_rdf(request, error);
    case FORM_MDAAM:
        return export_mdaam(request, error);
    }
    abort();
}

static enum status run_export(struct run *run, struct error *error)
{
    struct export_request request;
    TRY(read_request(run, &request, error));

    enum status status = export_form(&request, error);
    if (status != STATUS_OK && !error->subject[0])
        error_blame(error, request.argument);
    return status;
}

const struct operation operation_export = {
    .name = "export",
    .usage = "FILE|NAME --as FORM -o OUT",
    .summary = "Write out a part, one of its levels or sub-parts, or a graph of it",
    .examples = "akin export lib/plate.step@2 --as source -o plate.step\n"
                "akin export lib/pin.step --as step --subpart 2 -o head.step\n"
                "akin export bracket.step --as dot --graph umdg -o bracket.dot\n"
                "akin export bracket.FCStd --as rdf --level 2 -o bracket.rdf",
    .min_arguments = 1,
    .max_arguments = 1,
    .options =
        {
            {.name = "as", .value = "FORM", .help = "source, step, glb, png, dot, rdf or mdaam"},
            {.name = "output", .value = "OUT", .help = "The file or folder to write to; also -o"},
            {.name = "level",
             .value = "N",
             .help = "A simplified level; for rdf, the detail from 1 to 3"},
            {.name = "subpart",
             .value = "ID",
             .help = "A sub-part; a subtractive one as the volume that it removes"},
            {.name = "graph",
             .value = "NAME",
             .help = "For dot: fdag, umdg, taag, or its faces or vertices alone"},
            {.name = "faces", .value = "LIST", .help = "For png: the faces to colour"},
            {.name = "turtle", .help = "For rdf: Turtle, as OUT.ttl also gives"},
            {.name = "split", .help = "For rdf: a document for each feature, in the folder OUT"},
            UNITS_OPTION,
        },
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "part", .takes_uploads = true, .returns_file = true},
    .run = run_export,
};
