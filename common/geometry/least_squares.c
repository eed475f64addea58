// For equations A x = b, the best x solves the normal equations A'A x = A'b. They are summed up one
// equation at a time, and solved by Gauss-Jordan elimination. A'A is symmetric and positive
// semidefinite, so no rows have to be exchanged.
#include "common/geometry/least_squares.h"

#include "common/geometry/thresholds.h"

enum { UNKNOWNS = LEAST_SQUARES_UNKNOWNS, RIGHT_SIDE = UNKNOWNS, COLUMNS = UNKNOWNS + 1 };

void least_squares_add(struct least_squares *problem, struct vec factors, double scalar_factor,
                       double value)
{
    const double equation[COLUMNS] = {factors.x, factors.y, factors.z, scalar_factor, value};
    for (size_t row = 0; row < UNKNOWNS; row++)
        for (size_t column = 0; column < COLUMNS; column++)
            problem->normal[row][column] += equation[row] * equation[column];
}

static bool is_determined(const struct least_squares *problem, size_t unknown)
{
    return problem->normal[unknown][unknown] > SMALLEST_PIVOT;
}

// Removes an unknown from all the rows but its own.
static void eliminate(struct least_squares *problem, size_t unknown)
{
    const double *pivot_row = problem->normal[unknown];
    for (size_t row = 0; row < UNKNOWNS; row++) {
        if (row == unknown)
            continue;
        double factor = problem->normal[row][unknown] / pivot_row[unknown];
        for (size_t column = 0; column < COLUMNS; column++)
            problem->normal[row][column] -= factor * pivot_row[column];
    }
}

struct least_squares_solution least_squares_solve(struct least_squares problem)
{
    for (size_t unknown = 0; unknown < UNKNOWNS; unknown++)
        if (is_determined(&problem, unknown))
            eliminate(&problem, unknown);

    double values[UNKNOWNS] = {0};
    for (size_t unknown = 0; unknown < UNKNOWNS; unknown++) {
        const double *row = problem.normal[unknown];
        if (is_determined(&problem, unknown))
            values[unknown] = row[RIGHT_SIDE] / row[unknown];
    }
    return (struct least_squares_solution){.vector = vec_from(values), .scalar = values[3]};
}
