// The Hungarian method of Kuhn and Munkres, in the form that uses shortest augmenting paths.
//
// A pair costs the negative of its weight. Rows are added one at a time, and the assignment of
// those added so far is always the cheapest. To add a row, Dijkstra's algorithm finds the shortest
// path from it to a free column, on which each column that is taken leads on to the row that has
// it. Then every row on the path moves to the next column:
//
//     before:   new row     A - row 1     B - row 2     C (free)
//     after:    new row - A     row 1 - B     row 2 - C
//
// Each row and column has a price, which is subtracted from its costs. The prices keep the costs of
// the rows that have been added from being negative, as Dijkstra's algorithm needs.
#include "worker/match/assignment.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { NO_COLUMN = -1 };

struct column {
    double price;
    double distance;  // of the shortest path to it that is known so far
    int32_t row;      // the row that has it, or UNPAIRED
    int32_t previous; // the column before it on that path, or NO_COLUMN
    bool settled;     // its distance is final
};

struct solver {
    const float *weights;
    size_t real_columns; // those of the matrix
    size_t column_count; // with the spare ones
    double *row_prices;
    struct column *columns;
};

// With more rows than columns, spare columns of weight 0 are added, so that every row can have one.
static size_t columns_with_spares(size_t rows, size_t columns)
{
    return rows > columns ? rows : columns;
}

size_t assignment_workspace_size(size_t rows, size_t columns)
{
    return rows * sizeof(double) + columns_with_spares(rows, columns) * sizeof(struct column);
}

// One step of Dijkstra's algorithm. The path has come to `row` through the column `previous`, and
// has this length. Shortens the paths to the unsettled columns, and gives the nearest of them.
static int32_t relax_from_row(const struct solver *solver, size_t row, int32_t previous,
                              double length)
{
    struct column *columns = solver->columns;
    size_t row_start = row * solver->real_columns;
    double row_price = solver->row_prices[row];
    int32_t nearest = NO_COLUMN;

    for (size_t c = 0; c < solver->column_count; c++) {
        if (columns[c].settled)
            continue;

        float weight = c < solver->real_columns ? solver->weights[row_start + c] : 0;
        double distance = length - weight - row_price - columns[c].price;
        if (distance < columns[c].distance) {
            columns[c].distance = distance;
            columns[c].previous = previous;
        }
        if (nearest == NO_COLUMN || columns[c].distance < columns[nearest].distance)
            nearest = (int32_t)c;
    }
    return nearest;
}

// Gives the free column at the end of the shortest path from the new row.
static int32_t find_shortest_path(const struct solver *solver, size_t new_row)
{
    struct column *columns = solver->columns;
    for (size_t c = 0; c < solver->column_count; c++) {
        columns[c].distance = INFINITY;
        columns[c].settled = false;
    }

    int32_t end = NO_COLUMN;
    double length = 0;
    for (int32_t row = (int32_t)new_row; row != UNPAIRED; row = columns[end].row) {
        end = relax_from_row(solver, (size_t)row, end, length);
        length = columns[end].distance;
        columns[end].settled = true;
    }
    return end;
}

// Changes the prices so that each pair on the path, which has this length, costs 0.
static void update_prices(const struct solver *solver, size_t new_row, double length)
{
    solver->row_prices[new_row] += length;
    for (size_t c = 0; c < solver->column_count; c++) {
        struct column *column = &solver->columns[c];
        if (column->settled && column->row != UNPAIRED) {
            solver->row_prices[column->row] += length - column->distance;
            column->price -= length - column->distance;
        }
    }
}

// Walks the path back from its end, and gives each column the row of the column before it.
static void augment(const struct solver *solver, size_t new_row, int32_t end)
{
    struct column *column = &solver->columns[end];
    while (column->previous != NO_COLUMN) {
        struct column *previous = &solver->columns[column->previous];
        column->row = previous->row;
        column = previous;
    }
    column->row = (int32_t)new_row;
}

void assign(const float *weights, size_t rows, size_t columns, void *workspace, int32_t *column_of)
{
    double *row_prices = workspace;
    const struct solver solver = {
        .weights = weights,
        .real_columns = columns,
        .column_count = columns_with_spares(rows, columns),
        .row_prices = row_prices,
        .columns = (struct column *)(row_prices + rows),
    };
    memset(row_prices, 0, rows * sizeof *row_prices);
    for (size_t c = 0; c < solver.column_count; c++)
        solver.columns[c] = (struct column){.row = UNPAIRED};

    for (size_t row = 0; row < rows; row++) {
        int32_t end = find_shortest_path(&solver, row);
        update_prices(&solver, row, solver.columns[end].distance);
        augment(&solver, row, end);
    }

    for (size_t row = 0; row < rows; row++)
        column_of[row] = UNPAIRED;
    for (size_t c = 0; c < columns; c++) {
        int32_t row = solver.columns[c].row;
        if (row != UNPAIRED && weights[(size_t)row * columns + c] > 0)
            column_of[row] = (int32_t)c;
    }
}
