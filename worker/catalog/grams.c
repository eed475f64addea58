#include "worker/catalog/grams.h"

#include "worker/catalog/thresholds.h"

#include <limits.h>
#include <string.h>

// The slice of the gram of that length at the start of a text, by Fibonacci hashing. The top bits
// of the product are the well mixed ones, and multiplying by the count keeps just those.
static size_t slice_of(const char *text, size_t length, size_t slice_count)
{
    static const uint32_t golden_ratio = 0x9e3779b1;
    uint32_t gram = 0;
    for (size_t i = 0; i < length; i++)
        gram = gram << CHAR_BIT | (unsigned char)text[i];
    uint32_t hash = gram * golden_ratio;
    return (size_t)((uint64_t)hash * slice_count >> (sizeof hash * CHAR_BIT));
}

static size_t slice_count_for(const char *const *texts, size_t count)
{
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += strlen(texts[i]);
    size_t wanted = SLICES_PER_BYTE * (bytes / count + 1);
    return wanted < MOST_SLICES ? wanted : MOST_SLICES;
}

void grams_write_slices(const char *const *texts, size_t count, struct buffer *slices)
{
    if (count < FEWEST_SLICED_VALUES)
        return;

    const size_t slice_count = slice_count_for(texts, count);
    const size_t slice_words = bitmap_word_count(count);
    const size_t size = slice_count * slice_words * sizeof(uint64_t);
    uint64_t *words = memset(buffer_extend(slices, size), 0, size);

    for (size_t value = 0; value < count; value++) {
        uint64_t *in_first_slice = words + value / WORD_BITS;
        for (const char *at = texts[value]; at[0] && at[1]; at++) {
            in_first_slice[slice_of(at, 2, slice_count) * slice_words] |= bitmap_bit(value);
            if (at[2])
                in_first_slice[slice_of(at, 3, slice_count) * slice_words] |= bitmap_bit(value);
        }
    }
}

static void keep_those_in(const uint64_t *slice, struct bitmap candidates)
{
    for (size_t word = 0; word < bitmap_word_count(candidates.size); word++)
        candidates.words[word] &= slice[word];
}

void grams_narrow(const struct column *column, const char *text, struct bitmap candidates)
{
    struct bytes slices = column_array(column, ARRAY_SLICES);
    if (slices.size == 0)
        return;

    const uint64_t *words = (const uint64_t *)slices.data;
    const size_t slice_words = bitmap_word_count(column->value_count);
    const size_t slice_count = slices.size / sizeof *words / slice_words;
    for (const char *at = text; at[0] && at[1] && !bitmap_is_empty(candidates); at++) {
        keep_those_in(words + slice_of(at, 2, slice_count) * slice_words, candidates);
        if (at[2])
            keep_those_in(words + slice_of(at, 3, slice_count) * slice_words, candidates);
    }
}
