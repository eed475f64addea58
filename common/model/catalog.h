// The catalog: what a library knows of its files, as it is stored and as it travels.
//
//     file_entry                "pumps/housing.step", with its metadata
//       revision                one for each content that was checked in, newest first
//         source                the files that were sent
//         extract_result        what the analysis found in them
//           part_entry          one for each part, with the hashes of its record and its mesh
//
// Beside the catalog a library stores its jobs (job.h), its aliases (alias.h) and the change log
// that workers follow (change.h).
#pragma once

#include "common/model/alias.h"
#include "common/model/change.h"
#include "common/model/extraction.h"
#include "common/model/job.h"
#include "common/model/metadata.h"
#include "common/model/part.h"
#include "common/model/source_files.h"

// A part as the catalog lists it, with the blobs that hold the rest.
struct part_entry {
    const char *product; // as in struct extracted_part
    const char *file;    // as in struct part; such a part is searched under that file's own name

    struct digest record; // a packed struct part
    struct digest mesh;   // a packed struct mesh
    struct digest output; // what the extract_task asked for beside these, or none

    // Enough to look for duplicates and families without reading the record.
    struct signature signature;
    struct descriptor shape; // of the whole part; zero where it could not be sampled
    struct body *bodies;
    size_t body_count;

    // The rest repeats the record, for listings.
    enum geometry_kind geometry;
    uint32_t faces;      // how many it has
    uint32_t lost_faces; // how many more the file declares
    double area;         // mm²
    double volume;       // mm³
    double size[3];      // mm, largest first
    uint32_t count;      // how often the file places it
    struct assembly_use *used_in;
    size_t use_count;
    const char **warnings;
    size_t warning_count;
};

// What the analysis of a file found. It is a struct extraction whose records have gone into blobs.
struct extract_result {
    uint32_t version;      // the ANALYSIS_VERSION that made it
    const char **warnings; // about the file as a whole
    size_t warning_count;
    struct part_entry *parts;
    size_t part_count;
};

// A product that an earlier reading of the file had under another name. Either is NULL for the only
// part of a file.
struct former_name {
    const char *was;
    const char *is;
};

// One content that a file has had.
struct revision {
    uint32_t number;  // from 1; the 3 of NAME@3
    double time;      // of its check-in, in seconds since 1970
    const char *user; // who checked it in, or NULL where that is not known
    struct source source;
    struct extract_result extracted;
    const char **removed; // the products that were removed one by one, while the file stayed
    size_t removed_count;
    struct former_name *former_names;
    size_t former_name_count;
};

// The revisions of a file that `watch` has removed, for as long as it can be brought back.
struct kept_file {
    double removed_at, kept_until; // in seconds since 1970
    struct revision *revisions;    // newest first
    size_t revision_count;
};

// A move that `watch` has followed. The new name may yet turn out to be a temporary one.
struct followed_move {
    const char *from;
    double time; // in seconds since 1970
};

// A file of the library. The entry stays when the file is removed or moved, without its revisions.
struct file_entry {
    const char *name;
    uint64_t ticket;      // no job with this ticket or an earlier one may change the file any more
    uint32_t last_number; // of a revision; it outlasts a removal, so NAME@3 never means two things
    struct revision *revisions; // newest first
    size_t revision_count;
    struct file_metadata metadata; // It stays while the file is kept.
    struct kept_file *kept;        // NULL unless `watch` has removed the file

    // The places that it was checked in from, as in struct job, the latest first. They tell `watch`
    // which files are its own to remove.
    const char **origins;
    size_t origin_count;

    struct followed_move *followed_move; // NULL unless `watch` moved its newest revision here
    const char *moved_to;                // the name that the file was moved to, until another comes
    uint64_t amended_by; // the id of the list of amendments that last moved or removed it
};

extern const struct schema part_entry_schema, extract_result_schema, revision_schema,
    file_entry_schema;

// The entry of a part whose record is in that blob. It shares the part's strings and lists.
struct part_entry part_entry_of(const struct part *part, const char *product, struct digest record,
                                struct signature signature);

// Checks that a user's text can be a file's name in a library.
enum status file_name_check(const char *name, struct error *error);

// The name under which a part of that file is searched:
//
//     lib/plate.step           the only part of lib/plate.step
//     lib/pump.step#Shaft      one of the several parts of lib/pump.step
//     lib/parts/bolt.step      a part that lib/pump.step has in the file parts/bolt.step
const char *part_name(struct arena *arena, const char *file, const struct part_entry *part);

// Whether a part of the revision is searched under its file's name. It is not if it was removed, or
// if it lies in another file.
bool revision_lists_part(const struct revision *revision, const struct part_entry *part);

// Gives the file's revisions, newest first, whether it is in the library or only kept. The number
// is 0 if it is neither.
size_t file_entry_history(const struct file_entry *entry, struct revision **revisions);

// Visits the record, the mesh and the output of each part.
enum status extract_result_visit(const struct extract_result *extracted, blob_visitor *visit,
                                 void *context, struct error *error);

// Visits the sources and the results of all revisions, the kept ones too.
enum status file_entry_visit(const struct file_entry *entry, blob_visitor *visit, void *context,
                             struct error *error);
