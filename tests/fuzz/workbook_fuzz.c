// The input is the files of an xlsx workbook, as packed_as_zip takes them.
#include "common/formats/table/table.h"
#include "support.h"

// Bytes. It keeps a sheet of far-apart cells within the fuzzer's memory.
enum { SIZE_LIMIT = 1 << 20 };

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct limits limits = default_limits;
    limits.max_file_size = SIZE_LIMIT;

    struct table table;
    TRY(table_parse(arena, packed_as_zip(arena, input), NULL, &limits, &table, error));
    EACH_IN (row, table.rows, table.row_count)
        EACH_IN (cell, row->cells, row->cell_count)
            require(cell->key[0] && text_is_utf8(cell->key) && text_is_utf8(cell->value));
    return STATUS_OK;
}
