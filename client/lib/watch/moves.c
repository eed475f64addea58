// A file has moved if it is absent, and a name that is new to the library has its content. That
// needs no memory of the folder, so it also finds the moves made while no watch was running. A name
// that has a history keeps it, whatever is moved over it: that is how most programs save.
//
// Some programs save by moving the old file aside:
//
//     a.step -> a.old     This is followed, since nothing yet says that it is no true rename.
//     a.step is written   It begins a history of its own.
//     a.old is deleted    So that was a temporary name, and its history goes back to a.step.
#include "client/lib/watch/moves.h"

#include "common/base/file.h"

#include <stdlib.h>
#include <string.h>

// One end of a possible move: an absent file, or else a new one.
struct end {
    const char *name;
    struct digest content;
    struct absent_file *absent;
    enum name_history *history; // of a new file's name
    const char *tail;           // the last steps of its name
    bool is_paired;
};

struct move_finder {
    struct arena *arena;
    const struct watched_folder *folder;
    const struct listing *listing;
    struct survey *survey;
    struct end *ends;
    size_t end_count;
    struct amendments moves;
};

static void add_move(struct move_finder *finder, struct absent_file *absent, const char *to,
                     enum name_history *history, bool joins)
{
    struct amendment move = {
        .name = absent->name,
        .to = to,
        .origin = watched_origin(finder->arena, finder->folder, to),
        .joins = joins,
    };
    amendments_append(finder->arena, &finder->moves, move);
    absent->has_moved = true;
    if (*history == HISTORY_NONE)
        *history = absent->is_kept ? HISTORY_KEPT : HISTORY_PRESENT;
}

static int compare_sizes(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a;
    uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

// Only a new file that is as large as some absent one is read.
static void list_ends(struct move_finder *finder)
{
    struct survey *survey = finder->survey;
    uint64_t *sizes = ARENA_ARRAY(finder->arena, uint64_t, survey->absent_count);
    for (size_t i = 0; i < survey->absent_count; i++) {
        struct absent_file *absent = &survey->absent[i];
        sizes[i] = absent->size;
        *ARENA_PUSH(finder->arena, finder->ends, finder->end_count) =
            (struct end){.name = absent->name, .content = absent->content, .absent = absent};
    }
    qsort(sizes, survey->absent_count, sizeof *sizes, compare_sizes);

    const struct local_files *files = &finder->listing->found.files;
    for (size_t i = 0; i < files->count; i++) {
        const struct local_file *file = &files->items[i];
        const struct file_state *state = &finder->listing->states[i];
        bool is_new =
            survey->histories[i] == HISTORY_NONE && state->is_stable && !state->is_settled;
        if (!is_new ||
            !bsearch(&file->size, sizes, survey->absent_count, sizeof *sizes, compare_sizes))
            continue;

        // A file that can't be read is reported when it is checked in.
        struct end end = {.name = file->name, .history = &survey->histories[i]};
        uint64_t size;
        struct error ignored;
        if (digest_of_file(file->path, &end.content, &size, &ignored) == STATUS_OK)
            *ARENA_PUSH(finder->arena, finder->ends, finder->end_count) = end;
    }
}

static size_t count_steps(const char *name)
{
    size_t count = 1;
    for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/'))
        count++;
    return count;
}

// The last steps of a name, or all of it if it has no more.
static const char *tail_of(const char *name, size_t steps)
{
    size_t count = count_steps(name);
    if (steps == 0)
        return "";
    for (; count > steps; count--)
        name = strchr(name, '/') + 1;
    return name;
}

static int compare_contents_and_tails(const struct end *a, const struct end *b)
{
    int order = memcmp(a->content.bytes, b->content.bytes, sizeof a->content.bytes);
    return order ? order : strcmp(a->tail, b->tail);
}

// Among like ends the absent files come first, and of those the ones that are not removed yet.
static int rank_of(const struct end *end)
{
    if (!end->absent)
        return 2;
    return end->absent->is_kept ? 1 : 0;
}

static int compare_ends(const void *a, const void *b)
{
    const struct end *first = a;
    const struct end *second = b;
    int order = compare_contents_and_tails(first, second);
    if (order == 0)
        order = rank_of(first) - rank_of(second);
    return order ? order : strcmp(first->name, second->name);
}

// Pairs the absent files of a sorted group of like ends with its new ones, in their order.
static void pair_group(struct move_finder *finder, struct end *group, size_t count)
{
    size_t absent_count = 0;
    while (absent_count < count && group[absent_count].absent)
        absent_count++;

    for (size_t i = 0; i < absent_count && absent_count + i < count; i++) {
        struct end *from = &group[i];
        struct end *to = &group[absent_count + i];
        add_move(finder, from->absent, to->name, to->history, false);
        from->is_paired = to->is_paired = true;
    }
}

// Pairs the ends that have one content and share their last steps, and leaves the others listed.
static void pair_by_tails(struct move_finder *finder, size_t steps)
{
    struct end *ends = finder->ends;
    size_t count = finder->end_count;
    EACH_IN (end, ends, count)
        end->tail = tail_of(end->name, steps);
    qsort(ends, count, sizeof *ends, compare_ends);

    for (size_t first = 0, last; first < count; first = last) {
        last = first + 1;
        while (last < count && compare_contents_and_tails(&ends[first], &ends[last]) == 0)
            last++;
        pair_group(finder, &ends[first], last - first);
    }

    finder->end_count = 0;
    for (size_t i = 0; i < count; i++)
        if (!ends[i].is_paired)
            ends[finder->end_count++] = ends[i];
}

// A vault has many copies of one screw. When their folder is renamed, each has to go to its own new
// name, which is the one that ends most like its old one. So the longest tails are paired first.
static void find_moves_by_content(struct move_finder *finder)
{
    list_ends(finder);
    size_t most_steps = 0;
    EACH_IN (end, finder->ends, finder->end_count)
        if (!end->absent && count_steps(end->name) > most_steps)
            most_steps = count_steps(end->name);
    if (most_steps == 0)
        return;

    for (size_t steps = most_steps; steps > 0; steps--)
        pair_by_tails(finder, steps);
    pair_by_tails(finder, 0);
}

static void find_temporary_names(struct move_finder *finder)
{
    const struct local_files *files = &finder->listing->found.files;
    EACH_IN (absent, finder->survey->absent, finder->survey->absent_count) {
        if (absent->has_moved || !absent->is_gone || !absent->former_name)
            continue;
        const struct local_file *former = local_files_lookup(files, absent->former_name);
        if (!former)
            continue;

        size_t index = (size_t)(former - files->items);
        enum name_history *history = &finder->survey->histories[index];
        if (finder->listing->states[index].is_stable && *history != HISTORY_KEPT)
            add_move(finder, absent, former->name, history, true);
    }
}

struct amendments moves_find(struct arena *arena, const struct watched_folder *folder,
                             const struct listing *listing, struct survey *survey)
{
    struct move_finder finder = {
        .arena = arena, .folder = folder, .listing = listing, .survey = survey};
    if (survey->absent_count > 0) {
        find_moves_by_content(&finder);
        find_temporary_names(&finder);
    }
    return finder.moves;
}
