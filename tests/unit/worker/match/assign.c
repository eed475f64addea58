// Runs the assignment solver for tests/system/test_assignment.py. Its input is any number of
// matrices, each as two 32-bit numbers for its rows and columns and then its weights as floats. For
// each it prints a line that has every row's column.
#include "common/base/arena.h"
#include "worker/match/assignment.h"

#include <stdbool.h>
#include <stdio.h>

// Gives false where the input ends before the matrix does.
static bool solve_matrix(struct arena *arena, size_t rows, size_t columns)
{
    size_t count = rows * columns;
    float *weights = ARENA_ARRAY(arena, float, count);
    if (fread(weights, sizeof *weights, count, stdin) != count)
        return false;

    int32_t *column_of = ARENA_ARRAY(arena, int32_t, rows);
    void *workspace = arena_alloc(arena, assignment_workspace_size(rows, columns), 1);
    assign(weights, rows, columns, workspace, column_of);

    for (size_t row = 0; row < rows; row++)
        printf("%d ", column_of[row]);
    putchar('\n');
    return true;
}

int main(void)
{
    uint32_t shape[2];
    while (fread(shape, sizeof shape, 1, stdin) == 1) {
        struct arena arena = {0};
        bool solved = solve_matrix(&arena, shape[0], shape[1]);
        arena_clear(&arena);
        if (!solved)
            return 1;
    }
    return 0;
}
