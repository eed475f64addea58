// Bounds what one user has left with the library: the bytes that are uploaded and not checked in,
// by the setting `upload-quota`, and the check-ins that are queued, by `max-user-jobs`.
//
// Each upload of a user is a *charge*: a marker (markers.h) that is named as the blob or its draft.
// What it costs is the size that the file has now. So a charge ends when the file is checked in or
// collected, and an upload that was cut off costs only what has come.
#pragma once

#include "broker/library/request.h"

// Fails with STATUS_LIMIT if the rest of the chunk's upload would take its sender over the quota.
enum status quota_check(struct store_session *session, struct request *request,
                        const struct blob_chunk *chunk, struct error *error);

// Charges for a chunk that has been stored.
enum status quota_charge(const struct store_session *session, struct request *request,
                         const struct blob_chunk *chunk, struct error *error);

// Has a charge last for as long as its blob, whose grace period has started afresh.
void quota_renew(const struct store_session *session, struct request *request, struct digest blob);

// A blob_visitor over a struct blob_user (blob_rights.h), which ends the blob's charge.
enum status quota_release(void *blob_user, struct digest blob, struct error *error);

// Ends the charges that are older than the blobs' grace period.
enum status quota_collect(const struct library *library, struct error *error);

// Jobs run in the order of their tickets, so a user who queued a whole vault at once would hold up
// everybody's check-ins. This fails with STATUS_BUSY until there is room for one more of theirs.
enum status quota_check_queue(struct store_session *session, const struct request *request,
                              const struct head *head, struct error *error);
