// `akin prefer` and `akin dismiss` record what a user has decided about duplicates, as the marks of
// common/model/marks.h.
#include "client/lib/amendments.h"
#include "client/lib/copy_replies.h"
#include "client/lib/operand.h"
#include "client/lib/operation.h"
#include "common/shape/alignment.h"

// A part that an argument names.
struct marked_part {
    const char *name, *file, *product;
    struct digest record;
    struct part_marks marks;
};

// An item of the result's `parts`.
struct mark_outcome {
    const char *name;
    enum outcome_status status;
    bool preferred;
};

SCHEMA(mark_outcome, SCHEMA_MAP, FIELD(mark_outcome, name),
       FIELD(mark_outcome, status, .choices = outcome_status_names),
       FIELD(mark_outcome, preferred));

// A dismissal has no word on the last field.
static const struct schema dismissal_outcome_schema = {.name = "dismissal_outcome",
                                                       .layout = SCHEMA_MAP,
                                                       .size = sizeof(struct mark_outcome),
                                                       .fields = mark_outcome_fields,
                                                       .field_count =
                                                           COUNT_OF(mark_outcome_fields) - 1};

static enum status look_up_part(struct run *run, const char *name, struct lookup *found,
                                const struct part_entry **entry, struct error *error)
{
    TRY(run_call(run, MESSAGE_LOOKUP, &(struct name_request){.name = name}, found, error));
    if (found->is_numbered)
        return FAIL(error, STATUS_USAGE, "all revisions of %s share their marks; leave out the @",
                    found->file);
    struct operand operand = {
        .file = found->file, .product = found->product, .revision = found->revision};
    return operand_only_part(&operand, entry, error);
}

static enum status find_part(struct run *run, const char *name, struct marked_part *part,
                             struct error *error)
{
    struct lookup found;
    const struct part_entry *entry;
    TRY(look_up_part(run, name, &found, &entry, error));

    // A part that an assembly takes from another file is marked there.
    if (entry->file)
        TRY(look_up_part(run, part_name(run->arena, found.file, entry), &found, &entry, error));
    *part = (struct marked_part){.name = part_name(run->arena, found.file, entry),
                                 .file = found.file,
                                 .product = entry->product,
                                 .record = entry->record,
                                 .marks = metadata_marks(&found.metadata, entry->product)};
    return STATUS_OK;
}

// Finds the part of each argument, before anything is changed.
static enum status find_parts(struct run *run, struct marked_part **parts, struct error *error)
{
    *parts = ARENA_ARRAY(run->arena, struct marked_part, run->argument_count);
    for (size_t i = 0; i < run->argument_count; i++) {
        struct marked_part *part = &(*parts)[i];
        TRY(find_part(run, run->arguments[i], part, error));
        EACH_IN (earlier, *parts, i)
            if (text_equal(earlier->name, part->name))
                return FAIL(error, STATUS_USAGE, "%s is named twice", part->name);
    }
    return STATUS_OK;
}

static struct amendment mark_of(const struct marked_part *part, enum mark_change change)
{
    return (struct amendment){.name = part->file, .product = part->product, .mark = change};
}

// An amendment_visitor. The amendments of one part follow each other, and it is listed once.
static void list_marked(struct run *run, const struct amendment *amendment,
                        const struct outcome *outcome)
{
    const json_t *parts = json_object_get(run->result, "parts");
    const json_t *last = json_array_get(parts, json_array_size(parts) - 1);
    if (text_equal(json_string_value(json_object_get(last, "name")), outcome->name))
        return;

    struct mark_outcome marked = {.name = outcome->name,
                                  .status = outcome->status,
                                  .preferred = amendment->mark == MARK_PREFER};
    bool is_preference = amendment->mark == MARK_PREFER || amendment->mark == MARK_UNDO_PREFER;
    run_append(run, "parts",
               json_of(is_preference ? &mark_outcome_schema : &dismissal_outcome_schema, &marked));
}

static enum status send_marks(struct run *run, struct amendments marks, struct error *error)
{
    run_set(run, "parts", json_array());
    return amendments_send(run, MESSAGE_MARK, marks, list_marked, error);
}

static bool is_among(const char *name, const struct marked_part *parts, size_t count)
{
    EACH_IN (part, parts, count)
        if (text_equal(part->name, name))
            return true;
    return false;
}

// Takes the mark from the parts that are identical to this one, unless they are named too.
static enum status unmark_copies(struct run *run, const struct marked_part *part,
                                 const struct marked_part *named, struct amendments *marks,
                                 struct error *error)
{
    struct copies_request request = {.record = part->record,
                                     .name = part->name,
                                     .wants_only_preferred = true,
                                     .limit = LONGEST_DUPLICATE_PAGE,
                                     .timeout = run->akin->settings.timeout};
    struct copies_reply reply;
    TRY(session_connect(run->akin, NEEDS_LIBRARY | NEEDS_WORKER, error));
    TRY(copy_request_send(run, run->arena, MESSAGE_COPIES, &request, &reply, error));
    if (reply.coverage.error_count > 0)
        return failure_raise(reply.coverage.errors, error);

