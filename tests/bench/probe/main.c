
#include "tests/bench/probe/probe.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        int words;
        command *run;
    } commands[] = {{"synthesize", 4, synthesize},
                    {"scans", 3, time_scans},
                    {"memory", 1, measure_memory},
                    {"graphs", 1, time_graphs}};
    struct arena arena = {0};
    struct error error;
    enum status status = FAIL(&error, STATUS_USAGE, "tests/bench/probe/probe.h lists the commands");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (argc == commands[i].words + 2 && text_equal(argv[1], commands[i].name))
            status = commands[i].run(&arena, argv + 2, &error);
    if (status != STATUS_OK)
        fprintf(stderr, "akin-probe: %s\n", error.message);
    arena_clear(&arena);
    return status != STATUS_OK;
}
