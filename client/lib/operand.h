// An operand is what an argument of the form FILE|NAME stands for: a CAD file on this machine, or a
// file in the library. Either may end in #PRODUCT to pick one of its parts.
//
// Both come out alike, as a revision with its parts. A name is looked up in the catalog. A file is
// sent to the broker and analysed, without joining the library. Where an argument could be either,
// the file wins. The only files of a remote run are its uploads.
#pragma once

#include "client/lib/run.h"
#include "common/formats/design/document.h"

struct operand {
    const char *file;    // its name in the library, or the last step of its path
    const char *product; // the part that the argument picks, or NULL
    struct revision revision;
    struct file_metadata metadata;
    bool whole;      // its several parts were analysed as one
    bool is_current; // it is a file's latest revision in the library
};

// What to make of an argument that stands for several parts.
enum several_parts { PARTS_SEPARATE, PARTS_AS_ONE };

// Splits an argument that names a file into its path and its product, which may be NULL. Both are
// NULL where it names no file, and so has to be a name in the library.
enum status operand_find_file(struct run *run, const char *argument, const char **path,
                              const char **product, struct error *error);

// Finds what the argument stands for, which is at least one part.
enum status operand_resolve(struct run *run, const char *argument, enum several_parts several,
                            struct operand *operand, struct error *error);

// Whether the operand includes this part of its revision. It leaves out parts that were removed,
// and those that the argument did not pick.
bool operand_includes(const struct operand *operand, const struct part_entry *part);

// The operand's part. It fails where there are several.
enum status operand_only_part(const struct operand *operand, const struct part_entry **part,
                              struct error *error);

// Has an extractor read the operand's source again, to make what no record holds, such as a TAAG
// or a STEP file. Each part of the result names that blob as its `output`.
enum status operand_extract(struct run *run, const struct operand *operand,
                            struct extract_task task, struct extract_result *result,
                            struct error *error);

// The levels of detail at which `export` and `map` can write a feature document.
enum { LEAST_DETAIL = 1, FULL_DETAIL = 3 };

// For operations on designs, whose argument may also be a feature document. It reads that, or else
// makes a document from the histories of the operand's parts.
enum status operand_resolve_document(struct run *run, const char *argument,
                                     struct document *document, struct error *error);
