// `akin uses` tells which assemblies use a part, and which parts an assembly is made of.
#include "client/lib/catalog_pages.h"
#include "client/lib/operand.h"
#include "client/lib/operation.h"

#include <string.h>

// As struct assembly_use, but its file is a name in the library, and so is shown.
struct listed_use {
    const char *assembly;
    uint32_t count;
    const char *file; // NULL where that is not known
};

SCHEMA(listed_use, SCHEMA_MAP, FIELD(listed_use, assembly), FIELD(listed_use, count),
       FIELD(listed_use, file, .flags = FIELD_OPTIONAL));

struct component {
    const char *name;    // as `list` has it, or as it would be were the file checked in
    const char *product; // what picks it from the assembly's file, after a #
    uint32_t count;      // how often the file places it
    double size[3];      // mm, largest first
};

SCHEMA(component, SCHEMA_MAP, FIELD(component, name),
       FIELD(component, product, .flags = FIELD_NULLABLE), FIELD(component, count),
       FIELD_ARRAY(component, size));

struct uses {
    const char *file;
    struct listed_use *used_in;
    size_t use_count;
    struct component *parts;
    size_t part_count;
};

SCHEMA(uses, SCHEMA_MAP, FIELD(uses, file),
       FIELD_LIST(uses, used_in, use_count, .schema = &listed_use_schema),
       FIELD_LIST(uses, parts, part_count, .schema = &component_schema));

// The search of the catalog for the uses of one part.
struct use_finder {
    const char *file;
    const char *product; // NULL for a file's only part
    struct uses *uses;
};

// A catalog_visitor over a struct use_finder.
static enum status take_uses(struct run *run, const struct file_entry *file, void *context,
                             struct error *error)
{
    (void)error;
    struct use_finder *finder = context;
    if (!text_equal(file->name, finder->file) || file->revision_count == 0)
        return STATUS_OK;

    const struct extract_result *extracted = &file->revisions[0].extracted;
    EACH_IN (part, extracted->parts, extracted->part_count) {
        if (part->file || !text_equal(part->product, finder->product))
            continue;
        EACH_IN (use, part->used_in, part->use_count)
            *ARENA_PUSH(run->arena, finder->uses->used_in, finder->uses->use_count) =
                (struct listed_use){.assembly = arena_text(run->arena, use->assembly),
                                    .count = use->count,
                                    .file = use->file ? arena_text(run->arena, use->file) : NULL};
    }
    return STATUS_OK;
}

// Only a listing has the uses by assemblies in other files. A file comes first among the names that
// start with its own, so one page is enough.
static enum status find_uses(struct run *run, const char *file, const struct part_entry *part,
                             struct uses *uses, struct error *error)
{
    struct use_finder finder = {.file = file, .product = part->product, .uses = uses};
    struct page_request request = {.prefix = file, .with_uses = true};
    return catalog_visit_page(run, &request, take_uses, &finder, error);
}

static void list_components(struct arena *arena, const struct operand *operand, struct uses *uses)
{
    const struct extract_result *extracted = &operand->revision.extracted;
    EACH_IN (part, extracted->parts, extracted->part_count) {
        if (!operand_includes(operand, part))
            continue;
        struct component *component = ARENA_PUSH(arena, uses->parts, uses->part_count);
        *component = (struct component){.name = part_name(arena, operand->file, part),
                                        .product = part->product,
                                        .count = part->count};
        memcpy(component->size, part->size, sizeof component->size);
    }
}

static enum status run_uses(struct run *run, struct error *error)
{
    const char *argument = run->arguments[0];
    struct operand operand;
    TRY(operand_resolve(run, argument, PARTS_SEPARATE, &operand, error));

    // A file that places a single part several times, or takes it from another file, is an assembly
    // too.
    struct uses uses = {.file = operand.file};
    const struct part_entry *part;
    struct error several;
    bool is_one_part = operand_only_part(&operand, &part, &several) == STATUS_OK;
    if (!is_one_part || (!operand.product && (part->count > 1 || part->file)))
        list_components(run->arena, &operand, &uses);

    // Only a file of the library has numbered revisions.
    if (is_one_part && operand.revision.number > 0)
        TRY(find_uses(run, operand.file, part, &uses, error));
    run_set_fields(run, &uses_schema, &uses);
    return STATUS_OK;
}

const struct operation operation_uses = {
    .name = "uses",
    .usage = "FILE|NAME",
    .summary = "Show where a part is used, or the parts of an assembly",
    .examples = "akin uses lib/parts/bolt.step\n"
                "akin uses lib/pump.step",
    .min_arguments = 1,
    .max_arguments = 1,
    .options = {UNITS_OPTION},
    .needs = NEEDS_LIBRARY | NEEDS_WORKER,
    .http = {.argument_keys = "part", .takes_uploads = true, .result_schema = &uses_schema},
    .run = run_uses,
};
