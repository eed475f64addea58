#include "client/lib/catalog_pages.h"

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
