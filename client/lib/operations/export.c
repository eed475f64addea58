#include "client/lib/output/graphs.h"
#include "client/lib/subject.h"
#include "common/base/file.h"
#include "common/codec/pack.h"
#include "common/formats/gltf.h"
#include "common/protocol/transfer.h"
#include "common/shape/fdag.h"

#include <string.h>

enum form { FORM_SOURCE, FORM_STEP, FORM_GLB, FORM_PNG, FORM_DOT, FORM_RDF, FORM_MDAAM };
enum graph_kind { GRAPH_FDAG, GRAPH_UMDG, GRAPH_TAAG, GRAPH_FACES, GRAPH_VERTICES };

static const char *const form_names[] = {"source", "step", "glb",   "png",
                                         "dot",    "rdf",  "mdaam", NULL};
static const char *const graph_names[] = {"fdag", "umdg", "taag", "faces", "vertices", NULL};

struct wish {
    struct run *run;
    const char *output;
    int form, graph;
    struct extract_task task;
};

// Under the argument's own name, with that suffix.
static enum status deliver(const struct wish *wish, const char *suffix, struct bytes content,
                           struct error *error)
{
    const char *base = path_base(wish->run->arguments[0]);
    return run_deliver(
        wish->run, wish->output,
        arena_format(wish->run->arena, "%.*s.%s",
                     (int)(strrchr(base, '.') ? (size_t)(strrchr(base, '.') - base) : strlen(base)),
                     base, suffix),
        content, error);
}

// Into a folder also go the sidecars and the files that it refers to.
static enum status write_source(const struct wish *wish, const struct subject *subject,
                                struct error *error)
{
    struct run *run = wish->run;
    const struct source *source = &subject->revision.source;
    bool all = !run->akin->remote && folder_exists(wish->output);
    TRY(source_check(source, &(struct limits){.max_file_size = UINT64_MAX}, error));
    EACH_IN (file, source->files, all ? source->file_count : 1) {
        struct bytes content;
        TRY(transfer_get(run->akin->link, run->arena, file->content, &content, error));
        if (all)
            TRY(folder_make_parent(arena_format(run->arena, "%s/%s", wish->output, file->path),
                                   error));
        TRY(run_deliver(run, wish->output,
                        file == source->files ? path_base(subject->file) : file->path, content,
                        error));
    }
    if (!all && source->file_count > 1)
        run_append(run, "warnings",
                   json_of_text(arena_format(
                       run->arena, "%s was checked in with %s; give a folder to get all its files",
                       subject->file, source->files[1].path)));
    return STATUS_OK;
}

static enum status extract_output(const struct wish *wish, const struct subject *subject,
                                  enum output output, struct bytes *content, struct error *error)
{
    struct extract_task task = wish->task;
    struct extract_result extracted;
    task.output = output;
    TRY(subject_extract(wish->run, subject, task, &extracted, error));
    if (extracted.part_count != 1)
        return FAIL(error, STATUS_USAGE, "it holds several parts; pick one as FILE#PRODUCT");
    return transfer_get(wish->run->akin->link, wish->run->arena, extracted.parts[0].output, content,
                        error);
}

static enum status write_mesh(const struct wish *wish, const struct subject *subject,
                              const struct part_entry *entry, struct error *error)
{
    struct run *run = wish->run;
    struct mesh mesh;
    struct bytes packed;
    struct ids marked = {0};
    const char *list = run_option(run, "faces");
    if (wish->task.level || wish->task.subpart)
        TRY(extract_output(wish, subject, OUTPUT_MESH, &packed, error));
    else
        TRY(transfer_get(run->akin->link, run->arena, entry->mesh, &packed, error));
    TRY(mesh_unpack(run->arena, packed, &mesh, error));
    if (!mesh_triangle_count(&mesh))
        return FAIL(error, STATUS_UNSUPPORTED, "none of its faces could be meshed");
    for (char item[64]; list_next_item(&list, item);) {
        uint64_t id;
        if (!text_to_whole(item, &id))
            return FAIL(error, STATUS_USAGE, "--faces takes faces' ids, not '%s'", item);
        ids_add(run->arena, &marked, (uint32_t)id);
    }
    return deliver(wish, form_names[wish->form],
                   wish->form == FORM_GLB
                       ? mesh_as_gltf(run->arena, &mesh)
                       : mesh_as_png(run->arena, &mesh, marked.items, marked.count),
                   error);
}

static enum status write_graph(const struct wish *wish, const struct subject *subject,
                               const struct part *part, struct error *error)
{
    struct arena *arena = wish->run->arena;
    struct bytes packed;
    struct taag taag;
    if (wish->graph == GRAPH_UMDG)
        return deliver(wish, "dot", dot_of_umdg(arena, part), error);
    TRY(extract_output(wish, subject, OUTPUT_TAAG, &packed, error));
    TRY(unpack(arena, packed, &taag_schema, &taag, error));
    return deliver(
        wish, "dot",
        dot_of_taag(arena, part, &taag, wish->graph != GRAPH_VERTICES, wish->graph != GRAPH_FACES),
        error);
}

static enum status write_part(const struct wish *wish, struct error *error)
{
    struct run *run = wish->run;
    struct subject subject;
    const struct part_entry *entry;
    struct bytes content;
    struct part part;
    TRY(subject_find(run, run->arguments[0], wish->form != FORM_SOURCE, &subject, error));
    if (wish->form == FORM_SOURCE)
        return write_source(wish, &subject, error);
    TRY(subject_part(&subject, &entry, error));
    if (wish->form == FORM_GLB || wish->form == FORM_PNG)
        return write_mesh(wish, &subject, entry, error);
    if (wish->form == FORM_STEP) {
        TRY(extract_output(wish, &subject, OUTPUT_STEP, &content, error));
        return deliver(wish, "step", content, error);
    }
    TRY(record_fetch(run, run->arena, entry->record, &part, error));
    return wish->form == FORM_DOT ? write_graph(wish, &subject, &part, error)
                                  : deliver(wish, "mdaam.json", mdaam_of(run->arena, &part), error);
}

