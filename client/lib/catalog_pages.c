#include "client/lib/catalog_pages.h"

#include "common/base/text_map.h"
#include "common/codec/pack.h"

enum status catalog_visit_page(struct run *run, struct page_request *request,
                               catalog_visitor *visit, void *context, struct error *error)
{
    struct arena arena = {0};
    struct file_page page = {0};
    enum status status = link_call(run->akin->link, &arena, MESSAGE_LIST, request, &page, error);
    for (size_t i = 0; status == STATUS_OK && i < page.file_count; i++)
        status = visit(run, &page.files[i], context, error);

    request->from = page.next ? arena_text(run->arena, page.next) : NULL;
    arena_clear(&arena);
    return status;
}

enum status catalog_visit_files(struct run *run, const char *prefix, catalog_visitor *visit,
                                void *context, struct error *error)
{
    struct page_request request = {.prefix = prefix};
    do {
        TRY(catalog_visit_page(run, &request, visit, context, error));
    } while (request.from);
    return STATUS_OK;
}

struct move_tracker {
    catalog_visitor *visit;
    void *context;
    struct text_map found; // the names that had a file when they were visited
    const char **targets;  // the names that files have been moved to, at any time
    size_t target_count;
};

// A catalog_visitor over a struct move_tracker.
static enum status visit_and_track(struct run *run, const struct file_entry *file, void *context,
                                   struct error *error)
{
    struct move_tracker *tracker = context;
    if (file->revision_count > 0 || file->kept) {
        char *name = arena_text(run->arena, file->name);
        text_map_set(run->arena, &tracker->found, name, name);
    } else if (file->moved_to) {
        *ARENA_PUSH(run->arena, tracker->targets, tracker->target_count) =
            arena_text(run->arena, file->moved_to);
    }
    return tracker->visit(run, file, tracker->context, error);
}

enum status catalog_visit_all(struct run *run, catalog_visitor *visit, void *context,
                              struct error *error)
{
    struct move_tracker tracker = {.visit = visit, .context = context};
    TRY(catalog_visit_files(run, NULL, visit_and_track, &tracker, error));

    // The list grows where a file has moved on again. Each name is read at most once more.
    for (size_t i = 0; i < tracker.target_count; i++) {
        char *name = arena_text(run->arena, tracker.targets[i]);
        if (text_map_get(&tracker.found, name))
            continue;
        text_map_set(run->arena, &tracker.found, name, name);

        struct file_entry file;
        TRY(catalog_read_file(run, name, &file, error));
        if (file.name)
            TRY(visit_and_track(run, &file, &tracker, error));
    }
    return STATUS_OK;
}

struct wanted_file {
    const char *name;
    struct file_entry *file;
};

// A catalog_visitor over a struct wanted_file.
static enum status copy_if_wanted(struct run *run, const struct file_entry *file, void *context,
                                  struct error *error)
{
    (void)error;
    const struct wanted_file *wanted = context;
    if (text_equal(file->name, wanted->name))
        pack_copy(run->arena, &file_entry_schema, file, wanted->file);
    return STATUS_OK;
}

enum status catalog_read_file(struct run *run, const char *name, struct file_entry *file,
                              struct error *error)
{
    // A name sorts before all others that start with it, so the first page has it.
    *file = (struct file_entry){0};
    struct wanted_file wanted = {.name = name, .file = file};
    struct page_request request = {.prefix = name};
    return catalog_visit_page(run, &request, copy_if_wanted, &wanted, error);
}

enum status catalog_visit_jobs(struct run *run, enum message_type type, const char *prefix,
                               job_visitor *visit, void *context, struct error *error)
{
    struct page_request request = {.prefix = prefix};
    do {
        struct arena arena = {0};
        struct job_page page = {0};
        enum status status = link_call(run->akin->link, &arena, type, &request, &page, error);
        for (size_t i = 0; status == STATUS_OK && i < page.job_count; i++)
            visit(run, &page.jobs[i], context);

        request.from = page.next ? arena_text(run->arena, page.next) : NULL;
        arena_clear(&arena);
        TRY(status);
    } while (request.from);
    return STATUS_OK;
}
