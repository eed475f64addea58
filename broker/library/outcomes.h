// An outcome tells how a check-in job ended. It is stored under the job's ticket by the transaction
// that ends the job, and the client that waits asks for it by that ticket.
#pragma once

#include "broker/library/request.h"

// Writes a ticket with leading zeros, so that such keys sort as their numbers do.
const char *ticket_key(struct arena *arena, uint64_t ticket);

// Makes an outcome that lists the parts and the warnings of the entry's newest revision. That of a
// superseded job lists none, since they are another job's.
struct outcome outcome_from_entry(struct arena *arena, const struct file_entry *entry,
                                  enum outcome_status status);

// Gives the job_mark of a packed job's outcomes.
uint64_t job_mark_of(struct bytes job);

// Gives the cell that stores the outcome as that of this job.
struct cell outcome_cell(struct arena *arena, const struct job_row *job, struct outcome outcome);

// Deletes the outcomes that no client is expected to ask for any more.
enum status outcomes_expire(struct store_session *session, struct request *request,
                            struct error *error);
