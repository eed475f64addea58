// A workbook stores dates, part numbers such as 00123 and percentages all as plain numbers. Only
// the cell's number format tells what its user sees.
#pragma once

#include "common/base/text.h"

struct cell_format {
    bool has_date, has_time;
    bool is_percent;
    const char *digit_mask; // such as "00000" or "000-0000", which a whole number fills; or NULL
    const char *unit;       // a currency or a unit that is shown beside the number, or NULL
};

// The format that a code such as "dd/mm/yyyy" or `0.00 "kg"` describes.
struct cell_format cell_format_parse(struct arena *arena, const char *code);

// One of the formats that a workbook gives only by its number.
struct cell_format cell_format_built_in(uint64_t id);

// The text of a number. A date is written as in ISO 8601, whatever order the format shows, and no
// number is rounded for show. Days are counted from 1900, or in old workbooks of Macs from 1904.
const char *cell_format_apply(struct arena *arena, const struct cell_format *format, double number,
                              bool counts_from_1904);
