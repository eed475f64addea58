// Files that are analysed for a user who waits, and the memory that spares all
// extraction a second run.
#include "broker/library/handlers.h"

#include "common/codec/pack.h"

struct digest extract_job_key(const struct extract_job *order)
{
    struct buffer inputs = {0};
    buffer_format(&inputs, "findings %d %s", ANALYSIS_VERSION,
                  digest_text(source_key(&order->source)).hex);
    pack_into(&inputs, &extract_task_schema, &order->task);
    struct digest key = digest_of(buffer_bytes(&inputs));
    buffer_clear(&inputs);
    return key;
}

static enum status keep_sound(void *blobs, struct digest blob, struct error *error)
{
    TRY(blob_touch(blobs, blob, error));
    return blob_verify(blobs, blob, error);
}

// The limits may have been lowered since.
static bool is_within(const struct extract_result *extracted, const struct limits *limits)
{
    for (size_t i = 0; i < extracted->part_count; i++)
        if (extracted->parts[i].faces > limits->max_faces)
            return false;
    return extracted->part_count <= limits->max_parts;
}

bool recall_extract_result(struct store_session *session, struct arena *arena,
                           const struct extract_job *order, struct extract_result *extracted)
{
    const struct blobs *blobs = &session->library->blobs;
    struct bytes memo = memo_get(arena, blobs, extract_job_key(order));
    struct error ignored;
    return memo.size &&
           unpack(arena, memo, &extract_result_schema, extracted, &ignored) == STATUS_OK &&
           is_within(extracted, &order->limits) &&
           extract_result_visit(extracted, keep_sound, (void *)blobs, &ignored) == STATUS_OK;
}

void remember_extract_result(struct store_session *session, const struct extract_job *order,
                             const struct extract_result *extracted)
{
    struct buffer packed = {0};
    pack_into(&packed, &extract_result_schema, extracted);
    memo_put(&session->library->blobs, extract_job_key(order), buffer_bytes(&packed));
    buffer_clear(&packed);
}

static enum status deliver(struct store_session *session, struct request *request,
                           struct error *error)
{
    if (!request->extracted)
        return FAIL(error, STATUS_UNAVAILABLE,
                    "no worker could read the file; is an akin-worker running?");
    if (request->extracted->failure)
        return failure_raise(request->extracted->failure, error);
    remember_extract_result(session, &request->order, &request->extracted->result);
    *(struct extract_result *)request->reply = request->extracted->result;
    return STATUS_OK;
}

enum status handle_analyse(struct store_session *session, struct request *request,
                           struct error *error)
{
    request->order = *(const struct extract_job *)request->body;
    request->order.limits = session->library->settings->limits;
    request->order.urgent = true;
    TRY(source_check(&request->order.source, &request->order.limits, error));
    if (!recall_extract_result(session, &request->arena, &request->order, request->reply)) {
        request->need = NEED_EXTRACTION;
        request->resume = deliver;
    }
    return STATUS_OK;
}
