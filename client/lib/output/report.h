// The reports that --csv and --html ask for, of a search or of duplicates. Each function is called
// once the run's result is complete, and does nothing where neither option is given.
#pragma once

#include "client/lib/run.h"

// `kind` and `query` are the arguments of the search, for the report's headings.
enum status report_hits(struct run *run, const char *kind, const char *query,
                        const struct ranking *ranking, struct error *error);

// Reports the `groups` and the `related` pairs in the run's result.
enum status report_duplicates(struct run *run, struct error *error);

// For the options of an operation that has reports.
// clang-format off
#define REPORT_OPTIONS                                                                             \
    {.name = "csv", .help = "Print the result as CSV"},                                            \
    {.name = "csv-separator",                                                                      \
     .value = "SIGN",                                                                              \
     .help = "comma, or semicolon for an Excel that writes decimal commas"},                       \
    {.name = "html", .value = "OUT", .help = "Also write a report with pictures, in one file"}
// clang-format on
