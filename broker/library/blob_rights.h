// Decides which blobs a caller can reach. A hash is no secret: it can be worked out from a file,
// and is remembered from the time when one had other rights. So knowing it gives nothing.
//
// A user who is confined to folders, or to searching, reaches a blob in one of two ways:
//
//     holder   A file or a job in their folders holds it (holders.h).
//     grant    They have uploaded all of it, or an analysis that they asked for has made it.
//
// Any other blob is missing to them, in the very words of one that the library lacks. A grant is a
// marker (markers.h), and lapses with the blob's grace period or with a change to the user's
// rights.
#pragma once

#include "broker/library/request.h"

// Whether grants are kept for the caller, who then has to send all of each upload.
bool blob_rights_are_tracked(const struct caller *caller);

enum status blob_rights_grant(const struct store_session *session, struct request *request,
                              struct digest blob, struct error *error);

bool blob_rights_is_granted(const struct store_session *session, struct request *request,
                            struct digest blob);

// Grants those of an analysis's blobs that the caller can't reach otherwise.
enum status blob_rights_grant_result(struct store_session *session, struct request *request,
                                     const struct extract_result *result, struct error *error);

// Whether the caller may be told that the blob is there, and so need not upload it.
enum status blob_rights_may_know(struct store_session *session, struct request *request,
                                 struct digest blob, bool *may, struct error *error);

// Fails unless the caller may have the blob analysed, searched with or checked in. A searcher may
// do that with a source too. It does not look whether the blob is there.
enum status blob_rights_check_use(struct store_session *session, struct request *request,
                                  struct digest blob, struct error *error);

// Fails unless the caller may fetch the blob. Where that is a download, `download` gets the name of
// the file for the audit log; otherwise it is NULL.
enum status blob_rights_check_fetch(struct store_session *session, struct request *request,
                                    const struct blob_request *asked, const char **download,
                                    struct error *error);

// The context of blob_rights_keep.
struct blob_user {
    struct store_session *session;
    struct request *request;
};

// A blob_visitor for what is about to be checked in. It checks that the caller may use the blob and
// that it is there, and keeps it from being collected before the commit.
enum status blob_rights_keep(void *blob_user, struct digest blob, struct error *error);

// Fills in the error of a blob that is missing.
enum status blob_is_missing(struct digest blob, struct error *error);

// Clears the grants whose time is over.
enum status blob_rights_collect(const struct library *library, struct error *error);
