// What a library knows of its files, as it is stored and as it travels.
#pragma once

#include "common/model/extraction.h"
#include "common/model/part.h"

struct source_file {
    const char *path; // from the main file's folder
    struct digest content;
    uint64_t size;
};

// All the inputs of a file's analysis, the file itself first.
struct source {
    struct source_file *files;
    size_t file_count;
};

// What all copies of a part share, at any pose, size and hand.
struct signature {
    uint64_t type_counts; // a hash of how many faces there are of each type
    double proportion;    // the logarithm of a measure that does not change with scale
};

// A part as the catalog lists it, with the blob that holds the rest.
struct part_entry {
    const char *product; // as in struct extracted_part
    const char *file;    // as in struct part; such a part is searched under that file's own name
    struct digest record, mesh, output;
    struct signature signature;
    struct descriptor shape;
    uint32_t faces, lost_faces;
    double area, volume, size[3];
    uint32_t count;
    struct assembly_use *used_in;
    size_t use_count;
    const char **warnings;
    size_t warning_count;
};

// An extraction whose records are in blobs.
struct extract_result {
    uint32_t version; // of the analysis
    const char **warnings;
    size_t warning_count;
    struct part_entry *parts;
    size_t part_count;
};

struct revision {
    uint32_t number;
    double time; // of its check-in
    struct source source;
    struct extract_result extracted;
    const char **removed; // products that were removed on their own
    size_t removed_count;
};

struct file_entry {
    const char *name;
    uint64_t ticket;            // no job up to this one may change the file any more
    uint32_t last_number;       // outlasts a removal, so that NAME@3 never means two things
    struct revision *revisions; // newest first; none once the file is removed
    size_t revision_count;
    struct pair *metadata; // by key
    size_t metadata_count;
};

struct logged_part {
    const char *name;
    struct digest record; // none for a removal
};

// One entry of the change log: all that happened to one file's parts at one sequence.
struct log_entry {
    const char *file;
    struct logged_part *parts;
    size_t part_count;
    struct pair *metadata;
    size_t metadata_count;
};

struct job {
    const char *name;
    struct source source;
    struct pair *metadata; // an empty value takes its key away
    size_t metadata_count;
    bool reanalyse; // the stored revision, if it still has this source
};

enum outcome_status {
    OUTCOME_QUEUED,
    OUTCOME_ADDED,
    OUTCOME_REVISED,
    OUTCOME_UPDATED, // the same revision, with other metadata or a new analysis
    OUTCOME_UNCHANGED,
    OUTCOME_SUPERSEDED,
    OUTCOME_REFUSED,
};

// A new part that the library had already.
struct copy {
    const char *part, *same_as;
};

// How a job ended.
struct outcome {
    uint64_t ticket;
    const char *name;
    enum outcome_status status;
    uint32_t revision;
    const char **parts;
    size_t part_count;
    const char **warnings;
    size_t warning_count;
    struct copy *copies;
    size_t copy_count;
    struct failure *failure;
    double time;
};

// A job that was given up. It keeps its source, so `reindex` can try it again.
struct parked_job {
    struct job job;
    struct failure failure;
    uint32_t tries;
    double time;
};

extern const char *const outcome_status_names[];
extern const struct schema signature_schema, source_schema, part_entry_schema,
    extract_result_schema, revision_schema, file_entry_schema, log_entry_schema, job_schema,
    outcome_schema, parked_job_schema;

// What a feature of one CAD system is called in another.
struct alias {
    const char *system, *source;
    const char *target; // NULL forgets the alias
    bool learnt;        // by akin; it never replaces one that a person gave
};

struct alias_list {
    struct alias *aliases;
    size_t alias_count;
};

extern const struct schema alias_schema, alias_list_schema;

// The entry of a part whose record is in that blob.
struct part_entry part_entry_of(const struct part *part, const char *product, struct digest record,
                                struct signature signature);

// Names the inputs. A file that stands alone has the same key under any name.
struct digest source_key(const struct source *source);

enum status source_check(const struct source *source, const struct limits *limits,
                         struct error *error);
enum status name_check(const char *name, struct error *error);

// FILE or FILE#PRODUCT; for a part in a file of its own, the name that that file has beside FILE.
const char *part_name(struct arena *arena, const char *file, const struct part_entry *part);

// Whether the part is searched under this file's name.
bool revision_holds(const struct revision *revision, const struct part_entry *part);

typedef enum status blob_visitor(void *context, struct digest blob, struct error *error);

enum status source_visit(const struct source *source, blob_visitor *visit, void *context,
                         struct error *error);
enum status extract_result_visit(const struct extract_result *extracted, blob_visitor *visit,
                                 void *context, struct error *error);
enum status file_entry_visit(const struct file_entry *entry, blob_visitor *visit, void *context,
                             struct error *error);