// The match is what a level keeps, or a sub-part's nodes.
static enum status write_fdag(const struct wish *wish, const struct document *document,
                              struct error *error)
{
    struct arena *arena = wish->run->arena;
    struct history history = document->designs[0].history;
    struct ids marked = {0};
    bool by_level = run_option(wish->run, "level");
    if (document->design_count > 1)
        return FAIL(error, STATUS_USAGE, "it holds %zu parts; pick one as FILE#PRODUCT",
                    document->design_count);
    fdag_find_subparts(arena, &history);
    if (wish->task.subpart > history.subpart_count ||
        (by_level && wish->task.level >= history.level_count))
        return FAIL(error, STATUS_NOT_FOUND, "there is no such %s; `akin inspect` lists them",
                    by_level ? "level" : "sub-part");
    for (uint32_t id = 1; by_level && id <= history.node_count; id++)
        if (!ids_has(history.levels[wish->task.level].left_out, id))
            ids_add(arena, &marked, id);
    return deliver(
        wish, "dot",
        dot_of_fdag(arena, &history,
                    wish->task.subpart ? history.subparts[wish->task.subpart - 1].nodes : marked),
        error);
}

static enum status write_document(const struct wish *wish, const struct document *document,
                                  struct error *error)
{
    struct run *run = wish->run;
    struct document_options writing = {.level = run_option(run, "level") ? wish->task.level : 3,
                                       .turtle = run_option(run, "turtle") ||
                                                 text_ends_with(wish->output, ".ttl")};
    const char *suffix = writing.turtle ? "ttl" : "rdf";
    if (writing.level < 1 || writing.level > 3)
        return FAIL(error, STATUS_USAGE, "the level of a feature document is 1, 2 or 3");
    if (!run_option(run, "split"))
        return deliver(wish, suffix, document_write(run->arena, document, &writing), error);
    if (run->akin->remote)
        return FAIL(error, STATUS_USAGE, "--split writes a folder, which a server can't");
    TRY(folder_make(wish->output, error));
    size_t before = 0;
    EACH_IN (design, document->designs, document->design_count) {
        struct bytes *texts = document_write_each(run->arena, design, before, &writing);
        for (size_t i = 0; i < design->history.node_count; i++)
            TRY(run_deliver(run, wish->output,
                            arena_format(run->arena, "feature-%zu.%s", ++before, suffix), texts[i],
                            error));
    }
    return STATUS_OK;
}

static enum status export_as(struct run *run, struct error *error)
{
    struct wish wish = {
        .run = run, .output = run->akin->remote ? "" : run_option(run, "output"), .form = -1};
    struct document document;
    TRY(run_choice(run, "as", form_names, &wish.form, error));
    TRY(run_choice(run, "graph", graph_names, &wish.graph, error));
    TRY(run_whole(run, "level", &wish.task.level, error));
    TRY(run_whole(run, "subpart", &wish.task.subpart, error));
    if (wish.form < 0 || !wish.output)
        return FAIL(error, STATUS_USAGE,
                    "usage: akin export FILE|NAME --as FORM -o OUT, where FORM is %s",
                    text_choices(run->arena, form_names));
    bool of_fdag = wish.form == FORM_DOT && wish.graph == GRAPH_FDAG,
         of_solid = wish.form >= FORM_STEP && wish.form <= FORM_PNG;
    if (run_option(run, "subpart")
            ? run_option(run, "level") || !wish.task.subpart || !(of_fdag || of_solid)
            : run_option(run, "level") && !(of_fdag || of_solid || wish.form == FORM_RDF))
        return FAIL(error, STATUS_USAGE,
                    "one of --level and --subpart, which counts from 1, goes with step, glb, png "
                    "and the FDAG");
    enum status status = of_fdag || wish.form == FORM_RDF
                             ? document_find(run, run->arguments[0], &document, error)
                             : write_part(&wish, error);
    if (status == STATUS_OK && (of_fdag || wish.form == FORM_RDF))
        status =
            of_fdag ? write_fdag(&wish, &document, error) : write_document(&wish, &document, error);
    if (status != STATUS_OK && !error->subject[0])
        error_blame(error, run->arguments[0]);
    return status;
}

const struct operation operation_export = {
    .name = "export",
    .arguments = "FILE|NAME --as FORM -o OUT",
    .summary = "Write out a part, one of its levels or sub-parts, or a graph of it",
    .examples = "akin export lib/plate.step@2 --as source -o plate.step\n"
                "akin export lib/pin.step --as step --subpart 2 -o head.step\n"
                "akin export bracket.step --as dot --graph umdg -o bracket.dot\n"
                "akin export bracket.FCStd --as rdf --level 2 -o bracket.rdf",
    .least = 1,
    .most = 1,
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .run = export_as,
    .keys = "part",
    .options = {{"as", "FORM", "source, step, glb, png, dot, rdf or mdaam"},
                {"output", "OUT", "The file or folder to write to; also -o"},
                {"level", "N", "A simplified level; for rdf, the detail from 1 to 3"},
                {"subpart", "ID", "A sub-part; a subtractive one as the volume that it removes"},
                {"graph", "NAME", "For dot: fdag, umdg, taag, or its faces or vertices alone"},
                {"faces", "LIST", "For png: the faces to colour"},
                {"turtle", NULL, "For rdf: Turtle, as OUT.ttl also gives"},
                {"split", NULL, "For rdf: a document for each feature, in the folder OUT"}},
};
