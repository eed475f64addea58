#include "common/model/marks.h"

const char *const mark_change_names[] = {"nothing", "prefer",       "undo_prefer",
                                         "dismiss", "undo_dismiss", NULL};

bool marks_equal(struct part_marks a, struct part_marks b)
{
    if (a.is_preferred != b.is_preferred || a.dismissal_count != b.dismissal_count)
        return false;
    for (size_t i = 0; i < a.dismissal_count; i++)
        if (a.dismissals[i] != b.dismissals[i])
            return false;
    return true;
}

bool marks_hold_dismissal(struct part_marks marks, uint64_t dismissal)
{
    EACH_IN (held, marks.dismissals, marks.dismissal_count)
        if (*held == dismissal)
            return true;
    return false;
}

bool marks_share_dismissal(struct part_marks a, struct part_marks b)
{
    EACH_IN (held, a.dismissals, a.dismissal_count)
        if (marks_hold_dismissal(b, *held))
            return true;
    return false;
}

// The new list has room for one more.
static struct part_marks without_dismissal(struct arena *arena, struct part_marks marks,
                                           uint64_t dismissal)
{
    struct part_marks rest = {
        .is_preferred = marks.is_preferred,
        .dismissals = ARENA_ARRAY(arena, uint64_t, marks.dismissal_count + 1),
    };
    EACH_IN (held, marks.dismissals, marks.dismissal_count)
        if (*held != dismissal)
            rest.dismissals[rest.dismissal_count++] = *held;
    return rest;
}

struct part_marks marks_changed(struct arena *arena, struct part_marks marks,
                                enum mark_change change, uint64_t dismissal)
{
    if (change == MARK_PREFER || change == MARK_UNDO_PREFER) {
        marks.is_preferred = change == MARK_PREFER;
    } else if (change == MARK_UNDO_DISMISS) {
        marks = without_dismissal(arena, marks, dismissal);
    } else if (change == MARK_DISMISS && !marks_hold_dismissal(marks, dismissal)) {
        marks = without_dismissal(arena, marks, dismissal);
        marks.dismissals[marks.dismissal_count++] = dismissal;
    }
    return marks;
}

struct part_marks marks_joined(struct arena *arena, struct part_marks a, struct part_marks b)
{
    a.is_preferred = a.is_preferred || b.is_preferred;
    EACH_IN (held, b.dismissals, b.dismissal_count)
        a = marks_changed(arena, a, MARK_DISMISS, *held);
    return a;
}
