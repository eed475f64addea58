// The log is cut into pages at each midnight, and within a day after so many events. A page thus
// stays the same while older events expire and newer ones come, and later backups share its blob.
#include "client/lib/backup_audit.h"

#include "common/codec/pack.h"

#include <math.h>

// A restore sends each page as one request, which the broker makes one transaction of.
enum { EVENTS_PER_PAGE = 256 };

static const double seconds_per_day = 86400;

enum status backup_ask_caller(struct run *run, struct caller_status *caller, struct error *error)
{
    enum status status = run_call(run, MESSAGE_WHOAMI, NULL, caller, error);
    if (status != STATUS_UNSUPPORTED)
        return status;
    *caller = (struct caller_status){.rights = role_rights(ROLE_WRITER)};
    return STATUS_OK;
}

struct page_writer {
    struct run *run;
    const struct backup_folder *folder;
    struct backup *manifest;
    struct arena arena; // for the page that is being filled
    struct audit_page page;
};

static enum status end_page(struct page_writer *writer, struct error *error)
{
    if (writer->page.event_count == 0)
        return STATUS_OK;

    struct backup *manifest = writer->manifest;
    struct digest *blob =
        ARENA_PUSH(writer->run->arena, manifest->audit_pages, manifest->audit_page_count);
    struct bytes packed = pack(&writer->arena, &audit_page_schema, &writer->page);
    TRY(blob_put(&writer->folder->blobs, packed, blob, error));
    arena_clear(&writer->arena);
    writer->page = (struct audit_page){0};
    return STATUS_OK;
}

static double day_of(const struct audit_event *event)
{
    return floor(event->time / seconds_per_day);
}

// Saves the events of one reply, and makes the request that for the next.
static enum status save_reply(struct page_writer *writer, struct arena *scratch,
                              struct audit_request *request, struct error *error)
{
    struct audit_page reply;
    struct audit_page *page = &writer->page;
    TRY(link_call(writer->run->akin->link, scratch, MESSAGE_AUDIT, request, &reply, error));
    EACH_IN (event, reply.events, reply.event_count) {
        bool is_new_day = page->event_count > 0 && day_of(event) != day_of(&page->events[0]);
        if (is_new_day || page->event_count == EVENTS_PER_PAGE)
            TRY(end_page(writer, error));
        pack_copy(&writer->arena, &audit_event_schema, event,
                  ARENA_PUSH(&writer->arena, page->events, page->event_count));
    }
    request->from = reply.next ? arena_text(writer->run->arena, reply.next) : NULL;
    return request->from ? STATUS_OK : end_page(writer, error);
}

enum status backup_save_audit(struct run *run, const struct backup_folder *folder,
                              struct backup *manifest, struct error *error)
{
    struct page_writer writer = {.run = run, .folder = folder, .manifest = manifest};
    struct audit_request request = {0};
    enum status status;
    do {
        struct arena scratch = {0};
        status = save_reply(&writer, &scratch, &request, error);
        arena_clear(&scratch);
    } while (status == STATUS_OK && request.from);
    arena_clear(&writer.arena);
    return status;
}

static enum status restore_page(struct run *run, struct arena *scratch,
                                const struct backup_folder *folder, struct digest blob,
                                struct error *error)
{
    struct bytes packed;
    struct audit_page page;
    if (blob_get(scratch, &folder->blobs, blob, &packed, error) != STATUS_OK ||
        unpack(scratch, packed, &audit_page_schema, &page, error) != STATUS_OK)
        return run_note_failure(run, "the audit log", error);
    return link_call(folder->library, scratch, MESSAGE_IMPORT_AUDIT, &page, NULL, error);
}

enum status backup_restore_audit(struct run *run, const struct backup_folder *folder,
                                 const struct backup *manifest, struct error *error)
{
    EACH_IN (blob, manifest->audit_pages, manifest->audit_page_count) {
        struct arena scratch = {0};
        enum status status = restore_page(run, &scratch, folder, *blob, error);
        arena_clear(&scratch);
        TRY(status);
    }
    return STATUS_OK;
}
