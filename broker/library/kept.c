// The end of a file's time is stored with it. Each command has its own settings for an embedded
// library, and one that does not set `keep-removed` must not cut short the time that `watch` was
// given. A broker that does set it applies it to all files.
#include "broker/library/kept.h"

#include "broker/library/entries.h"
#include "broker/library/entry_edit.h"
#include "common/base/clock.h"
#include "common/codec/pack.h"

#include <assert.h>

// The seconds for which a file is kept unless `keep-removed` is set: 30 days, which outlasts most
// holidays. The setting's help says so too.
static const double default_keep_removed = 30 * 86400.0;

void kept_put_aside(struct arena *arena, const struct settings *settings, struct file_entry *entry)
{
    assert(entry->revision_count > 0);
    double now = clock_wall();
    double duration = settings->keep_removed > 0 ? settings->keep_removed : default_keep_removed;
    entry->kept = ARENA_NEW(arena, struct kept_file);
    *entry->kept = (struct kept_file){
        .removed_at = now,
        .kept_until = now + duration,
        .revisions = entry->revisions,
        .revision_count = entry->revision_count,
    };
    entry->revisions = NULL;
    entry->revision_count = 0;
}

bool kept_bring_back(struct file_entry *entry)
{
    if (!entry->kept)
        return false;
    entry->revision_count = file_entry_history(entry, &entry->revisions);
    entry->kept = NULL;

    // It is no longer where it was, so no `watch` may take it for gone from there.
    entry->origin_count = 0;
    return true;
}

void kept_update_expiry(struct arena *arena, const struct settings *settings,
                        struct file_entry *entry)
{
    if (!entry->kept || entry->revision_count > 0)
        return;
    if (settings->keep_removed > 0) {
        entry->kept = arena_copy(arena, entry->kept, sizeof *entry->kept);
        entry->kept->kept_until = entry->kept->removed_at + settings->keep_removed;
    }
    if (clock_wall() >= entry->kept->kept_until)
        entry_empty(entry);
}

struct expiry_context {
    struct store_session *session;
    struct request *request;
};

static enum status forget_if_expired(void *context, struct arena *arena, const struct row *row,
                                     struct error *error)
{
    const struct expiry_context *expiry = context;
    struct file_entry entry;
    TRY(unpack(arena, row->value, &file_entry_schema, &entry, error));
    if (!entry.kept)
        return STATUS_OK;
    kept_update_expiry(arena, expiry->session->library->settings, &entry);
    if (entry.kept)
        return STATUS_OK;

    // An edit begins with the entry emptied, unless the file has been brought back meanwhile.
    struct entry_edit edit;
    TRY(entry_edit_begin(expiry->session, arena, row->key, &edit, error));
    enum status status = entry_edit_commit(expiry->session, expiry->request, &edit, error);
    return status == STATUS_CONFLICT ? STATUS_OK : status;
}

enum status kept_forget_expired(struct store_session *session, struct request *request,
                                struct error *error)
{
    struct expiry_context expiry = {.session = session, .request = request};
    return store_session_visit(session, TABLE_FILES, forget_if_expired, &expiry, error);
}
