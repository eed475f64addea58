// Puts UTF-8 into one of Unicode's normal forms, for the files here that go on with it in ICU.
#pragma once

#include "common/base/arena.h"

#include <unicode/unorm2.h>

// Text in UTF-16, as ICU has it.
struct wide_text {
    UChar *units;
    int32_t length;
};

// Bytes that are no UTF-8 become U+FFFD. As in ICU, a failure is left in `status`, and one that is
// there already makes the text empty.
struct wide_text text_in_normal_form(struct arena *arena, const char *text,
                                     const UNormalizer2 *normalizer, UErrorCode *status);
