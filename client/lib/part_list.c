// A part that an assembly takes from another file is in the catalog twice: under that file, and as
// a *reference* under the assembly. Only the first is listed. But only the assembly knows how often
// it places the part, so the broker adds that from its index. An assembly comes into the index when
// it is analysed, which in a library from an earlier release may be yet to come; so the references
// that are met on the way are merged in too.
#include "client/lib/part_list.h"

#include "client/lib/catalog_pages.h"
#include "client/lib/fetch.h"
#include "common/codec/pack.h"
#include "common/filter/filter.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct list_builder {
    const struct filter *filter; // or NULL
    bool lists_removed;
    uint32_t limit;
    struct part_list *list;
    struct listed_part *references;
    size_t reference_count;
};

// Parses --where, if it is given. The broker checks it, and tells how its keys' values are written.
static enum status parse_filter(struct run *run, const struct filter **filter, struct error *error)
{
    const char *where = run_option(run, "where");
    if (!where)
        return STATUS_OK;

    struct filter_request request = {.where = where};
    struct resolved_filter resolved;
    TRY(run_call(run, MESSAGE_FILTER, &request, &resolved, error));
    EACH_IN (warning, resolved.warnings, resolved.warning_count)
        run_warn(run, *warning);
    return filter_parse(run->arena, where, &resolved.context, filter, NULL, error);
}

static enum status apply_filter(struct run *run, const struct filter *filter,
                                const struct listed_part *part, bool *passes, struct error *error)
{
    struct arena scratch = {0};
    struct part record = {0};
    enum status status = STATUS_OK;
    if (filter_needs_facts(filter))
        status = fetch_record(run, &scratch, part->entry.record, &record, error);

    if (status == STATUS_OK) {
        struct filter_subject subject = {.name = part->name,
                                         .metadata = part->metadata,
                                         .metadata_count = part->metadata_count,
                                         .facts = facts_of(&scratch, &record)};
        *passes = filter_admits(filter, &subject);
    }
    arena_clear(&scratch);
    return status;
}

static enum status add_if_it_passes(struct run *run, struct list_builder *builder,
                                    const struct listed_part *part, struct error *error)
{
    bool passes = true;
    if (builder->filter)
        TRY(apply_filter(run, builder->filter, part, &passes, error));
    if (passes)
        *ARENA_PUSH(run->arena, builder->list->parts, builder->list->count) = *part;
    return STATUS_OK;
}

// A deep copy of the file's entry, without its earlier revisions.
static struct file_entry copy_latest_revision(struct arena *arena, const struct file_entry *file)
{
    struct file_entry latest = {.name = file->name, .metadata = file->metadata};
    file_entry_history(file, &latest.revisions);
    assert(latest.revisions);
    latest.revision_count = 1;
    struct file_entry copy;
    pack_copy(arena, &file_entry_schema, &latest, &copy);
    return copy;
}

// A catalog_visitor over a struct list_builder.
static enum status add_file(struct run *run, const struct file_entry *visited, void *context,
                            struct error *error)
{
    struct list_builder *builder = context;
    struct part_list *list = builder->list;
    const struct kept_file *kept = builder->lists_removed ? visited->kept : NULL;
    bool is_wanted =
        builder->lists_removed ? kept && kept->revision_count > 0 : visited->revision_count > 0;
    if (!is_wanted || list->next)
        return STATUS_OK;
    if (list->count >= builder->limit) {
        list->next = arena_text(run->arena, visited->name);
        return STATUS_OK;
    }

    struct file_entry file = copy_latest_revision(run->arena, visited);
    const struct revision *revision = &file.revisions[0];
    EACH_IN (entry, revision->extracted.parts, revision->extracted.part_count) {
        struct pairs metadata = metadata_of_product(run->arena, &file.metadata, entry->product);
        struct listed_part part = {.name = part_name(run->arena, file.name, entry),
                                   .file = file.name,
                                   .revision = revision->number,
                                   .entry = *entry,
                                   .metadata = metadata.items,
                                   .metadata_count = metadata.count,
                                   .marks = metadata_marks(&file.metadata, entry->product)};
        if (kept) {
            part.removed_at = kept->removed_at;
            part.kept_until = kept->kept_until;
        }
        if (entry->file)
            *ARENA_PUSH(run->arena, builder->references, builder->reference_count) = part;
        else if (revision_lists_part(revision, entry))
            TRY(add_if_it_passes(run, builder, &part, error));
    }
    return STATUS_OK;
}

