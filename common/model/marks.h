// Marks are what users have decided about a part's duplicates. They belong to the part and not to a
// revision, and are kept with its file's metadata, so they follow it wherever that does.
//
// A *dismissal* says that some parts are meant to be alike, and need not be listed as duplicates
// again. It is a random number that each of those parts holds. So it names no other part: it holds
// when either is moved, and tells nothing to a user who may see only one of them.
#pragma once

#include "common/codec/schema.h"

// The dismissals that one part may hold. Each travels with the part to the workers.
enum { MOST_DISMISSALS = 1024 };

struct part_marks {
    bool is_preferred; // It is the one of its copies that should be used.
    uint64_t *dismissals;
    size_t dismissal_count;
};

enum mark_change { MARK_NOTHING, MARK_PREFER, MARK_UNDO_PREFER, MARK_DISMISS, MARK_UNDO_DISMISS };

// The words for these in messages. The list ends with NULL.
extern const char *const mark_change_names[];

// The fields of a member that is a struct part_marks, for a SCHEMA. Only the first is in JSON.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define FIELDS_OF_MARKS(tag, name)                                                                 \
    FIELD(tag, name.is_preferred, .key = "preferred", .flags = FIELD_OPTIONAL),                    \
        FIELD_LIST(tag, name.dismissals, name.dismissal_count, .key = "dismissals",                \
                   .flags = FIELD_INTERNAL)
// NOLINTEND(bugprone-macro-parentheses)

bool marks_equal(struct part_marks a, struct part_marks b);

bool marks_hold_dismissal(struct part_marks marks, uint64_t dismissal);

// Whether two parts were dismissed as a pair, or with their whole group.
bool marks_share_dismissal(struct part_marks a, struct part_marks b);

// Gives the marks after a change, and leaves the old list of dismissals as it was. Only the last
// two changes use the dismissal.
struct part_marks marks_changed(struct arena *arena, struct part_marks marks,
                                enum mark_change change, uint64_t dismissal);

// Gives all that either of the two has.
struct part_marks marks_joined(struct arena *arena, struct part_marks a, struct part_marks b);
