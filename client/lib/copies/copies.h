// Finds the parts of a library that are copies of one another, for `duplicates`.
//
// Exact copies are sorted into sets at two levels:
//
//     similarity class    the same geometry, but for size and mirroring
//       group             the same size and hand too, so identical but for pose
//
// Each set has a *leader*, the first of its parts that was met, which stands for it in comparisons.
// A part with no copy leads a class and a group of its own. A mesh is never in the class of a
// solid. Exports and near copies are then looked for among the groups of different classes.
//
// Each body of a part of several solids is a candidate too, for exact copies only. The bodies of
// two parts that are copies as a whole are copies as well, which is not worth telling.
#pragma once

#include "client/lib/part_list.h"
#include "common/shape/alignment.h"

// A part, and the sets that it is in. Lists of ids hold indices into the search's candidates.
struct copy_candidate {
    const struct listed_part *part;
    size_t owner; // the place in the list of that part, or of the part whose body it is

    struct copy_candidate *group_leader;
    struct copy_candidate *class_leader;
    enum part_relation relation; // to the leader of its class

    // Only in the leader of a group.
    struct ids group;     // all its parts, with the leader
    bool process_differs; // the tolerances or finish of some differ from the leader's

    // Only in the leader of a class: the leaders of its other groups.
    struct ids variants;

    // Its record, which is in memory only while it is being compared.
    struct part record;
    struct arena record_arena;
};

// Two parts that are alike but not identical.
struct related_pair {
    const struct listed_part *first, *second; // in the order of their names
    enum part_relation relation;
    double score; // 1 but for near copies
};

struct copy_search {
    struct run *run;
    struct copy_candidate *candidates;
    size_t candidate_count;
    const struct copy_candidate **owner_classes; // by place in the list: the leader of its class
    struct related_pair *related;
    size_t related_count;
};

// A search among the parts of the list, which must outlast it.
struct copy_search copy_search_start(struct run *run, const struct part_list *list);

// exact.c. Puts each candidate into its group and class, and relates the groups of each class.
enum status copy_search_find_exact(struct copy_search *search, struct error *error);

// exports.c. After that, relates the meshes to their solids and to each other.
enum status copy_search_find_exports(struct copy_search *copies, struct error *error);

// near.c. After that, relates the parts that `compare` scores at least so high in both directions.
enum status copy_search_find_near(struct copy_search *search, double min_score,
                                  struct error *error);

// Frees the records that are still in memory, also after a failure. The results stay.
void copy_search_finish(struct copy_search *search);

// Whether a group has copies to tell of.
bool copy_group_is_notable(const struct copy_search *search, const struct copy_candidate *leader);

// What those three share.

// The first of a group that is a whole part, or else its leader.
struct copy_candidate *copy_group_speaker(const struct copy_search *search,
                                          const struct copy_candidate *leader);

void copy_search_relate(struct copy_search *search, const struct copy_candidate *a,
                        const struct copy_candidate *b, enum part_relation relation, double score);

// Fetches the record unless it is in memory, and frees it.
enum status copy_candidate_load(struct run *run, struct copy_candidate *candidate,
                                struct error *error);
void copy_candidate_unload(struct copy_candidate *candidate);
