// The input is the files of an xlsx workbook: a name and a content in turn, with a form feed after
// each. They are packed here, since a changed archive would seldom get past its checksums.
#include "common/formats/table/table.h"
#include "support.h"

#include <string.h>
#include <zip.h>

// Bytes. It keeps a sheet of far-apart cells within the fuzzer's memory.
enum { SIZE_LIMIT = 1 << 20 };

static struct bytes packed(struct arena *arena, const char *const *pieces, size_t count)
{
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_source_keep(memory);
    zip_t *archive = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    for (size_t i = 0; i + 1 < count; i += 2) {
        zip_source_t *content = zip_source_buffer(archive, pieces[i + 1], strlen(pieces[i + 1]), 0);
        zip_int64_t index = zip_file_add(archive, pieces[i], content, 0);
        if (index < 0)
            zip_source_free(content);
        else
            zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_STORE, 0);
    }
    if (zip_close(archive) != 0)
        zip_discard(archive);

    struct buffer bytes = {0};
    if (zip_source_open(memory) == 0) {
        char chunk[4096];
        for (zip_int64_t size; (size = zip_source_read(memory, chunk, sizeof chunk)) > 0;)
            buffer_append(&bytes, chunk, (size_t)size);
        zip_source_close(memory);
    }
    zip_source_free(memory);
    return buffer_finish(&bytes, arena);
}

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    const char **pieces;
    size_t count = text_split(arena, (const char *)input.data, "\f", &pieces);
    struct limits limits = default_limits;
    limits.max_file_size = SIZE_LIMIT;

    struct table table;
    TRY(table_parse(arena, packed(arena, pieces, count), NULL, &limits, &table, error));
    EACH_IN (row, table.rows, table.row_count)
        EACH_IN (cell, row->cells, row->cell_count)
            require(cell->key[0] && text_is_utf8(cell->key) && text_is_utf8(cell->value));
    return STATUS_OK;
}
