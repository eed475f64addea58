// A rough model of spelling. Each character has a price by how common it is in the writing, and
// pays more for a neighbour that it seldom has. Text that is read in the wrong code page is dear:
//
//     Корпус   read as Western is   Êîðïóñ   six accented letters in a row
//     Größe    read as Cyrillic is  GrцЯe    two alphabets in a word, and a capital inside it
//     法兰     read as Korean is    랬읊     possible, but both syllables are rare
//
// The prices are estimates, and only their rough size matters.
#include "common/unicode/spelling.h"

#include "common/base/text.h"

#include <math.h>
#include <string.h>
#include <unicode/uchar.h>
#include <unicode/ulocdata.h>
#include <unicode/uscript.h>
#include <unicode/uset.h>
#include <unicode/utf8.h>

// Prices of characters, in bits.
static const double ascii_bits = 5;
static const double usual_accent_bits = 7;
static const double usual_sign_bits = 8;
static const double other_letter_bits = 12;
static const double other_sign_bits = 15;
static const double greek_bits = 5;
static const double kana_bits = 6.5;
static const double narrow_kana_bits = 7;
static const double trade_ideograph_bits = 8.5;
static const double trade_syllable_bits = 7.5;
static const double everyday_ideograph_bits = 11.5;
static const double stray_bits = 19; // for a character that the writing hardly ever has

// What a character pays for the one before it, in bits.
static const double inner_capital_bits = 7;
static const double mixed_alphabets_bits = 9;
static const double ideograph_in_word_bits = 4;
static const double sign_in_word_bits = 4;
static const double second_accent_bits = 4;
static const double same_sound_bits = 1; // two vowels or two consonants; the reverse earns it

static const char usual_signs[] = "Øøªº°±×’–µ²³€½¼¾№«»“”®\u00a0、。，：（）・φΦ\u3000";
static const char western_accents[] = "äöüßéèêàâçîôñóíáúãõåæøòùì";
static const char central_european_accents[] = "áéíóúýčěřšžůąćęłńśżőűöüăşţ";

// The characters that parts are most often named with, in the forms of all three writings.
static const char trade_ideographs[] =
    "零件部组組装裝配体體图圖螺栓母钉釘丝絲杆桿柱纹紋垫墊圈片轴軸承套齿齒轮輪带帶链鏈销銷键鍵"
    "弹彈簧法兰蘭盖蓋板底座支架壳殼箱管接头頭阀閥泵电電机機马馬达達滑块塊导導轨軌连連固定"
    "上下左右前后後内內外大小中主侧側面顶頂端孔槽角圆圓方形型钢鋼铁鐵铝鋁铜銅材料质質名称稱"
    "模具夹夾手柄把脚腳筒环環盘盤框罩挡擋压壓拉伸切除旋转轉凸台臺倒实實封密器动動品金歯軸受";

static const char trade_syllables[] =
    "부품조립체볼트너와셔핀축링브래라켓킷판플랜프레임커버캡본몸통관밸펌휠롤풀벨캠블록클램홀형"
    "결합연받침덮뚜껑손잡힌센앵글각원홈컷돌출재질철강번명칭좌측면외";

// The Russian alphabet, from its most common letter to its rarest, which cost about 3 and 9 bits.
static const char cyrillic_by_frequency[] = "оаеинтрслвкпмдуяыьзбгйчюжхшцфщэіёъїє";
static const char cyrillic_vowels[] = "аеёиоуыэюяіїє";
static const double commonest_cyrillic_bits = 3.2;
static const double cyrillic_bits_per_rank = 0.17;

// A Korean syllable is a first consonant, a vowel and perhaps a last consonant. These are the rough
// shares of each, in percent and in Unicode's order.
enum { FIRST_SYLLABLE = 0xac00, LAST_SYLLABLE = 0xd7a3 };
static const double first_consonants[] = {12,  0.7, 5,   8,   0.6, 8,   5,   6,   0.2, 10,
                                          0.3, 19,  8.5, 0.2, 3,   2.5, 3.5, 3.5, 5};
static const double vowels[] = {19,  4.5, 0.7, 0.02, 10,   6,   4,   0.5, 11, 1.8, 0.05,
                                0.8, 1,   8,   0.6,  0.06, 0.6, 0.7, 13,  1,  15};
static const double last_consonants[] = {55,   6,    0.05, 0.01, 13,   0.02, 0.1, 0.1, 9,   0.05,
                                         0.03, 0.02, 0.01, 0.01, 0.01, 0.02, 3,   2,   0.1, 1,
                                         0.4,  8,    0.1,  0.1,  0.01, 0.15, 0.1, 0.05};

// The place of a character in a UTF-8 list, counted in characters, or -1.
static int rank_in(const char *list, UChar32 character)
{
    int32_t length = (int32_t)strlen(list);
    for (int32_t at = 0, rank = 0; at < length; rank++) {
        UChar32 listed;
        U8_NEXT_UNSAFE(list, at, listed);
        if (listed == character)
            return rank;
    }
    return -1;
}

static bool is_in(const char *list, UChar32 character)
{
    return rank_in(list, character) >= 0;
}

static bool is_ascii(UChar32 character)
{
    return character < 0x80;
}

static UScriptCode script_of(UChar32 character)
{
    UErrorCode status = U_ZERO_ERROR;
    return uscript_getScript(character, &status);
}

