#include "client/lib/subject.h"

#include "common/base/file.h"
#include "common/protocol/transfer.h"
#include "common/source/source.h"

#include <string.h>
#include <sys/stat.h>

const char *subject_path(struct arena *arena, const char *argument)
{
    for (size_t length = strlen(argument); length; length--)
        if ((argument[length] == '\0' || argument[length] == '#') &&
            file_exists(arena_slice(arena, argument, length)))
            return arena_slice(arena, argument, length);
    return NULL;
}

enum status source_send(struct run *run, const char *path, struct source *source,
                        struct error *error)
{
    struct stat facts;
    if (stat(path, &facts) != 0)
        return file_failure(error, path);
    if (!S_ISREG(facts.st_mode))
        return FAIL(error, STATUS_INVALID, "not a regular file");
    struct source_file *file = ARENA_ARRAY(run->arena, struct source_file, 2);
    *file = (struct source_file){.path = path_base(path), .size = (uint64_t)facts.st_size};
    *source = (struct source){file, 1};
    TRY(source_check(source, &run->akin->settings.limits, error));
    if (source_classify(path, error) >= SOURCE_REFUSED)
        return error->code;
    const char *paths[] = {path, source_sidecar(run->arena, path)};
    source->file_count += paths[1] != NULL;
    for (size_t i = 0; i < COUNT_OF(paths) && paths[i]; i++) {
        file[i].path = arena_text(run->arena, path_base(paths[i]));
        TRY(digest_of_file(paths[i], &file[i].content, &file[i].size, error));
        TRY(transfer_put_file(run->akin->link, paths[i], file[i].content, file[i].size, error));
    }
    return STATUS_OK;
}

bool subject_has(const struct subject *subject, const struct part_entry *part)
{
    return revision_holds(&subject->revision, part) &&
           (!subject->product || text_equal(subject->product, part->product));
}

static enum status find(struct run *run, const char *argument, bool whole, struct subject *subject,
                        struct error *error)
{
    const char *path = subject_path(run->arena, argument);
    struct findings *findings = &subject->revision.findings;
    if (path) {
        *subject = (struct subject){.file = path_base(path),
                                    .product = argument[strlen(path)] ? argument + strlen(path) + 1
                                                                      : NULL};
        TRY(source_send(run, path, &subject->revision.source, error));
        TRY(run_call(run, MESSAGE_ANALYSE, &(struct order){.source = subject->revision.source},
                     findings, error));
    } else {
        struct lookup lookup;
        TRY(run_call(run, MESSAGE_LOOKUP, &(struct name_request){argument}, &lookup, error));
        *subject = (struct subject){lookup.file, lookup.product, lookup.revision, lookup.metadata,
                                    lookup.metadata_count};
    }
    size_t count = 0;
    for (size_t i = 0; i < findings->part_count; i++)
        count += subject_has(subject, &findings->parts[i]);
    if (count == 0)
        return FAIL(error, STATUS_NOT_FOUND,
                    "the file has no such part; `akin inspect` lists its parts");
    if (whole && count > 1)
        TRY(run_call(run, MESSAGE_ANALYSE,
                     &(struct order){.source = subject->revision.source, .task.whole = true},
                     findings, error));
    return STATUS_OK;
}

enum status subject_find(struct run *run, const char *argument, bool whole, struct subject *subject,
                         struct error *error)
{
    enum status status = find(run, argument, whole, subject, error);
    if (status != STATUS_OK && !error->subject[0])
        error_blame(error, argument);
    return status;
}