    EACH_IN (copy, reply.copies, reply.copy_count) {
        const struct named_part *other = &copy->part.part;
        bool is_whole = !copy->of_body && !copy->part.body;
        if (is_whole && text_equal(copy->relation, part_relation_names[RELATION_IDENTICAL]) &&
            !is_among(other->name, named, run->argument_count))
            amendments_append(run->arena, marks,
                              (struct amendment){.name = other->file,
                                                 .product = other->entry.product,
                                                 .mark = MARK_UNDO_PREFER});
    }
    return STATUS_OK;
}

static enum status run_prefer(struct run *run, struct error *error)
{
    struct marked_part *parts;
    TRY(find_parts(run, &parts, error));

    bool undoes = run_has_option(run, "undo");
    struct amendments marks = {0};
    EACH_IN (part, parts, run->argument_count) {
        amendments_append(run->arena, &marks,
                          mark_of(part, undoes ? MARK_UNDO_PREFER : MARK_PREFER));
        if (!undoes)
            TRY(unmark_copies(run, part, parts, &marks, error));
    }
    return send_marks(run, marks, error);
}

// The dismissals that all the parts hold.
static struct part_marks shared_dismissals(struct arena *arena, const struct marked_part *parts,
                                           size_t count)
{
    struct part_marks shared = parts[0].marks;
    EACH_IN (held, parts[0].marks.dismissals, parts[0].marks.dismissal_count)
        EACH_IN (part, parts, count)
            if (!marks_hold_dismissal(part->marks, *held))
                shared = marks_changed(arena, shared, MARK_UNDO_DISMISS, *held);
    return shared;
}

// The dismissals that a part shares with any other of the parts.
static struct part_marks dismissals_among(struct arena *arena, const struct marked_part *part,
                                          const struct marked_part *parts, size_t count)
{
    struct part_marks among = {0};
    EACH_IN (held, part->marks.dismissals, part->marks.dismissal_count)
        EACH_IN (other, parts, count)
            if (other != part && marks_hold_dismissal(other->marks, *held))
                among = marks_changed(arena, among, MARK_DISMISS, *held);
    return among;
}

static enum status run_dismiss(struct run *run, struct error *error)
{
    struct arena *arena = run->arena;
    size_t count = run->argument_count;
    struct marked_part *parts;
    TRY(find_parts(run, &parts, error));

    // Parts that were dismissed together before get the same number again, which changes nothing.
    struct part_marks shared = shared_dismissals(arena, parts, count);
    uint64_t dismissal = shared.dismissal_count > 0 ? shared.dismissals[0] : random_id();

    bool undoes = run_has_option(run, "undo");
    struct amendments marks = {0};
    EACH_IN (part, parts, count) {
        struct amendment mark = mark_of(part, undoes ? MARK_UNDO_DISMISS : MARK_DISMISS);
        mark.to = parts[part == parts ? 1 : 0].name;
        mark.dismissal = dismissal;

        // Where there is nothing to undo, the new number gets the part its outcome.
        struct part_marks among = dismissals_among(arena, part, parts, undoes ? count : 0);
        if (among.dismissal_count == 0)
            amendments_append(arena, &marks, mark);
        EACH_IN (held, among.dismissals, among.dismissal_count) {
            mark.dismissal = *held;
            amendments_append(arena, &marks, mark);
        }
    }
    return send_marks(run, marks, error);
}

const struct operation operation_prefer = {
    .name = "prefer",
    .usage = "NAME...",
    .summary = "Mark a part as the one to use among its copies",
    .examples = "akin prefer standard/washer-m6.step\n"
                "akin prefer standard/washer-m6.step --undo",
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .options = {{.name = "undo", .help = "Take the mark away"}},
    .needs = NEEDS_LIBRARY,
    .writes = true,
    .http = {.argument_keys = "names",
             .result_schema = &mark_outcome_schema,
             .result_list = "parts"},
    .run = run_prefer,
};

const struct operation operation_dismiss = {
    .name = "dismiss",
    .usage = "NAME NAME...",
    .summary = "Stop listing a pair or a group as duplicates",
    .examples = "akin dismiss lib/arm-left.step lib/arm-right.step\n"
                "akin dismiss lib/arm-left.step lib/arm-right.step --undo",
    .min_arguments = 2,
    .max_arguments = SIZE_MAX,
    .options = {{.name = "undo", .help = "List them again"}},
    .needs = NEEDS_LIBRARY,
    .writes = true,
    .http = {.argument_keys = "names",
             .result_schema = &dismissal_outcome_schema,
             .result_list = "parts"},
    .run = run_dismiss,
};
