#include "worker/match/assignment.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

struct column {
    double price, distance;
    int32_t row, from; // its row, and the column before it on the path
    bool reached;
};

// With more rows than columns, the spare ones get columns of weight 0.
size_t assignment_room(size_t rows, size_t columns)
{
    return rows * sizeof(double) + (rows > columns ? rows : columns) * sizeof(struct column);
}

void assign(const float *weights, size_t rows, size_t columns, void *room, int32_t *column_of)
{
    size_t width = rows > columns ? rows : columns;
    double *row_price = memset(room, 0, rows * sizeof(double));
    struct column *all = (struct column *)(row_price + rows);
    for (size_t c = 0; c < width; c++)
        all[c] = (struct column){.row = -1};

    for (size_t start = 0; start < rows; start++) {
        for (size_t c = 0; c < width; c++) {
            all[c].distance = INFINITY;
            all[c].reached = false;
        }
        int32_t end = -1;
        double length = 0;
        for (int32_t row = (int32_t)start; row >= 0; row = all[end].row) {
            int32_t nearest = -1;
            for (size_t c = 0; c < width; c++) {
                if (all[c].reached)
                    continue;
                double through = length - (c < columns ? weights[(size_t)row * columns + c] : 0) -
                                 row_price[row] - all[c].price;
                if (through < all[c].distance) {
                    all[c].distance = through;
                    all[c].from = end;
                }
                if (nearest < 0 || all[c].distance < all[nearest].distance)
                    nearest = (int32_t)c;
            }
            end = nearest;
            length = all[end].distance;
            all[end].reached = true;
        }
        row_price[start] += length;
        for (size_t c = 0; c < width; c++)
            if (all[c].reached && all[c].row >= 0) {
                row_price[all[c].row] += length - all[c].distance;
                all[c].price -= length - all[c].distance;
            }
        for (; end >= 0; end = all[end].from)
            all[end].row = all[end].from >= 0 ? all[all[end].from].row : (int32_t)start;
    }
    for (size_t row = 0; row < rows; row++)
        column_of[row] = -1;
    for (size_t c = 0; c < columns; c++)
        if (all[c].row >= 0 && weights[(size_t)all[c].row * columns + c] > 0)
            column_of[all[c].row] = (int32_t)c;
}
