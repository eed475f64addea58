// Bounds how many of each user's refused requests go into the audit log, since each costs a commit
// and stays for long. Any number of threads may use it at once.
#pragma once

struct refusal_budget;

struct refusal_budget *refusal_budget_new(void);
void refusal_budget_destroy(struct refusal_budget *budget);

// Takes one refusal from the user's budget for this minute, and gives how many it had before. The
// user may be NULL.
unsigned refusal_budget_take(struct refusal_budget *budget, const char *user);
