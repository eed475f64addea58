#include "client/lib/catalog_pages.h"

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
