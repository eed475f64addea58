#include "client/lib/stock.h"

#include "client/lib/subject.h"
#include "common/codec/pack.h"

#include <stdlib.h>
#include <string.h>

struct taking {
    const struct filter *filter;
    uint32_t limit;
    struct stock *stock;
    struct stocked *elsewhere; // as assemblies list the parts that have files of their own
    size_t elsewhere_count;
};

static enum status admits(struct run *run, const struct filter *filter,
                          const struct stocked *listed, bool *admitted, struct error *error)
{
    struct arena arena = {0};
    struct filter_subject candidate = {.name = listed->name,
                                       .metadata = listed->metadata,
                                       .metadata_count = listed->metadata_count};
    struct part part = {0};
    enum status status = filter_needs_facts(filter)
                             ? record_fetch(run, &arena, listed->entry.record, &part, error)
                             : STATUS_OK;
    if (status == STATUS_OK) {
        candidate.facts = facts_of(&arena, &part);
        *admitted = !filter || filter_admits(filter, &candidate);
    }
    arena_clear(&arena);
    return status;
}

static enum status take_file(struct run *run, struct arena *arena, const struct file_entry *listed,
                             void *context, struct error *error)
{
    struct taking *taking = context;
    struct stock *stock = taking->stock;
    struct file_entry latest = *listed, file;
    (void)arena;
    if (stock->count >= taking->limit && !stock->next && listed->revision_count)
        stock->next = arena_text(run->arena, listed->name);
    if (stock->next || !listed->revision_count)
        return STATUS_OK;
    latest.revision_count = 1;
    pack_copy(run->arena, &file_entry_schema, &latest, &file);
    EACH_IN (entry, file.revisions->extracted.parts, file.revisions->extracted.part_count) {
        struct stocked part = {part_name(run->arena, file.name, entry),
                               file.name,
                               file.revisions->number,
                               *entry,
                               file.metadata,
                               file.metadata_count};
        bool admitted = false;
        if (entry->file)
            *ARENA_PUSH(run->arena, taking->elsewhere, taking->elsewhere_count) = part;
        else if (revision_holds(file.revisions, entry))
            TRY(admits(run, taking->filter, &part, &admitted, error));
        if (admitted)
            *ARENA_PUSH(run->arena, stock->parts, stock->count) = part;
    }
    return STATUS_OK;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct stocked *)a)->name, ((const struct stocked *)b)->name);
}

// A file does not know the assemblies that place it, but they do. Nested ones repeat each other.
static void add_uses(struct arena *arena, struct stocked *part, const struct stocked *first,
                     const struct stocked *end)
{
    struct part_entry *entry = &part->entry, before = *entry;
    entry->use_count = 0;
    EACH_IN (use, before.used_in, before.use_count)
        *ARENA_PUSH(arena, entry->used_in, entry->use_count) = *use;
    for (; first < end && !by_name(first, part); first++) {
        entry->count = first->entry.count > entry->count ? first->entry.count : entry->count;
        EACH_IN (use, first->entry.used_in, first->entry.use_count) {
            bool fresh = true;
            EACH_IN (known, entry->used_in, entry->use_count)
                fresh &= !text_equal(known->assembly, use->assembly);
            if (fresh)
                *ARENA_PUSH(arena, entry->used_in, entry->use_count) = *use;
        }
    }
}

enum status stock_take(struct run *run, const char *from, uint32_t limit, struct stock *stock,
                       struct error *error)
{
    struct taking taking = {.limit = limit, .stock = stock};
    struct page_request request = {run->argument_count ? run->arguments[0] : NULL, from};
    *stock = (struct stock){0};
    if (run_option(run, "where")) {
        struct library_status status;
        TRY(run_call(run, MESSAGE_STATUS, NULL, &status, error));
        TRY(filter_parse(run->arena, run_option(run, "where"),
                         &(struct known_keys){status.keys, status.key_count}, &taking.filter,
                         error));
    }
    do
        TRY(run_visit_page(run, &request, take_file, &taking, error));
    while (request.from && !stock->next);
    if (!taking.elsewhere)
        return STATUS_OK;
    qsort(taking.elsewhere, taking.elsewhere_count, sizeof *taking.elsewhere, by_name);
    EACH_IN (part, stock->parts, stock->count) {
        const struct stocked *found =
            bsearch(part, taking.elsewhere, taking.elsewhere_count, sizeof *part, by_name);
        while (found && found > taking.elsewhere && !by_name(found - 1, part))
            found--;
        if (found)
            add_uses(run->arena, part, found, taking.elsewhere + taking.elsewhere_count);
    }
    return STATUS_OK;
}

json_t *stocked_json(const struct stocked *part)
{
    json_t *row = json_pack("{so so sI}", "name", json_of_text(part->name), "file",
                            json_of_text(part->file), "revision", (json_int_t)part->revision);
    json_object_update_new(row, json_of(&part_entry_schema, &part->entry));
    json_object_set_new(row, "metadata", json_of_pairs(part->metadata, part->metadata_count));
    return row;
}
