// akin-probe COMMAND WORD...: runs one of the commands that probe.h describes.
#include "tests/bench/probe/probe.h"

#include <stdio.h>
#include <stdlib.h>

static enum status run(struct arena *arena, int argc, char **argv, struct error *error)
{
    static const struct {
        const char *name;
        int word_count;
        command *run;
    } commands[] = {
        {.name = "synthesize", .word_count = 5, .run = synthesize},
        {.name = "scans", .word_count = 3, .run = time_scans},
        {.name = "memory", .word_count = 1, .run = measure_memory},
        {.name = "graphs", .word_count = 1, .run = time_graphs},
    };
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (argc == commands[i].word_count + 2 && text_equal(argv[1], commands[i].name))
            return commands[i].run(arena, argv + 2, error);
    }
    return FAIL(error, STATUS_USAGE, "tests/bench/probe/probe.h lists the commands");
}

int main(int argc, char **argv)
{
    struct arena arena = {0};
    struct error error;
    enum status status = run(&arena, argc, argv, &error);
    if (status != STATUS_OK)
        fprintf(stderr, "akin-probe: %s\n", error.message);
    arena_clear(&arena);
    return status == STATUS_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