// ICU's list of the two thousand or so ideographs in everyday use, or NULL for an alphabet.
static USet *open_everyday_ideographs(enum writing writing)
{
    const char *locale;
    if (writing == WRITING_SIMPLIFIED_CHINESE)
        locale = "zh";
    else if (writing == WRITING_TRADITIONAL_CHINESE)
        locale = "zh_Hant";
    else if (writing == WRITING_JAPANESE)
        locale = "ja";
    else
        return NULL;

    UErrorCode status = U_ZERO_ERROR;
    ULocaleData *data = ulocdata_open(locale, &status);
    USet *set = ulocdata_getExemplarSet(data, NULL, 0, ULOCDATA_ES_STANDARD, &status);
    ulocdata_close(data);
    return set;
}

static double syllable_bits(UChar32 syllable)
{
    if (syllable < FIRST_SYLLABLE || syllable > LAST_SYLLABLE)
        return stray_bits;

    size_t index = (size_t)(syllable - FIRST_SYLLABLE);
    double last = last_consonants[index % COUNT_OF(last_consonants)] / 100;
    index /= COUNT_OF(last_consonants);
    double vowel = vowels[index % COUNT_OF(vowels)] / 100;
    double first = first_consonants[index / COUNT_OF(vowels)] / 100;
    double bits = -log2(first * vowel * last);
    return is_in(trade_syllables, syllable) ? fmin(bits, trade_syllable_bits) : bits;
}

static double cyrillic_bits(UChar32 letter)
{
    int rank = rank_in(cyrillic_by_frequency, u_tolower(letter));
    if (rank < 0)
        return other_letter_bits;
    return commonest_cyrillic_bits + cyrillic_bits_per_rank * rank;
}

static double latin_bits(UChar32 letter, enum writing writing)
{
    if (writing != WRITING_WESTERN && writing != WRITING_CENTRAL_EUROPEAN)
        return stray_bits;
    const char *usual = writing == WRITING_WESTERN ? western_accents : central_european_accents;
    return is_in(usual, u_tolower(letter)) ? usual_accent_bits : other_letter_bits;
}

static double ideograph_bits(UChar32 ideograph, const USet *everyday)
{
    if (!everyday)
        return stray_bits;
    if (is_in(trade_ideographs, ideograph))
        return trade_ideograph_bits;
    return uset_contains(everyday, ideograph) ? everyday_ideograph_bits : stray_bits;
}

static double character_bits(UChar32 character, enum writing writing, const USet *everyday)
{
    if (is_ascii(character))
        return ascii_bits;
    if (is_in(usual_signs, character) && writing != WRITING_GREEK)
        return usual_sign_bits;

    // The marks of long and voiced sounds belong to no one script, so kana are told by their block.
    UBlockCode block = ublock_getCode(character);
    if (writing == WRITING_JAPANESE && (block == UBLOCK_HIRAGANA || block == UBLOCK_KATAKANA))
        return kana_bits;
    if (u_getIntPropertyValue(character, UCHAR_EAST_ASIAN_WIDTH) == U_EA_HALFWIDTH)
        return u_isalpha(character) ? narrow_kana_bits : other_sign_bits;

    switch (script_of(character)) {
    case USCRIPT_LATIN:
        return latin_bits(character, writing);
    case USCRIPT_CYRILLIC:
        return writing == WRITING_CYRILLIC ? cyrillic_bits(character) : stray_bits;
    case USCRIPT_GREEK:
        return writing == WRITING_GREEK ? greek_bits : stray_bits;
    case USCRIPT_HANGUL:
        return syllable_bits(character);
    case USCRIPT_HAN:
        return ideograph_bits(character, everyday);
    case USCRIPT_COMMON:
        return other_sign_bits;
    default:
        return stray_bits;
    }
}

static bool has_case(UChar32 character)
{
    return u_isupper(character) || u_islower(character);
}

// For two letters of alphabets that have capitals.
static double letter_pair_bits(UChar32 before, UChar32 letter)
{
    double bits = 0;
    if (u_islower(before) && u_isupper(letter))
        bits += inner_capital_bits;

    UScriptCode script = script_of(letter);
    if (script != script_of(before))
        return bits + mixed_alphabets_bits;
    if (script == USCRIPT_LATIN && !is_ascii(before) && !is_ascii(letter))
        return bits + second_accent_bits;
    if (script == USCRIPT_CYRILLIC) {
        bool same_sound =
            is_in(cyrillic_vowels, u_tolower(before)) == is_in(cyrillic_vowels, u_tolower(letter));
        return same_sound ? bits + same_sound_bits : bits - same_sound_bits;
    }
    return bits;
}

static double pair_bits(UChar32 before, UChar32 character)
{
    if (is_ascii(before) && is_ascii(character))
        return 0;
    if (has_case(before) && has_case(character))
        return letter_pair_bits(before, character);
    if (!has_case(before) && !has_case(character))
        return 0;

    // One is a letter of an alphabet. What is the other?
    UChar32 letter = has_case(before) ? before : character;
    UChar32 other = has_case(before) ? character : before;
    if (is_ascii(other) || (is_ascii(letter) && is_in(usual_signs, other)))
        return 0;
    return u_isalpha(other) ? ideograph_in_word_bits : sign_in_word_bits;
}

double spelling_bits(const char *text, enum writing writing)
{
    USet *everyday = open_everyday_ideographs(writing);
    double bits = 0;
    UChar32 before = ' ';
    for (int32_t at = 0; text[at];) {
        UChar32 character;
        U8_NEXT_UNSAFE(text, at, character);
        bits += character_bits(character, writing, everyday) + pair_bits(before, character);
        before = character;
    }
    if (everyday)
        uset_close(everyday);
    return bits;
}
