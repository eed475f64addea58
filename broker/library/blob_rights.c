#include "broker/library/blob_rights.h"

#include "broker/library/audit.h"
#include "broker/library/holders.h"
#include "common/base/file.h"
#include "common/blobs/markers.h"
#include "common/codec/pack.h"

#include <sys/stat.h>

static bool is_confined(const struct caller *caller)
{
    return !folders_are_all(caller->folders) || caller->role == ROLE_SEARCHER;
}

bool blob_rights_are_tracked(const struct caller *caller)
{
    if (is_confined(caller))
        return true;
    return caller->identity != IDENTITY_UNCHECKED && caller->role != ROLE_WORKER;
}

enum status blob_is_missing(struct digest blob, struct error *error)
{
    return FAIL(error, STATUS_NOT_FOUND,
                "the library's copy is missing (blob %.12s); check the file in again",
                digest_text(blob).hex);
}

static struct markers grants_of(const struct library *library)
{
    return (struct markers){.blobs = &library->blobs, .subfolder = "grants"};
}

// The name has the blob's size, since a memo may later take the place of an upload whose content is
// the text that the memo's key is a hash of.
static struct digest grant_name(const struct library *library, struct request *request,
                                struct digest blob)
{
    struct stat file = {0};
    stat(blob_path(&request->arena, &library->blobs, blob), &file);

    const struct caller *caller = &request->caller;
    struct claim claim = claim_of(caller);
    struct buffer inputs = {0};
    pack_into(&inputs, &claim_schema, &claim);
    buffer_append(&inputs, &blob, sizeof blob);
    buffer_format(&inputs, "%jd %s", (intmax_t)file.st_size,
                  caller->on_behalf_of ? caller->on_behalf_of : "");
    struct digest name = digest_of(buffer_bytes(&inputs));
    buffer_clear(&inputs);
    return name;
}

enum status blob_rights_grant(const struct store_session *session, struct request *request,
                              struct digest blob, struct error *error)
{
    const struct library *library = session->library;
    return marker_set(grants_of(library), grant_name(library, request, blob), error);
}

bool blob_rights_is_granted(const struct store_session *session, struct request *request,
                            struct digest blob)
{
    const struct library *library = session->library;
    return marker_is_set(grants_of(library), grant_name(library, request, blob));
}

// What a file holds is not granted, so that it goes out of reach when the file does.
static enum status grant_unless_held(void *context, struct digest blob, struct error *error)
{
    const struct blob_user *user = context;
    struct request *request = user->request;
    struct holder holder;
    TRY(holders_look_up(user->session, &request->arena, request->caller.folders, blob, &holder,
                        error));
    if (holder.file && !holder.is_source)
        return STATUS_OK;
    return blob_rights_grant(user->session, request, blob, error);
}

enum status blob_rights_grant_result(struct store_session *session, struct request *request,
                                     const struct extract_result *result, struct error *error)
{
    if (!blob_rights_are_tracked(&request->caller))
        return STATUS_OK;
    struct blob_user user = {.session = session, .request = request};
    return extract_result_visit(result, grant_unless_held, &user, error);
}

// The search for a blob among the sources of jobs.
struct job_search {
    struct arena *arena;
    struct digest blob;
    struct holder *holder;
};

static bool look_in_job(void *context, uint64_t ticket, const struct job *job)
{
    (void)ticket;
    const struct job_search *search = context;
    if (source_has_blob(&job->source, search->blob))
        *search->holder =
            (struct holder){.file = arena_text(search->arena, job->name), .is_source = true};
    return !search->holder->file;
}

static enum status look_in_parked_job(void *context, struct arena *arena, const struct row *row,
                                      struct error *error)
{
    struct parked_job parked;
    TRY(unpack(arena, row->value, &parked_job_schema, &parked, error));
    look_in_job(context, 0, &parked.job);
    return STATUS_OK;
}

// Finds what holds the blob for a confined caller. The catalog is read again at the end, since a
// job may have gone into it meanwhile.
static enum status find_holder(struct store_session *session, struct request *request,
                               struct digest blob, struct holder *holder, struct error *error)
{
    struct arena *arena = &request->arena;
    struct folders folders = request->caller.folders;
    struct job_search search = {.arena = arena, .blob = blob, .holder = holder};
    TRY(holders_look_up(session, arena, folders, blob, holder, error));
    if (!holder->file)
        TRY(store_session_visit_queue(session, folders, 0, look_in_job, &search, error));
    if (!holder->file)
        TRY(store_session_visit_in(session, TABLE_PARKED, folders, look_in_parked_job, &search,
                                   error));
    if (!holder->file)
        TRY(holders_find(session, arena, folders, blob, holder, error));
    if (holder->file)
        return STATUS_OK;

