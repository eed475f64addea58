#include "client/cli/interface.h"

#include "client/cli/values.h"

#include <akin.h>

json_t *interface_load(void)
{
    struct akin *akin = akin_open(NULL);
    struct akin_result *help = akin_run(akin, "help", NULL, NULL);
    json_t *interface = json_loads(akin_result_json(help), 0, NULL);
    akin_result_free(help);
    akin_close(akin);
    return interface;
}

static const json_t *find_named(const json_t *list, const char *name)
{
    const json_t *item;
    EACH (item, list)
        if (text_equal(json_string_value(json_object_get(item, "name")), name))
            return item;
    return NULL;
}

const json_t *interface_find_operation(const json_t *interface, const char *name)
{
    return find_named(json_object_get(interface, "operations"), name);
}

const json_t *interface_find_setting(const json_t *interface, const char *name)
{
    return find_named(json_object_get(interface, "settings"), name);
}

const json_t *interface_find_option(const json_t *interface, const char *name)
{
    const json_t *operation;
    EACH (operation, json_object_get(interface, "operations")) {
        const json_t *option = find_named(json_object_get(operation, "options"), name);
        if (option)
            return option;
    }
    return NULL;
}
