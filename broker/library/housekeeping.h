// Keeps the size of the store in step with the parts that exist, and not with the changes ever
// made. The broker does that each second, through run_housekeeping.
#pragma once

#include "broker/library/request.h"

// Does all that can be done, whether it is due or not.
enum status housekeeping_trim_now(struct store_session *session, struct request *request,
                                  struct error *error);
