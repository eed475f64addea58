#include "common/filter/values/unit.h"

#include <string.h>
#include <strings.h>

#define INCH 25.4
#define POUND 0.45359237

// Letters that often end a grade or a code, such as the L of 304L, are left out.
static const struct unit units[] = {
    {"mm", "length", 1, "|мм|millimetre|millimetres|millimeter|millimeters|", false},
    {"µm", "length", 1e-3, "|μm|um|мкм|micron|microns|", false},
    {"cm", "length", 10, "|см|", false},
    {"m", "length", 1e3, "|м|metre|metres|meter|meters|", false},
    {"in", "length", INCH, "|\"|''|″|”|in.|inch|inches|zoll|", false},
    {"ft", "length", 12 * INCH, "|foot|feet|", false},
    {"thou", "length", INCH / 1e3, "|mil|mils|", false},
    {"µin", "length", INCH / 1e6, "|μin|uin|", false},

    {"mm²", "area", 1, "|mm2|mm^2|", false},
    {"cm²", "area", 1e2, "|cm2|cm^2|", false},
    {"m²", "area", 1e6, "|m2|m^2|", false},
    {"in²", "area", (INCH * INCH), "|in2|in^2|", false},

    {"mm³", "volume", 1, "|mm3|mm^3|", false},
    {"cm³", "volume", 1e3, "|cm3|cm^3|cc|ml|", false},
    {"dm³", "volume", 1e6, "|dm3|dm^3|litre|litres|liter|liters|", false},
    {"m³", "volume", 1e9, "|m3|m^3|", false},
    {"in³", "volume", (INCH * INCH * INCH), "|in3|in^3|", false},

    {"kg", "mass", 1, "|kgs|кг|", false},
    {"g", "mass", 1e-3, "|gr|gram|grams|г|", false},
    {"mg", "mass", 1e-6, "|", false},
    {"t", "mass", 1e3, "|tonne|tonnes|т|", false},
    {"lb", "mass", POUND, "|lbs|lbm|", false},
    {"oz", "mass", POUND / 16, "|", false},

    {"°", "angle", 1, "|º|deg|degree|degrees|", false},
    {"%", "share", 1, "|", false},
    {"pcs", "count", 1, "|pc|ea|stk|stk.|шт|шт.|", false},

    {"min", "time", 1, "|minutes|", false},
    {"sec", "time", 1.0 / 60, "|seconds|", false},
    {"h", "time", 60, "|hr|hrs|hour|hours|", false},
    {"days", "time", 24 * 60, "|day|", false},
    {"weeks", "time", 7 * 24 * 60, "|week|", false},

    {"N", "force", 1, "|", false},
    {"kN", "force", 1e3, "|", false},
    {"Nm", "torque", 1, "|N·m|", false},
    {"MPa", "pressure", 1, "|N/mm²|N/mm2|", false},
    {"kPa", "pressure", 1e-3, "|", false},
    {"bar", "pressure", 0.1, "|", false},
    {"psi", "pressure", 0.006894757293168, "|", false},

    {"$", "USD", 1, "|USD|US$|", true},
    {"€", "EUR", 1, "|EUR|euro|", true},
    {"£", "GBP", 1, "|GBP|", true},
    {"¥", "yen or yuan", 1, "|￥|", true},
    {"JPY", "JPY", 1, "|円|", true},
    {"CNY", "CNY", 1, "|RMB|元|", true},
    {"₩", "KRW", 1, "|KRW|원|", true},
    {"₹", "INR", 1, "|INR|Rs|Rs.|", true},
    {"₽", "RUB", 1, "|RUB|руб|руб.|р.|", true},
    {"CHF", "CHF", 1, "|Fr.|", true},
    {"CAD", "CAD", 1, "|C$|CA$|", true},
    {"AUD", "AUD", 1, "|A$|", true},
    {"R$", "BRL", 1, "|BRL|", true},
    {"zł", "PLN", 1, "|PLN|", true},
    {"Kč", "CZK", 1, "|CZK|", true},
    {"kr", "krone", 1, "|kr.|", true},
    {"SEK", "SEK", 1, "|", true},
    {"NOK", "NOK", 1, "|", true},
    {"DKK", "DKK", 1, "|", true},
};

static bool spells(const char *text, size_t length, const char *spelling, size_t spelling_length)
{
    if (length != spelling_length)
        return false;

    // M2 and M3 are threads.
    bool is_one_letter = length == 1 || (length == 2 && (text[1] == '2' || text[1] == '3'));
    return (is_one_letter ? strncmp : strncasecmp)(text, spelling, length) == 0;
}

const struct unit *unit_find(const char *text, size_t length)
{
    EACH_IN (unit, units, COUNT_OF(units)) {
        if (spells(text, length, unit->symbol, strlen(unit->symbol)))
            return unit;
        for (const char *at = unit->spellings + 1; *at; at = strchr(at, '|') + 1)
            if (spells(text, length, at, strcspn(at, "|")))
                return unit;
    }
    return NULL;
}

const struct unit *unit_of_symbol(const char *symbol)
{
    EACH_IN (unit, units, COUNT_OF(units))
        if (text_equal(symbol, unit->symbol))
            return unit;
    return NULL;
}

uint32_t unit_number(const struct unit *unit)
{
    return unit ? (uint32_t)(unit - units) + 1 : 0;
}

const struct unit *unit_of_heading(const char *heading, size_t *name_length)
{
    static const char openers[] = " _,([";
    size_t end = strlen(heading);
    bool in_brackets = end > 0 && strchr(")]", heading[end - 1]);
    if (in_brackets)
        end--;

    size_t start = end;
    while (start > 0 && !strchr(openers, heading[start - 1]))
        start--;
    size_t name_end = start;
    while (name_end > 0 && strchr(openers, heading[name_end - 1]))
        name_end--;

    const struct unit *unit = name_end > 0 ? unit_find(heading + start, end - start) : NULL;
    if (!unit)
        return NULL;

    // Without brackets these are more often words, as in "Checked in" and "Length min".
    static const char *const words[] = {"in", "min", "m", "t", "h", "N", "bar", "CAD", NULL};
    if (!in_brackets && text_choice(unit->symbol, words) >= 0)
        return NULL;
    *name_length = name_end;
    return unit;
}

bool units_compare(const struct unit *a, const struct unit *b)
{
    return text_equal(a->quantity, b->quantity);
}
