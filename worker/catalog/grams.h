// Finds the few texts of a column that may contain a given one, without reading them.
//
// A *gram* is two or three bytes in a row, and each is hashed to one of some hundred *slices*. A
// slice is a bitmap of the values that have any of its grams. Only a value that is in the slices of
// all the grams of a text can contain it. This is the bit-sliced signature file of Faloutsos and
// Christodoulakis, "Signature Files" (1984).
#pragma once

#include "worker/catalog/column.h"

// Makes the slices for these texts. It writes nothing where they are so few that reading them is
// as quick.
void grams_write_slices(const char *const *texts, size_t count, struct buffer *slices);

// Takes out of the candidates, which are values of the column, most of those whose folded form does
// not contain the text.
void grams_narrow(const struct column *column, const char *text, struct bitmap candidates);
