#include "common/formats/design/document.h"
#include "support.h"

void fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct document document, again;
    document_looks_like((const char *)input.data);
    if (document_read(arena, input, &document, error) != STATUS_OK)
        return;
    struct bytes written = document_write(
        arena, &document, &(struct document_options){.level = 3, .turtle = input.size % 2});
    require(document_read(arena, written, &again, error) == STATUS_OK);
    size_t nodes = 0;
    EACH_IN (design, document.designs, document.design_count)
        nodes += design->history.node_count;
    EACH_IN (design, again.designs, again.design_count)
        nodes -= design->history.node_count;
    require(nodes == 0);
}
