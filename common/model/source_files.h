// The files that a user sent for one analysis, each named by the hash of its content.
#pragma once

#include "common/model/limits.h"

struct source_file {
    const char *path;      // relative to the main file's folder
    struct digest content; // the blob that holds it
    uint64_t size;         // bytes
};

// All the inputs of a file's analysis. The main file comes first. The others are its sidecars and,
// for an assembly, the files that it refers to.
struct source {
    struct source_file *files;
    size_t file_count;
    const char *encoding; // of names that are not in UTF-8, as the user gave it; or NULL to guess
    const char *units;    // of a mesh that declares none, as one of the words below; or NULL for mm
};

extern const struct schema source_schema;

// The units that a user can give for a mesh. The first is the default. The list ends with NULL.
extern const char *const source_unit_names[];

// A hash that is equal for equal inputs. A file that stands alone has the same key under any name.
struct digest source_key(const struct source *source);

// Whether two sources are the same but for what their files are called. That holds after a file has
// been renamed together with its sidecars.
bool source_same_content(const struct source *a, const struct source *b);

// Checks a source that came from elsewhere: it has a file, no path leaves the main file's folder,
// no file is over the limit, and its units are known.
enum status source_check(const struct source *source, const struct limits *limits,
                         struct error *error);

// Is called with each blob that something refers to. A failure ends the visit.
typedef enum status blob_visitor(void *context, struct digest blob, struct error *error);

// Visits the content of each file.
enum status source_visit(const struct source *source, blob_visitor *visit, void *context,
                         struct error *error);
