// The units and currencies that may stand beside a number.
#pragma once

#include "common/base/text.h"

struct unit {
    const char *symbol;
    // What it measures, such as "length". Units compare only if this is the same, so each currency
    // has its own.
    const char *quantity;
    double size;           // in the quantity's base unit: mm, mm², mm³, kg, degrees and so on
    const char *spellings; // the other ways to write it, each between bars
    bool may_lead;         // it may stand before the number, as a currency does
};

// The unit that these bytes spell, or NULL. Case counts only for a single letter: 3 m is a length,
// and 3M a maker.
const struct unit *unit_find(const char *text, size_t length);

// The unit of a symbol, which may be NULL.
const struct unit *unit_of_symbol(const char *symbol);

// A number from 1 that no other unit has, or 0 for NULL.
uint32_t unit_number(const struct unit *unit);

// The unit with which a heading ends, as "Weight (kg)" and "length_mm" do, or NULL. It then sets
// `name_length` to the bytes before that.
const struct unit *unit_of_heading(const char *heading, size_t *name_length);

bool units_compare(const struct unit *a, const struct unit *b);