static int compare_names(const void *a, const void *b)
{
    const struct listed_part *first = a;
    const struct listed_part *second = b;
    return strcmp(first->name, second->name);
}

static bool is_used_in(const struct part_entry *entry, const char *assembly)
{
    EACH_IN (use, entry->used_in, entry->use_count)
        if (text_equal(use->assembly, assembly))
            return true;
    return false;
}

// Adds what one assembly knows of a part. An assembly repeats what its sub-assemblies say, so the
// counts are not added up: the greatest is taken, and each use is kept once.
static void merge_reference(struct arena *arena, struct part_entry *entry,
                            const struct part_entry *reference)
{
    if (reference->count > entry->count)
        entry->count = reference->count;
    EACH_IN (use, reference->used_in, reference->use_count)
        if (!is_used_in(entry, use->assembly))
            *ARENA_PUSH(arena, entry->used_in, entry->use_count) = *use;
}

// Builds the list of uses anew, since ARENA_PUSH can grow only a list that it has built itself.
static void make_uses_growable(struct arena *arena, struct part_entry *entry)
{
    const struct assembly_use *uses = entry->used_in;
    size_t use_count = entry->use_count;
    entry->use_count = 0;
    EACH_IN (use, uses, use_count)
        *ARENA_PUSH(arena, entry->used_in, entry->use_count) = *use;
}

// Merges all the references that have the part's name. They are sorted by name.
static void merge_references_to(struct arena *arena, struct listed_part *part,
                                const struct listed_part *references, size_t count)
{
    const struct listed_part *at = bsearch(part, references, count, sizeof *part, compare_names);
    if (!at)
        return;
    while (at > references && compare_names(at - 1, part) == 0)
        at--;

    make_uses_growable(arena, &part->entry);
    for (; at < references + count && compare_names(at, part) == 0; at++)
        merge_reference(arena, &part->entry, &at->entry);
}

static void merge_references(struct arena *arena, struct list_builder *builder)
{
    size_t count = builder->reference_count;
    if (count == 0)
        return;
    qsort(builder->references, count, sizeof *builder->references, compare_names);
    EACH_IN (part, builder->list->parts, builder->list->count)
        merge_references_to(arena, part, builder->references, count);
}

enum status part_list_fetch_page(struct run *run, const char *from, uint32_t limit,
                                 struct part_list *list, struct error *error)
{
    assert(limit > 0);
    *list = (struct part_list){0};
    struct list_builder builder = {
        .lists_removed = run_has_option(run, "removed"), .limit = limit, .list = list};
    TRY(parse_filter(run, &builder.filter, error));

    struct page_request request = {
        .prefix = run_optional_argument(run), .from = from, .with_uses = true};
    do {
        TRY(catalog_visit_page(run, &request, add_file, &builder, error));
    } while (request.from && !list->next);

    merge_references(run->arena, &builder);
    return STATUS_OK;
}

// Assemblies of one name, such as FreeCAD's "Assembly", are told apart by their files.
static void add_files_of_namesakes(const struct part_entry *entry, json_t *uses)
{
    for (size_t i = 0; i < entry->use_count; i++) {
        const struct assembly_use *use = &entry->used_in[i];
        EACH_IN (other, entry->used_in, entry->use_count) {
            if (other != use && use->file && text_equal(other->assembly, use->assembly)) {
                json_object_set_new(json_array_get(uses, i), "file", json_of_text(use->file));
                break;
            }
        }
    }
}

json_t *named_part_json(const struct named_part *part)
{
    json_t *object = json_of(&named_part_schema, part);
    add_files_of_namesakes(&part->entry, json_object_get(object, "used_in"));
    return object;
}

json_t *listed_part_json(const struct listed_part *part)
{
    json_t *object =
        named_part_json(&(struct named_part){.name = part->name,
                                             .file = part->file,
                                             .revision = part->revision,
                                             .entry = part->entry,
                                             .metadata = part->metadata,
                                             .metadata_count = part->metadata_count,
                                             .is_preferred = part->marks.is_preferred});
    if (part->kept_until > 0) {
        json_object_set_new(object, "removed_at", json_real(part->removed_at));
        json_object_set_new(object, "kept_until", json_real(part->kept_until));
    }
    return object;
}
