#include "broker/library/extract_memo.h"

#include "common/codec/pack.h"

struct digest extract_memo_key(const struct extract_job *job)
{
    // The first word is part of the stored format: with another, no stored memo would be found.
    struct buffer inputs = {0};
    buffer_format(&inputs, "findings %d %s", ANALYSIS_VERSION,
                  digest_text(source_key(&job->source)).hex);
    pack_into(&inputs, &extract_task_schema, &job->task);
    struct digest key = digest_of(buffer_bytes(&inputs));
    buffer_clear(&inputs);
    return key;
}

// The limits may have been lowered since the result was made.
static bool is_within_limits(const struct extract_result *result, const struct limits *limits)
{
    EACH_IN (part, result->parts, result->part_count)
        if (part->faces > limits->max_faces)
            return false;
    return result->part_count <= limits->max_parts;
}

static enum status touch_and_verify(void *blobs, struct digest blob, struct error *error)
{
    TRY(blob_touch(blobs, blob, error));
    return blob_verify(blobs, blob, error);
}

bool extract_memo_get(const struct library *library, struct arena *arena,
                      const struct extract_job *job, struct extract_result *result)
{
    struct blobs blobs = library->blobs;
    struct bytes memo = memo_get(arena, &blobs, extract_memo_key(job));
    if (memo.size == 0)
        return false;

    struct error ignored;
    if (unpack(arena, memo, &extract_result_schema, result, &ignored) != STATUS_OK)
        return false;
    if (!is_within_limits(result, &job->limits))
        return false;
    return extract_result_visit(result, touch_and_verify, &blobs, &ignored) == STATUS_OK;
}

void extract_memo_put(const struct library *library, const struct extract_job *job,
                      const struct extract_result *result)
{
    struct buffer packed = {0};
    pack_into(&packed, &extract_result_schema, result);
    memo_put(&library->blobs, extract_memo_key(job), buffer_bytes(&packed));
    buffer_clear(&packed);
}
