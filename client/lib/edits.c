#include "client/lib/edits.h"

#include "client/lib/catalog_pages.h"
#include "client/lib/file_names.h"

void edit_targets_add_products(struct arena *arena, const char *file,
                               const struct revision *revision, struct edit_targets *targets)
{
    EACH_IN (part, revision->extracted.parts, revision->extracted.part_count) {
        if (!part->product || !revision_lists_part(revision, part))
            continue;
        struct amendment target = {.name = file, .product = arena_text(arena, part->product)};
        amendments_append(arena, &targets->products, target);
    }
}

struct target_collector {
    struct edit_targets *targets;
    struct amendments *files;
    struct file_names queued;
};

// A catalog_visitor over a struct target_collector.
static enum status collect_file(struct run *run, const struct file_entry *file, void *context,
                                struct error *error)
{
    (void)error;
    struct target_collector *collector = context;
    if (file->revision_count == 0)
        return STATUS_OK;

    const char *name = arena_text(run->arena, file->name);
    if (!file_names_has(&collector->queued, name))
        amendments_append(run->arena, collector->files, (struct amendment){.name = name});
    edit_targets_add_products(run->arena, name, &file->revisions[0], collector->targets);
    return STATUS_OK;
}

enum status edit_targets_add_under(struct run *run, const char *prefix, bool are_named,
                                   struct edit_targets *targets, struct error *error)
{
    struct target_collector collector = {.targets = targets,
                                         .files = are_named ? &targets->named : &targets->unnamed};
    TRY(file_names_under(run, prefix, FILES_QUEUED, &collector.queued, error));
    EACH_IN (name, collector.queued.items, collector.queued.count)
        amendments_append(run->arena, collector.files, (struct amendment){.name = *name});
    return catalog_visit_files(run, prefix, collect_file, &collector, error);
}

// The name by which a table knows the target.
static const char *target_name(struct arena *arena, const struct amendment *target)
{
    return part_name(arena, target->name, &(struct part_entry){.product = target->product});
}

void edit_targets_expect(struct arena *arena, const struct edit_targets *targets,
                         struct given_metadata *given)
{
    const struct amendments lists[] = {targets->named, targets->unnamed, targets->products};
    EACH_IN (list, lists, COUNT_OF(lists))
        EACH_IN (target, list->items, list->count)
            given_metadata_expect(given, target_name(arena, target));
}

static struct pairs row_of(struct arena *arena, const struct amendment *target,
                           struct given_metadata *given)
{
    const struct table_row *row = row_match_find(given->rows, target_name(arena, target));
    return row ? (struct pairs){.items = row->cells, .count = row->cell_count} : (struct pairs){0};
}

static struct pairs row_and_shared_pairs(struct arena *arena, const struct amendment *target,
                                         struct given_metadata *given)
{
    struct job job = {.name = target_name(arena, target)};
    given_metadata_apply(arena, given, &job);
    return (struct pairs){.items = job.metadata, .count = job.metadata_count};
}

static void add_edit(struct arena *arena, struct amendments *edits, struct amendment target,
                     struct pairs changes)
{
    target.metadata = changes;
    if (changes.count > 0)
        amendments_append(arena, edits, target);
}

struct amendments edit_targets_fill(struct arena *arena, const struct edit_targets *targets,
                                    struct given_metadata *given)
{
    edit_targets_expect(arena, targets, given);

    struct amendments edits = {0};
    EACH_IN (target, targets->named.items, targets->named.count)
        add_edit(arena, &edits, *target, row_and_shared_pairs(arena, target, given));
    EACH_IN (target, targets->unnamed.items, targets->unnamed.count)
        if (row_of(arena, target, given).count > 0)
            add_edit(arena, &edits, *target, row_and_shared_pairs(arena, target, given));
    EACH_IN (target, targets->products.items, targets->products.count)
        add_edit(arena, &edits, *target, row_of(arena, target, given));
    return edits;
}
