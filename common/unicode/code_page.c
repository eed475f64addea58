// Reads the text in each code page, and takes the reading that is most like language.
//
// Two judges are heard. ICU's detector knows the frequent letter triples and characters of many
// languages, and is sure of itself after a line or two. It has little to say of one word, which is
// all that most CAD files have. So each reading is also priced by its spelling (spelling.h), and
// ICU's confidence lowers that price.
#include "common/unicode/code_page.h"

#include "common/unicode/encoding.h"
#include "common/unicode/spelling.h"

#include <math.h>
#include <string.h>
#include <unicode/ucsdet.h>

// Bytes of the words outside ASCII that are judged. More would not change the answer.
enum { SAMPLE_SIZE = 4096 };

// Bits that each byte outside ASCII is let off when ICU is certain of the code page.
static const double certainty_bits = 3;

struct code_page {
    const char *name;     // iconv's
    const char *detected; // ICU's detector's names for it and its near relatives
    enum writing writing;
    double rarity; // bits; what a reading has to win by, since CAD files seldom have it
};

static const struct code_page code_pages[] = {
    {"CP1252", "windows-1252 ISO-8859-1", WRITING_WESTERN, 0},
    {"CP1251", "windows-1251", WRITING_CYRILLIC, 4},
    {"GB18030", "GB18030", WRITING_SIMPLIFIED_CHINESE, 2},
    {"CP950", "Big5", WRITING_TRADITIONAL_CHINESE, 4},
    {"CP949", "EUC-KR", WRITING_KOREAN, 4},
    {"CP932", "Shift_JIS", WRITING_JAPANESE, 3},
    {"CP1250", "windows-1250 ISO-8859-2", WRITING_CENTRAL_EUROPEAN, 8},
    {"CP1253", "windows-1253 ISO-8859-7", WRITING_GREEK, 14},
    {"KOI8-R", "KOI8-R", WRITING_CYRILLIC, 14},
};

static bool is_high(uint8_t byte)
{
    return byte >= 0x80;
}

// No code page has these as the second byte of a character, so the text can be cut at them.
static bool parts_words(uint8_t byte)
{
    return byte < '0' || byte == ';';
}

// The words that have a byte outside ASCII, with spaces between them. The rest of a file, such as
// STEP's keywords or a table's English headings, would only mislead ICU.
static struct bytes sample_of(struct arena *arena, struct bytes text, size_t *high_count)
{
    struct buffer sample = {0};
    *high_count = 0;
    for (size_t start = 0; start < text.size && sample.size < SAMPLE_SIZE;) {
        size_t end = start;
        size_t highs = 0;
        while (end < text.size && end - start < SAMPLE_SIZE && !parts_words(text.data[end]))
            highs += is_high(text.data[end++]);

        if (highs > 0) {
            buffer_append(&sample, text.data + start, end - start);
            buffer_append(&sample, " ", 1);
            *high_count += highs;
        }
        start = end + 1;
    }
    return buffer_finish(&sample, arena);
}

// Sets how sure ICU is of each of the code pages, from 0 to 1.
static void detect(struct bytes sample, double confidences[COUNT_OF(code_pages)])
{
    UErrorCode status = U_ZERO_ERROR;
    UCharsetDetector *detector = ucsdet_open(&status);
    ucsdet_setText(detector, (const char *)sample.data, (int32_t)sample.size, &status);
    int32_t count = 0;
    const UCharsetMatch **matches = ucsdet_detectAll(detector, &count, &status);

    for (int32_t i = 0; U_SUCCESS(status) && i < count; i++) {
        const char *name = ucsdet_getName(matches[i], &status);
        double confidence = ucsdet_getConfidence(matches[i], &status) / 100.0;
        for (size_t page = 0; page < COUNT_OF(code_pages); page++)
            if (strstr(code_pages[page].detected, name))
                confidences[page] = fmax(confidences[page], confidence);
    }
    ucsdet_close(detector);
}

static bool is_valid_in(struct bytes text, const char *encoding)
{
    struct arena scratch = {0};
    bool whole;
    converted_to_utf8(&scratch, text, encoding, &whole);
    arena_clear(&scratch);
    return whole;
}

const char *code_page_guess(struct bytes text)
{
    struct arena scratch = {0};
    size_t high_count;
    struct bytes sample = sample_of(&scratch, text, &high_count);
    double confidences[COUNT_OF(code_pages)] = {0};
    detect(sample, confidences);

    // Every byte is valid in this one.
    const char *best = "ISO-8859-1";
    double least_bits = INFINITY;
    for (size_t i = 0; i < COUNT_OF(code_pages); i++) {
        const struct code_page *page = &code_pages[i];
        if (!is_valid_in(text, page->name))
            continue;

        struct bytes reading = converted_to_utf8(&scratch, sample, page->name, NULL);
        double bits = page->rarity + spelling_bits((const char *)reading.data, page->writing) -
                      certainty_bits * confidences[i] * (double)high_count;
        if (bits < least_bits) {
            least_bits = bits;
            best = page->name;
        }
    }
    arena_clear(&scratch);
    return best;
}
