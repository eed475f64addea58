// Linear least squares in up to four unknowns, a vector v and a number s, which is what fitting a
// circle, a sphere or an apex needs. Each equation has the form
//
//     factors . v + scalar_factor * s = value
//
// and the solution makes the sum of the squares of their errors least.
#pragma once

#include "common/geometry/vec.h"

enum { LEAST_SQUARES_UNKNOWNS = 4 };

// A zeroed problem has no equations yet. Its size does not grow with their number.
struct least_squares {
    // The normal equations, a row for each unknown, with the right-hand side as the last column.
    double normal[LEAST_SQUARES_UNKNOWNS][LEAST_SQUARES_UNKNOWNS + 1];
};

struct least_squares_solution {
    struct vec vector;
    double scalar;
};

// Adds an equation of the form above.
void least_squares_add(struct least_squares *problem, struct vec factors, double scalar_factor,
                       double value);

// Solves the problem. An unknown that the equations say nothing of comes out as 0.
struct least_squares_solution least_squares_solve(struct least_squares problem);
