// --csv and --html, for searches and duplicates. Each does nothing unless one is asked for.
#pragma once

#include "client/lib/operation.h"

enum status report_hits(struct run *run, const struct ranking *ranking, struct error *error);
// From the run's result.
enum status report_duplicates(struct run *run, struct error *error);

#define REPORT_OPTIONS                                                                             \
    {"csv", NULL, "Print the result as CSV"},                                                      \
    {                                                                                              \
        "html", "OUT", "Also write a report with pictures, in one file"                            \
    }
