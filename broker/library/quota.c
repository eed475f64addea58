#include "broker/library/quota.h"

#include "broker/library/audit.h"
#include "broker/library/blob_rights.h"
#include "common/blobs/markers.h"

#include <inttypes.h>
#include <sys/stat.h>

// The bytes that the smallest upload costs. That bounds how many there are to add up.
enum { LEAST_CHARGE = 64 << 10 };

// A user's jobs are counted among so many of the newest, since an admin's may make the queue long.
enum { JOBS_LOOKED_AT = 4096 };

static const char all_charges[] = "charges";

// An admin restores files with all their revisions, which no quota could allow for. The writers of
// the --tokens and --allow files do that too.
static bool has_quota(const struct caller *caller)
{
    if (caller->identity == IDENTITY_LISTED)
        return caller->role == ROLE_READER || caller->role == ROLE_SEARCHER;
    return caller->identity == IDENTITY_USER && !caller_is_trusted(caller);
}

// A user's charges for drafts are a set of their own, since the sender chooses a draft's name.
enum charge_kind { CHARGE_FOR_BLOB, CHARGE_FOR_DRAFT };

static struct markers charges_of(const struct store_session *session, struct request *request,
                                 enum charge_kind kind)
{
    const char *owner =
        arena_format(&request->arena, "%s %s", kind == CHARGE_FOR_BLOB ? "blobs" : "drafts",
                     request->caller.name);
    return (struct markers){
        .blobs = &session->library->blobs,
        .subfolder = arena_format(&request->arena, "%s/%s", all_charges,
                                  digest_text(digest_of(bytes_of_text(owner))).hex),
    };
}

static uint64_t cost_of(uint64_t size)
{
    return size > LEAST_CHARGE ? size : LEAST_CHARGE;
}

// Adds the charges of one kind to the sum, but for one, and clears those whose file is gone.
static enum status add_up(const struct store_session *session, struct request *request,
                          enum charge_kind kind, struct digest left_out, uint64_t *sum,
                          struct error *error)
{
    struct arena *arena = &request->arena;
    struct markers charges = charges_of(session, request, kind);
    struct digest *names;
    size_t count;
    TRY(markers_list(charges, arena, &names, &count, error));
    EACH_IN (name, names, count) {
        const char *path = kind == CHARGE_FOR_BLOB ? blob_path(arena, charges.blobs, *name)
                                                   : blob_draft_path(arena, charges.blobs, *name);
        struct stat file;
        if (stat(path, &file) != 0)
            marker_clear(charges, *name);
        else if (!digest_equal(*name, left_out))
            *sum += cost_of((uint64_t)file.st_size);
    }
    return STATUS_OK;
}

enum status quota_check(struct store_session *session, struct request *request,
                        const struct blob_chunk *chunk, struct error *error)
{
    if (!has_quota(&request->caller))
        return STATUS_OK;

    // A file that is sent a second time takes the place of the first, once it is all there.
    uint64_t used = 0;
    bool is_whole = chunk->offset == 0 && chunk->data.size == chunk->size;
    TRY(add_up(session, request, CHARGE_FOR_BLOB, is_whole ? chunk->blob : (struct digest){0},
               &used, error));
    TRY(add_up(session, request, CHARGE_FOR_DRAFT, chunk->upload, &used, error));
    uint64_t quota = session->library->settings->upload_quota;
    if (used <= quota && cost_of(chunk->size) <= quota - used)
        return STATUS_OK;

    audit_refusal(
        session, request,
        (struct audit_event){.detail = "over upload-quota", .outcome = status_names[STATUS_LIMIT]});
    return FAIL(error, STATUS_LIMIT,
                "%" PRIu64 " bytes more would take your uploads that are not checked in (%" PRIu64
                " bytes) over upload-quota (%" PRIu64 "); they stop counting when they are "
                "checked in, or collected after blob-grace",
                chunk->size, used, quota);
}

enum status quota_charge(const struct store_session *session, struct request *request,
                         const struct blob_chunk *chunk, struct error *error)
{
    if (!has_quota(&request->caller))
        return STATUS_OK;
    if (blob_chunk_is_last(chunk))
        return marker_set(charges_of(session, request, CHARGE_FOR_BLOB), chunk->blob, error);
    return marker_set(charges_of(session, request, CHARGE_FOR_DRAFT), chunk->upload, error);
}

void quota_renew(const struct store_session *session, struct request *request, struct digest blob)
{
    if (has_quota(&request->caller))
        marker_renew(charges_of(session, request, CHARGE_FOR_BLOB), blob);
}

enum status quota_release(void *blob_user, struct digest blob, struct error *error)
{
    (void)error;
    const struct blob_user *user = blob_user;
    if (has_quota(&user->request->caller))
        marker_clear(charges_of(user->session, user->request, CHARGE_FOR_BLOB), blob);
    return STATUS_OK;
}

enum status quota_collect(const struct library *library, struct error *error)
{
    struct markers all = {.blobs = &library->blobs, .subfolder = all_charges};
    return markers_collect(all, library->settings->blob_grace, error);
}

struct job_count {
    const char *user;
    uint32_t room; // for further jobs of theirs
};

static bool count_job(void *context, uint64_t ticket, const struct job *job)
{
    (void)ticket;
    struct job_count *count = context;
    if (text_equal(job->user, count->user))
        count->room--;
    return count->room > 0;
}

enum status quota_check_queue(struct store_session *session, const struct request *request,
                              const struct head *head, struct error *error)
{
    const struct caller *caller = &request->caller;
    struct job_count count = {.user = caller->name,
                              .room = session->library->settings->max_user_jobs};
    if (caller->identity != IDENTITY_USER || caller_is_trusted(caller) || head->jobs < count.room)
        return STATUS_OK;

    uint64_t first = head->ticket > JOBS_LOOKED_AT ? head->ticket - JOBS_LOOKED_AT : 0;
    TRY(store_session_visit_queue(session, (struct folders){0}, first, count_job, &count, error));
    if (count.room > 0)
        return STATUS_OK;
    error_set(error, STATUS_BUSY,
              "you have that many check-ins queued; try again when some have ended");
    error_blame(error, SUBJECT_USER_JOBS);
    return STATUS_BUSY;
}
