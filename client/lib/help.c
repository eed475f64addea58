#include "client/lib/help.h"

#include "client/lib/operation.h"

static json_t *describe_operation(const struct operation *operation)
{
    json_t *options = json_array();
    for (const struct option *option = operation->options; option->name; option++)
        json_array_append_new(options, json_pack("{ss ss? ss}", "name", option->name, "value",
                                                 option->value, "help", option->help));

    return json_pack("{ss ss ss ss so}", "name", operation->name, "arguments", operation->usage,
                     "summary", operation->summary, "examples", operation->examples, "options",
                     options);
}

static json_t *describe_setting(const struct setting *setting)
{
    return json_pack("{ss ss? ss ss?}", "name", setting->name, "value", setting->value, "help",
                     setting->help, "default", setting->preset);
}

void help_describe_all(struct run *run)
{
    for (size_t i = 0; operations[i]; i++)
        run_append(run, "operations", describe_operation(operations[i]));

    for (const struct setting *setting = setting_table; setting->name; setting++)
        if (setting->programs & PROGRAM_CLIENT)
            run_append(run, "settings", describe_setting(setting));
}
