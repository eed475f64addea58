// The input is a table of metadata in CSV, in any encoding.
#include "common/formats/table/row_match.h"
#include "support.h"

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct table table;
    struct row_match *match;
    TRY(table_parse(arena, input, NULL, &default_limits, &table, error));
    TRY(row_match_new(arena, &table, &match, error));

    // A file that is spelled just as a row spells it always gets that row.
    row_match_offer(match, "lib/pumps/a.step");
    EACH_IN (row, table.rows, table.row_count) {
        require(text_is_utf8(row->file));
        EACH_IN (cell, row->cells, row->cell_count) {
            require(cell->key[0] && text_is_utf8(cell->key) && text_is_utf8(cell->value));
            row_match_offer(match, cell->value);
        }
        const struct table_row *found = row_match_find(match, row->file);
        require(found && text_equal(found->file, row->file));
    }

    const char **warnings;
    row_match_warnings(match, &warnings);
    return STATUS_OK;
}
