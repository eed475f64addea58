// A report as a plain list of parts, which report.c builds, and the two formats that it is written
// in.
#pragma once

#include "client/lib/run.h"

struct report_row {
    const char *group; // the heading; the rows of one group follow each other
    const char *name;  // of the part
    double score;
    const char *reason; // why it is in the report
    struct ids faces;   // to colour in its picture
    json_t *metadata;   // borrowed from the run's result
};

struct report {
    const char *title;
    struct report_row *rows;
    size_t row_count;
};

// Excel splits a CSV file at semicolons wherever the comma is the decimal mark.
enum csv_separator { CSV_COMMA, CSV_SEMICOLON };

// The words of --csv-separator. The list ends with NULL.
extern const char *const csv_separator_names[];

// report_csv.c. It has a column for each key of metadata that any row has.
const char *report_as_csv(struct arena *arena, const struct report *report,
                          enum csv_separator separator);

// report_html.c. One page that needs no other file. The run fetches the meshes for its pictures.
struct bytes report_as_html(struct run *run, const struct report *report);
