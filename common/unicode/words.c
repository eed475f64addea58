#include "common/unicode/words.h"

#include "common/unicode/fold.h"
#include "common/unicode/normal_form.h"

#include <string.h>
#include <unicode/uchar.h>
#include <unicode/ustring.h>
#include <unicode/utf8.h>

enum {
    FIRST_NON_ASCII = 0x80,
    TIMES_SIGN = 0xd7,

    // The accents of Latin, Greek and Cyrillic. The marks of other scripts are letters to their
    // readers, and stay.
    FIRST_ACCENT = 0x300,
    LAST_ACCENT = 0x36f,

    FIRST_KANA = 0x3041,
    LAST_KANA = 0x30fa,
};

// Unicode does not take these apart, but people type them without their strokes.
static const struct pair plain_letters[] = {{"ø", "o"},  {"ł", "l"},  {"đ", "d"}, {"ð", "d"},
                                            {"æ", "ae"}, {"œ", "oe"}, {"ħ", "h"}, {"þ", "th"}};

enum character_class {
    CLASS_OTHER,
    CLASS_SMALL, // also a letter of a script that has no case
    CLASS_CAPITAL,
    CLASS_DIGIT,
    CLASS_OWN_WORD,
    CLASS_MARK,
};

struct characters {
    UChar32 *items;
    size_t count;
};

static struct characters ascii_characters(struct arena *arena, const char *text)
{
    struct characters characters = {.count = strlen(text)};
    characters.items = ARENA_ARRAY(arena, UChar32, characters.count);
    for (size_t i = 0; i < characters.count; i++)
        characters.items[i] = (unsigned char)text[i];
    return characters;
}

// The text in Unicode's form NFKD, which has accents as characters of their own, without those.
static struct characters plain_characters(struct arena *arena, const char *text)
{
    if (text_is_ascii(text))
        return ascii_characters(arena, text);

    UErrorCode status = U_ZERO_ERROR;
    struct wide_text normal =
        text_in_normal_form(arena, text, unorm2_getNFKDInstance(&status), &status);

    UChar32 *all = ARENA_ARRAY(arena, UChar32, (size_t)normal.length + 1);
    int32_t count = 0;
    u_strToUTF32(all, normal.length + 1, &count, normal.units, normal.length, &status);

    struct characters kept = {.items = all};
    for (int32_t i = 0; U_SUCCESS(status) && i < count; i++)
        if (all[i] < FIRST_ACCENT || all[i] > LAST_ACCENT)
            kept.items[kept.count++] = all[i] == TIMES_SIGN ? 'x' : all[i];
    return kept;
}

static enum character_class class_of(UChar32 c)
{
    if (c >= 'a' && c <= 'z')
        return CLASS_SMALL;
    if (c >= 'A' && c <= 'Z')
        return CLASS_CAPITAL;
    if (c >= '0' && c <= '9')
        return CLASS_DIGIT;
    if (c < FIRST_NON_ASCII)
        return CLASS_OTHER;

    if (u_hasBinaryProperty(c, UCHAR_IDEOGRAPHIC) ||
        (c >= FIRST_KANA && c <= LAST_KANA && u_isalpha(c)))
        return CLASS_OWN_WORD;
    if (u_isalnum(c))
        return u_isupper(c) ? CLASS_CAPITAL : CLASS_SMALL;
    return U_GET_GC_MASK(c) & U_GC_M_MASK ? CLASS_MARK : CLASS_OTHER;
}

static enum character_class class_at(struct characters text, size_t at)
{
    return at < text.count ? class_of(text.items[at]) : CLASS_OTHER;
}

// Whether the letter at this place, which follows another, starts a word: the N of HexNut, and the
// B of ISOBolt.
static bool capital_starts_word(struct characters text, size_t at)
{
    return class_at(text, at) == CLASS_CAPITAL &&
           (class_at(text, at - 1) == CLASS_SMALL || class_at(text, at + 1) == CLASS_SMALL);
}

static bool continues_word(struct characters text, size_t at, enum word_kind kind,
                           enum capitals capitals)
{
    enum character_class class = class_at(text, at);
    if (kind == WORD_CHARACTER)
        return class == CLASS_MARK;
    if (kind == WORD_NUMBER) {
        bool is_decimal_mark = at < text.count && (text.items[at] == '.' || text.items[at] == ',');
        return class_at(text, is_decimal_mark ? at + 1 : at) == CLASS_DIGIT;
    }
    if (class == CLASS_CAPITAL && capitals == CAPITALS_SPLIT)
        return !capital_starts_word(text, at);
    return class == CLASS_SMALL || class == CLASS_CAPITAL || class == CLASS_MARK;
}

static enum word_kind kind_started_by(enum character_class class)
{
    if (class == CLASS_DIGIT)
        return WORD_NUMBER;
    return class == CLASS_OWN_WORD ? WORD_CHARACTER : WORD_LETTERS;
}

// No replacement is longer than its letter, so this works in place.
static void replace_stroked_letters(char *word)
{
    EACH_IN (letter, plain_letters, COUNT_OF(plain_letters)) {
        size_t old_size = strlen(letter->key);
        size_t new_size = strlen(letter->value);
        for (char *at = strstr(word, letter->key); at; at = strstr(at, letter->key)) {
            memcpy(at, letter->value, new_size);
            memmove(at + new_size, at + old_size, strlen(at + old_size) + 1);
        }
    }
}

static const char *spell_word(struct arena *arena, const UChar32 *characters, size_t count)
{
    uint8_t bytes[LONGEST_WORD + 1] = {0};
    size_t size = 0;
    for (size_t i = 0; i < count && size + U8_LENGTH(characters[i]) <= LONGEST_WORD; i++)
        U8_APPEND_UNSAFE(bytes, size, characters[i] == ',' ? '.' : characters[i]);

    char *word = text_folded(arena, (const char *)bytes);
    if (!text_is_ascii(word))
        replace_stroked_letters(word);
    return word;
}

struct word_list text_words(struct arena *arena, const char *text, enum capitals capitals)
{
    struct characters characters = plain_characters(arena, text);
    struct word_list words = {0};
    bool touches_last = false;
    for (size_t start = 0; start < characters.count;) {
        enum character_class class = class_at(characters, start);
        if (class == CLASS_OTHER || class == CLASS_MARK) {
            touches_last = false;
            start++;
            continue;
        }

        struct word word = {.kind = kind_started_by(class), .touches_last = touches_last};
        size_t end = start + 1;
        while (continues_word(characters, end, word.kind, capitals))
            end++;

        // Folding drops a few invisible letters, and so may leave nothing.
        word.text = spell_word(arena, &characters.items[start], end - start);
        touches_last = word.text[0] != '\0';
        if (touches_last)
            *ARENA_PUSH(arena, words.items, words.count) = word;
        start = end;
    }
    return words;
}

const char *words_joined(struct arena *arena, struct word_list words)
{
    size_t size = 0;
    EACH_IN (word, words.items, words.count)
        size += strlen(word->text);

    char *joined = ARENA_ARRAY(arena, char, size + 1);
    char *end = joined;
    EACH_IN (word, words.items, words.count)
        end = stpcpy(end, word->text);
    return joined;
}

size_t word_characters(const char *word, int32_t characters[LONGEST_WORD])
{
    size_t count = 0;
    for (size_t at = 0; word[at] && count < LONGEST_WORD; count++)
        U8_NEXT_UNSAFE((const uint8_t *)word, at, characters[count]);
    return count;
}
