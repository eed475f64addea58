// The input is a feature document. One that is read must also be written, and read again whole.
#include "common/formats/design/document.h"
#include "support.h"

static size_t count_nodes(const struct document *document)
{
    size_t count = 0;
    EACH_IN (design, document->designs, document->design_count)
        count += design->history.node_count;
    return count;
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct document document;
    document_looks_like((const char *)input.data);
    TRY(document_read(arena, input, &document, error));

    struct document_options options = {.level = 3, .turtle = input.size % 2 == 1};
    struct bytes written = document_write(arena, &document, &options);
    struct document again;
    require(document_read(arena, written, &again, error) == STATUS_OK);
    require(count_nodes(&again) == count_nodes(&document));
    return STATUS_OK;
}
