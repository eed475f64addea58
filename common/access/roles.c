#include "common/access/roles.h"

#include "common/base/text.h"

enum {
    SEARCHER_RIGHTS = RIGHT_CONNECT | RIGHT_SEARCH,
    READER_RIGHTS = SEARCHER_RIGHTS | RIGHT_DOWNLOAD,
    WRITER_RIGHTS = READER_RIGHTS | RIGHT_CHANGE | RIGHT_MAINTAIN,
    ADMIN_RIGHTS = WRITER_RIGHTS | RIGHT_AUDIT,
    WORKER_RIGHTS = RIGHT_CONNECT | RIGHT_WORK,
};

static const struct {
    const char *name;
    unsigned rights;
} roles[] = {
    [ROLE_NONE] = {.name = ""},
    [ROLE_SEARCHER] = {.name = "searcher", .rights = SEARCHER_RIGHTS},
    [ROLE_READER] = {.name = "reader", .rights = READER_RIGHTS},
    [ROLE_WRITER] = {.name = "writer", .rights = WRITER_RIGHTS},
    [ROLE_ADMIN] = {.name = "admin", .rights = ADMIN_RIGHTS},
    [ROLE_WORKER] = {.name = "worker", .rights = WORKER_RIGHTS},
    [ROLE_ANY] = {.name = "admin", .rights = ADMIN_RIGHTS | WORKER_RIGHTS},
};

unsigned role_rights(enum role role)
{
    return roles[role].rights;
}

enum role role_lesser(enum role a, enum role b)
{
    unsigned shared = role_rights(a) & role_rights(b);
    if (shared == role_rights(a))
        return a;
    return shared == role_rights(b) ? b : ROLE_NONE;
}

const char *role_name(enum role role)
{
    return roles[role].name;
}

enum role role_from_name(const char *name)
{
    for (enum role role = 0; role < COUNT_OF(roles); role++)
        if (role != ROLE_ANY && text_equal(roles[role].name, name))
            return role;
    return ROLE_NONE;
}

bool role_is_for_users(enum role role)
{
    return role != ROLE_NONE && !(role_rights(role) & RIGHT_WORK);
}
