#include "common/access/roles.h"

#include <assert.h>
#include <string.h>

static const struct {
    enum role role;
    const char *name;
} named_roles[] = {
    {.role = ROLE_READER, .name = "reader"},
    {.role = ROLE_WRITER, .name = "writer"},
    {.role = ROLE_WORKER, .name = "worker"},
};

const char *role_name(enum role role)
{
    for (size_t i = 0; i < COUNT_OF(named_roles); i++)
        if (named_roles[i].role == role)
            return named_roles[i].name;
    assert(role == ROLE_NONE);
    return "";
}

enum role role_from_name(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(named_roles); i++)
        if (strcmp(named_roles[i].name, name) == 0)
            return named_roles[i].role;
    return ROLE_NONE;
}
