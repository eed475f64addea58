// What an argument of the form FILE|NAME stands for. An existing file wins. A remote run has no
// files but its uploads.
#pragma once

#include "client/lib/operation.h"
#include "common/formats/design/document.h"
#include "common/geometry/mesh.h"

struct subject {
    const char *file;    // its name in the library, or the base of its path
    const char *product; // where the argument picks one part
    struct revision revision;
    struct pair *metadata;
    size_t metadata_count;
    bool whole; // its parts were taken as one
};

// The file that the argument names, as FILE or FILE#PRODUCT, or NULL; and the product or NULL.
enum status subject_path(struct run *run, const char *argument, const char **path,
                         const char **product, struct error *error);

// A file is analysed without joining the library. With `whole`, several parts are taken as one.
enum status subject_find(struct run *run, const char *argument, bool whole, struct subject *subject,
                         struct error *error);
// Whether the subject includes this part of its revision.
bool subject_has(const struct subject *subject, const struct part_entry *part);
// Its only part.
enum status subject_part(const struct subject *subject, const struct part_entry **part,
                         struct error *error);
// Reads its source again for the task's output, which the entries of the extracted then name.
enum status subject_extract(struct run *run, const struct subject *subject,
                            struct extract_task task, struct extract_result *extracted,
                            struct error *error);

enum status record_fetch(struct run *run, struct arena *arena, struct digest record,
                         struct part *part, struct error *error);
enum status mesh_fetch(struct run *run, struct arena *arena, struct digest blob, struct mesh *mesh,
                       struct error *error);

// The designs of a feature document, or else the histories of a subject's parts.
enum status document_find(struct run *run, const char *argument, struct document *document,
                          struct error *error);