    const char *detail =
        arena_format(arena, "no file of theirs has blob %s", digest_text(blob).hex);
    audit_refusal(session, request, (struct audit_event){.detail = detail});
    return blob_is_missing(blob, error);
}

enum status blob_rights_may_know(struct store_session *session, struct request *request,
                                 struct digest blob, bool *may, struct error *error)
{
    const struct library *library = session->library;
    const struct caller *caller = &request->caller;
    bool has_grant = blob_rights_are_tracked(caller) &&
                     marker_renew(grants_of(library), grant_name(library, request, blob));
    *may = has_grant || !is_confined(caller);
    if (*may)
        return STATUS_OK;

    struct holder holder;
    TRY(holders_find(session, &request->arena, caller->folders, blob, &holder, error));
    *may = holder.file != NULL;
    return STATUS_OK;
}

enum status blob_rights_check_use(struct store_session *session, struct request *request,
                                  struct digest blob, struct error *error)
{
    if (!is_confined(&request->caller) || blob_rights_is_granted(session, request, blob))
        return STATUS_OK;
    struct holder holder;
    return find_holder(session, request, blob, &holder, error);
}

enum status blob_rights_keep(void *blob_user, struct digest blob, struct error *error)
{
    const struct blob_user *user = blob_user;
    TRY(blob_rights_check_use(user->session, user->request, blob, error));
    struct blobs blobs = user->session->library->blobs;
    enum status status = blob_touch(&blobs, blob, error);
    return status == STATUS_NOT_FOUND ? blob_is_missing(blob, error) : status;
}

// Tells a record or a mesh from a CAD file by its first byte, where the index does not know it.
static bool starts_as_packed_struct(const struct store_session *session, struct arena *arena,
                                    struct digest blob)
{
    // These start a map in MessagePack.
    enum { FIRST_SHORT_MAP = 0x80, LAST_SHORT_MAP = 0x8f, LONG_MAP = 0xde };
    struct bytes start;
    struct error ignored;
    const char *path = blob_path(arena, &session->library->blobs, blob);
    if (file_read_range(arena, path, 0, 1, &start, &ignored) != STATUS_OK || start.size == 0)
        return false;
    return (start.data[0] >= FIRST_SHORT_MAP && start.data[0] <= LAST_SHORT_MAP) ||
           start.data[0] == LONG_MAP;
}

// A caller with all folders may have any blob, so the holder is only for the audit log, and is not
// worth reading the catalog for.
static enum status guess_holder(struct store_session *session, struct request *request,
                                struct digest blob, struct holder *holder, struct error *error)
{
    struct arena *arena = &request->arena;
    TRY(holders_look_up(session, arena, request->caller.folders, blob, holder, error));
    if (!holder->file && !starts_as_packed_struct(session, arena, blob))
        *holder = (struct holder){.file = arena_format(arena, "blob %s", digest_text(blob).hex),
                                  .is_source = true};
    return STATUS_OK;
}

enum status blob_rights_check_fetch(struct store_session *session, struct request *request,
                                    const struct blob_request *asked, const char **download,
                                    struct error *error)
{
    const struct caller *caller = &request->caller;
    struct holder holder;
    TRY(holders_try_name(session, &request->arena, caller->folders, asked->name, asked->blob,
                         &holder, error));

    // The HTTP server fetches each upload back, which gives the user nothing new.
    bool is_settled = holder.file || !blob_rights_are_tracked(caller) ||
                      blob_rights_is_granted(session, request, asked->blob);
    if (!is_settled && is_confined(caller))
        TRY(find_holder(session, request, asked->blob, &holder, error));
    else if (!is_settled)
        TRY(guess_holder(session, request, asked->blob, &holder, error));

    *download = holder.is_source ? holder.file : NULL;
    if (*download && caller_check(caller, RIGHT_DOWNLOAD, "get a source", error) != STATUS_OK) {
        error_blame(error, *download);
        return STATUS_DENIED;
    }
    return STATUS_OK;
}

enum status blob_rights_collect(const struct library *library, struct error *error)
{
    return markers_collect(grants_of(library), library->settings->blob_grace, error);
}
