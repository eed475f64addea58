// Writes the audit log (common/model/audit.h), which is a table of the store. The event of a change
// is written by the transaction that makes the change, so there is never one without the other.
//
// An event's time, id and user are filled in here. Unless it says otherwise, its operation is that
// of the request, and its outcome is "done". audit_requests.c reads the log.
#pragma once

#include "broker/library/request.h"

// The key of an event with this time and id. Keys sort as the times do.
const char *audit_key(struct arena *arena, double time, uint64_t id);

// Gives the cell that stores an event of the request, for the transaction of a change.
struct cell audit_cell(struct request *request, struct audit_event event);

// The same for how a check-in has ended, which is the event of the user who queued it.
struct cell audit_cell_of_job(struct arena *arena, const struct job *job,
                              const struct outcome *outcome);

// Stores an event by itself, before what it tells of is done. If it can't be stored it goes to the
// broker's own log, and the request fails, so that nothing leaves without a trace. The exceptions
// are a library that can only be read, and an admin, who has to be able to back a full store up.
enum status audit_record(struct store_session *session, struct request *request,
                         struct audit_event event, struct error *error);

// Stores the event of a refusal, within the user's refusal_budget.h. The outcome is "denied" unless
// it is given.
void audit_refusal(struct store_session *session, struct request *request,
                   struct audit_event event);

// Stores that the request has named something outside its caller's folders, if it has. The caller
// is told only that there is no such thing, and the event does not depend on whether there is.
void audit_if_outside(struct store_session *session, struct request *request, const char *name);

// Deletes the events that are older than `keep-audit`.
enum status audit_expire(struct store_session *session, struct arena *arena, struct error *error);
