// The input is a users' file. Its mistakes are named by their lines, in one line each, and whoever
// it admits has a user's role and only folders that lie inside the library.
#include "common/access/users.h"
#include "common/base/file.h"
#include "support.h"

#include <string.h>

enum status fuzz_one(struct arena *arena, struct bytes input, struct error *error)
{
    struct users users = users_parse(arena, input);
    EACH_IN (problem, users.problems, users.problem_count)
        require(text_starts_with(*problem, "line ") && !strpbrk(*problem, "\r\n"));

    struct caller caller;
    if (users_find(&users, arena, CREDENTIAL_NAME, "planning", &caller) &&
        caller.role != ROLE_NONE) {
        require(role_is_for_users(caller.role));
        for (size_t i = 0; i < caller.folders.count; i++)
            require(path_stays_inside(folders_name(arena, caller.folders, i)));
    }
    if (users.problem_count > 0)
        return FAIL(error, STATUS_USAGE, "%s", users.problems[0]);
    return STATUS_OK;
}
