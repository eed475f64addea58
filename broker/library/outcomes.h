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

// Gives the cell that stores the outcome as that of the job with this ticket.
struct cell outcome_cell(struct arena *arena, uint64_t ticket, struct outcome outcome);

// Deletes outcomes in the order of their tickets, up to the first that is not older than `time`,
// which is in seconds since 1970.
enum status outcomes_delete_before(struct store_session *session, struct request *request,
                                   double time, struct error *error);
