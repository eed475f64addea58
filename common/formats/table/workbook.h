// What the sheets of a workbook share. workbook.c reads it, and worksheet.c one sheet with it.
#pragma once

#include "common/formats/package.h"
#include "common/formats/table/cell_format.h"
#include "common/formats/table/grid.h"

struct workbook {
    struct arena *arena;
    struct package package;
    const char **strings; // the shared strings, which cells give by their index
    size_t string_count;
    struct cell_format *styles; // likewise
    size_t style_count;
    bool counts_from_1904;
    uint64_t cell_count; // in all sheets so far, with the empty ones between others
};

// Gathers the text of a string, which may be in runs of different fonts. A zeroed one is ready.
struct rich_text {
    struct buffer text;
    bool in_phonetics; // Japanese text may have its pronunciation beside it, which is left out
};

void rich_text_visit(struct rich_text *rich, const struct xml_event *event);

// Gives the text so far, trimmed and with escapes such as _x000D_ undone, and starts afresh.
const char *rich_text_finish(struct rich_text *rich, struct arena *arena);

// Fills the grid, which has its name, from that member of the package.
enum status worksheet_read(struct workbook *workbook, const char *member, struct grid *grid,
                           struct error *error);
