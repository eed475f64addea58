// Stands in for libFuzzer. Runs the target on each file that is named, and prints a line for each:
// "accepted", or the reason why it was refused.
#include "common/base/file.h"
#include "support.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        struct arena arena = {0};
        struct bytes input;
        struct error error = {0};
        require(file_read(&arena, argv[i], &input, &error) == STATUS_OK);

        if (fuzz_one(&arena, input, &error) == STATUS_OK)
            puts("accepted");
        else
            printf("refused: %s\n", text_printable(&arena, error.message));
        fflush(stdout); // so that a crash shows which file was next
        arena_clear(&arena);
    }
    return 0;
}
