// Guesses the code page of text that is not Unicode. Most readers want encoding.h, which uses this.
#pragma once

#include "common/base/buffer.h"

// iconv's name for the likeliest code page, in which all of the text is valid. One short name is
// enough for Western (CP1252), Cyrillic (CP1251), Korean (CP949), simplified and traditional
// Chinese (GB18030, CP950) and Japanese (CP932). Central European (CP1250), Greek (CP1253) and
// KOI8-R need a few lines. A guess can be wrong, so tell the user of it.
const char *code_page_guess(struct bytes text);
