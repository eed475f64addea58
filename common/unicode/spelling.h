// How much a text looks like words of some kind of writing, for code_page.c.
#pragma once

enum writing {
    WRITING_WESTERN,
    WRITING_CENTRAL_EUROPEAN,
    WRITING_CYRILLIC,
    WRITING_GREEK,
    WRITING_SIMPLIFIED_CHINESE,
    WRITING_TRADITIONAL_CHINESE,
    WRITING_KOREAN,
    WRITING_JAPANESE,
};

// The surprise of a UTF-8 text in bits: about -log₂ of the chance that someone who names a part in
// that writing would spell it so. Readings of the same bytes can be compared by it.
double spelling_bits(const char *text, enum writing writing);
