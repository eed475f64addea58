// Jansson calls printf for each number, and for each array and object too, to look for cycles. This
// writes the common cases itself: containers, integers, numbers of a few decimals, and strings that
// need no escape. It leaves every other value to Jansson.
#include "common/codec/json_line.h"

#include "common/base/buffer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Numbers with up to this many decimals are written through an integer, of so many steps to 1.
enum { DECIMALS = 6, STEPS_PER_UNIT = 1000000 };

// Within these magnitudes, such a number has at most JSON_LINE_DIGITS digits, and printf would
// write it without an exponent.
static const double least_plain_number = 1e-4;
static const double greatest_plain_number = 1e8;

// The digits of the greatest 64-bit integer.
enum { MOST_DIGITS = 20 };

static bool write_value(struct buffer *out, json_t *value);

static void write_text(struct buffer *out, const char *text)
{
    buffer_append(out, text, strlen(text));
}

static int append_for_jansson(const char *text, size_t size, void *out)
{
    buffer_append(out, text, size);
    return 0;
}

static bool write_with_jansson(struct buffer *out, const json_t *value)
{
    const size_t flags = JSON_ENCODE_ANY | JSON_REAL_PRECISION(JSON_LINE_DIGITS);
    return json_dump_callback(value, append_for_jansson, out, flags) == 0;
}

// Writes at least so many digits, with zeros in front.
static void write_digits(struct buffer *out, uint64_t number, size_t least_count)
{
    char digits[MOST_DIGITS];
    size_t count = 0;
    for (; number > 0 || count < least_count; number /= 10)
        digits[MOST_DIGITS - ++count] = (char)('0' + number % 10);
    buffer_append(out, digits + MOST_DIGITS - count, count);
}

static bool write_real(struct buffer *out, const json_t *value)
{
    double number = json_real_value(value);
    double size = fabs(number);
    double steps = round(size * STEPS_PER_UNIT);
    bool is_plain = size == 0 || (size >= least_plain_number && size < greatest_plain_number);
    if (!is_plain || steps / STEPS_PER_UNIT != size)
        return write_with_jansson(out, value);

    uint64_t fraction = (uint64_t)steps % STEPS_PER_UNIT;
    size_t decimals = DECIMALS;
    for (; decimals > 1 && fraction % 10 == 0; decimals--)
        fraction /= 10;

    if (signbit(number))
        write_text(out, "-");
    write_digits(out, (uint64_t)steps / STEPS_PER_UNIT, 1);
    write_text(out, ".");
    write_digits(out, fraction, decimals);
    return true;
}

static bool is_plain_ascii(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (text[i] < ' ' || text[i] > '~' || text[i] == '"' || text[i] == '\\')
            return false;
    return true;
}

static bool write_string(struct buffer *out, const char *text, size_t length)
{
    if (!is_plain_ascii(text, length)) {
        json_t *string = json_stringn_nocheck(text, length);
        bool is_written = write_with_jansson(out, string);
        json_decref(string);
        return is_written;
    }

    char *quoted = buffer_extend(out, length + 2);
    quoted[0] = '"';
    memcpy(quoted + 1, text, length);
    quoted[length + 1] = '"';
    return true;
}

static bool write_array(struct buffer *out, const json_t *array)
{
    write_text(out, "[");
    for (size_t i = 0, count = json_array_size(array); i < count; i++) {
        if (i > 0)
            write_text(out, ", ");
        if (!write_value(out, json_array_get(array, i)))
            return false;
    }
    write_text(out, "]");
    return true;
}

static bool write_object(struct buffer *out, json_t *object)
{
    write_text(out, "{");
    void *first = json_object_iter(object);
    for (void *at = first; at; at = json_object_iter_next(object, at)) {
        if (at != first)
            write_text(out, ", ");
        const char *key = json_object_iter_key(at);
        if (!write_string(out, key, strlen(key)))
            return false;
        write_text(out, ": ");
        if (!write_value(out, json_object_iter_value(at)))
            return false;
    }
    write_text(out, "}");
    return true;
}

static bool write_value(struct buffer *out, json_t *value)
{
    if (json_is_object(value))
        return write_object(out, value);
    if (json_is_array(value))
        return write_array(out, value);
    if (json_is_string(value))
        return write_string(out, json_string_value(value), json_string_length(value));
    if (json_is_real(value))
        return write_real(out, value);

    if (json_is_integer(value) && json_integer_value(value) >= 0)
        write_digits(out, (uint64_t)json_integer_value(value), 1);
    else if (json_is_boolean(value))
        write_text(out, json_is_true(value) ? "true" : "false");
    else
        return write_with_jansson(out, value);
    return true;
}

char *json_line(json_t *value)
{
    struct buffer out = {0};
    if (!write_value(&out, value))
        buffer_clear(&out);
    return (char *)out.data;
}
