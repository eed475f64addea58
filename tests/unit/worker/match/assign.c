// Reads matrices (rows and columns as 32-bit numbers, then floats) and prints each row's column.
#include "common/base/arena.h"
#include "worker/match/assignment.h"

#include <stdio.h>

int main(void)
{
    for (uint32_t shape[2]; fread(shape, sizeof shape, 1, stdin) == 1; putchar('\n')) {
        struct arena arena = {0};
        size_t count = (size_t)shape[0] * shape[1];
        float *weights = ARENA_ARRAY(&arena, float, count);
        int32_t *columns = ARENA_ARRAY(&arena, int32_t, shape[0]);
        if (fread(weights, sizeof *weights, count, stdin) == count)
            assign(weights, shape[0], shape[1],
                   arena_alloc(&arena, assignment_room(shape[0], shape[1]), 1), columns);
        for (size_t row = 0; row < shape[0]; row++)
            printf("%d ", columns[row]);
        arena_clear(&arena);
    }
    return 0;
}
