// Files that are analysed for a user who waits, and the memory that spares all
// extraction a second run.
#include "broker/library/handlers.h"

#include "common/codec/pack.h"

struct digest order_key(const struct order *order)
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
    TRY(blob_keep(blobs, blob, error));
    return blob_verify(blobs, blob, error);
}

// The limits may have been lowered since.
static bool is_within(const struct findings *findings, const struct limits *limits)
{
    for (size_t i = 0; i < findings->part_count; i++)
        if (findings->parts[i].faces > limits->max_faces)
            return false;
    return findings->part_count <= limits->max_parts;
}

bool recall_findings(struct desk *desk, struct arena *arena, const struct order *order,
                     struct findings *findings)
{
    const struct blobs *blobs = &desk->library->blobs;
    struct bytes memo = memo_get(arena, blobs, order_key(order));
    struct error ignored;
    return memo.size && unpack(arena, memo, &findings_schema, findings, &ignored) == STATUS_OK &&
           is_within(findings, &order->limits) &&
           findings_visit(findings, keep_sound, (void *)blobs, &ignored) == STATUS_OK;
}

void remember_findings(struct desk *desk, const struct order *order,
                       const struct findings *findings)
{
    struct buffer packed = {0};
    pack_into(&packed, &findings_schema, findings);
    memo_put(&desk->library->blobs, order_key(order), buffer_bytes(&packed));
    buffer_clear(&packed);
}

static enum status deliver(struct desk *desk, struct request *request, struct error *error)
{
    if (!request->extracted)
        return FAIL(error, STATUS_UNAVAILABLE,
                    "no worker could read the file; is an akin-worker running?");
    if (request->extracted->failure)
        return failure_raise(request->extracted->failure, error);
    remember_findings(desk, &request->order, &request->extracted->findings);
    *(struct findings *)request->reply = request->extracted->findings;
    return STATUS_OK;
}

enum status handle_analyse(struct desk *desk, struct request *request, struct error *error)
{
    request->order = *(const struct order *)request->body;
    request->order.limits = desk->library->settings->limits;
    request->order.urgent = true;
    TRY(source_check(&request->order.source, &request->order.limits, error));
    if (!recall_findings(desk, &request->arena, &request->order, request->reply)) {
        request->need = NEED_EXTRACTION;
        request->resume = deliver;
    }
    return STATUS_OK;
}
