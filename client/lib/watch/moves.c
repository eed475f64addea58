// An absent file has moved to a name that is new to the library if one of these holds:
//
//     1. The listings have seen it being renamed.
//     2. The new name has its content.
//     3. Other files show that its folder has moved, and the new name has its place in that folder.
//
// The last two need no memory of the folder, so they also find the moves made while no watch was
// running. A name that has a history keeps it, whatever is moved over it: that is how most programs
// save.
//
// Some programs save by moving the old file aside:
//
//     a.step -> a.old     This is followed, since nothing yet says that it is no true rename.
//     a.step is written   It begins a history of its own.
//     a.old is deleted    So that was a temporary name, and its history goes back to a.step.
#include "client/lib/watch/moves.h"

#include "common/base/file.h"
#include "common/base/text_map.h"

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

// Whether the listing's file at the index is about to begin a history of its own.
static bool is_new(const struct move_finder *finder, size_t index)
{
    const struct file_state *state = &finder->listing->states[index];
    return finder->survey->histories[index] == HISTORY_NONE && state->is_stable &&
           !state->is_settled;
}

static void add_move_to_index(struct move_finder *finder, struct absent_file *absent, size_t index)
{
    add_move(finder, absent, finder->listing->found.files.items[index].name,
             &finder->survey->histories[index], false);
}

static int compare_with_absent(const void *name, const void *absent)
{
    return strcmp(name, ((const struct absent_file *)absent)->name);
}

static void find_seen_renames(struct move_finder *finder)
{
    const struct survey *survey = finder->survey;
    for (size_t i = 0; i < finder->listing->found.files.count; i++) {
        const char *former_name = finder->listing->states[i].former_name;
        if (!former_name || !is_new(finder, i))
            continue;
        struct absent_file *absent = bsearch(former_name, survey->absent, survey->absent_count,
                                             sizeof *absent, compare_with_absent);
        if (absent && !absent->has_moved)
            add_move_to_index(finder, absent, i);
    }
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
        if (!absent->has_moved)
            *ARENA_PUSH(finder->arena, finder->ends, finder->end_count) =
                (struct end){.name = absent->name, .content = absent->content, .absent = absent};
    }
    qsort(sizes, survey->absent_count, sizeof *sizes, compare_sizes);

    const struct local_files *files = &finder->listing->found.files;
    for (size_t i = 0; i < files->count; i++) {
        const struct local_file *file = &files->items[i];
        if (!is_new(finder, i) ||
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

// From a/x/pin.step to b/x/pin.step, notes that a/x has become b/x, and that a has become b.
static void note_moved_folders(struct arena *arena, const struct amendment *move,
                               struct text_map *new_folders)
{
    const char *from = move->name;
    const char *to = move->to;
    while (strchr(from, '/') && strchr(to, '/') && text_equal(path_base(from), path_base(to))) {
        from = path_parent(arena, from);
        to = path_parent(arena, to);
        text_map_set(arena, new_folders, from, arena_text(arena, to));
    }
}

// The name that a file has if it went along with the nearest of its folders that has moved, or
// NULL.
static const char *name_after_folder_moves(struct arena *arena, const struct text_map *new_folders,
                                           const char *name)
{
    const char *folder = name;
    while (strchr(folder, '/')) {
        folder = path_parent(arena, folder);
        const char *new_folder = text_map_get(new_folders, folder);
        if (new_folder)
            return arena_format(arena, "%s%s", new_folder, name + strlen(folder));
    }
    return NULL;
}

static void find_moves_by_folder(struct move_finder *finder)
{
    struct text_map new_folders = {0};
    EACH_IN (move, finder->moves.items, finder->moves.count)
        note_moved_folders(finder->arena, move, &new_folders);

    const struct local_files *files = &finder->listing->found.files;
    EACH_IN (absent, finder->survey->absent, finder->survey->absent_count) {
        if (absent->has_moved)
            continue;
        const char *name = name_after_folder_moves(finder->arena, &new_folders, absent->name);
        const struct local_file *file = name ? local_files_lookup(files, name) : NULL;
        if (file && is_new(finder, (size_t)(file - files->items)))
            add_move_to_index(finder, absent, (size_t)(file - files->items));
    }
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
        find_seen_renames(&finder);
        find_moves_by_content(&finder);
        find_moves_by_folder(&finder);
        find_temporary_names(&finder);
    }
    return finder.moves;
}
