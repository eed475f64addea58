#include "common/filter/pattern.h"

#include "common/unicode/fold.h"

#include <ctype.h>
#include <string.h>

static bool is_times_sign(const char *text, const char *star)
{
    return star > text && isdigit((unsigned char)star[-1]) && isdigit((unsigned char)star[1]);
}

struct pattern pattern_parse(struct arena *arena, const char *text)
{
    struct pattern pattern = {0};
    struct buffer piece = {0};
    for (const char *at = text;; at++) {
        if (text_starts_with(at, "\\*")) {
            buffer_append(&piece, ++at, 1);
        } else if (*at && (*at != '*' || is_times_sign(text, at))) {
            buffer_append(&piece, at, 1);
        } else {
            *ARENA_PUSH(arena, pattern.pieces, pattern.piece_count) =
                text_folded(arena, buffer_text(&piece));
            buffer_clear(&piece);
            if (!*at)
                return pattern;
        }
    }
}

bool pattern_has_wildcard(const struct pattern *pattern)
{
    return pattern->piece_count > 1;
}

// Finds the pieces one after another, each as early as it can be, which leaves the most room for
// the others. It gives what follows the last, or NULL.
static const char *find_in_order(const char *const *pieces, size_t count, const char *text)
{
    for (size_t i = 0; i < count; i++) {
        text = strstr(text, pieces[i]);
        if (!text)
            return NULL;
        text += strlen(pieces[i]);
    }
    return text;
}

bool pattern_matches(const struct pattern *pattern, const char *folded)
{
    const char *first = pattern->pieces[0];
    if (!pattern_has_wildcard(pattern))
        return text_equal(folded, first);
    if (!text_starts_with(folded, first))
        return false;

    size_t last = pattern->piece_count - 1;
    const char *rest = find_in_order(pattern->pieces, last, folded);
    return rest && text_ends_with(rest, pattern->pieces[last]);
}

const char *pattern_find_end(const struct pattern *pattern, const char *folded)
{
    return find_in_order(pattern->pieces, pattern->piece_count, folded);
}

bool pattern_occurs_in(const struct pattern *pattern, const char *folded)
{
    return pattern_find_end(pattern, folded) != NULL;
}
