// Sends a CAD file to the broker, with all that its analysis needs. The extractor may run on
// another machine, so it can read only what was sent. That set of files is the *source*: the file
// itself, the STEP files that an assembly refers to, the sidecars of each, and the buffers of a
// glTF file.
#pragma once

#include "client/lib/run.h"
#include "common/formats/cad/sidecars.h"
#include "common/formats/cad/source.h"

// Checks that the file is CAD and within the limits, stores the files of its source as blobs, and
// lists them in `source`.
enum status send_source(struct run *run, struct sidecar_finder *sidecars, const char *path,
                        struct source *source, struct error *error);

// Lists the files that one file refers to, as it writes their paths, and gives their number. They
// need not exist. A file that can't be read has none.
size_t source_references(struct run *run, const char *path, enum source_format format,
                         const char ***paths);

// Whether a further file of a source has parts of its own, and is no sidecar or buffer.
bool source_file_is_cad(const char *file);
