// The state of a request for duplicates, which goes to the workers several times. Each stage is a
// chain of handlers, and is told which handler to run when it is done.
//
//     duplicates.c   the request for a page of groups and pairs
//       refresh.c    brings the copy index up to date
//       near.c       adds the near copies to it
//     copies_of.c    the request for the copies of one part, which needs no index
#pragma once

#include "broker/library/catalog_rounds.h"
#include "broker/library/changed_names.h"
#include "broker/library/duplicates/aligner.h"
#include "broker/library/duplicates/copy_groups.h"
#include "broker/library/duplicates/copy_listing.h"

struct copy_work {
    struct catalog_rounds rounds;
    struct arena arena;   // for all that the stages keep
    struct arena scratch; // for one round; it is cleared when the next answer is taken
    struct aligner aligner;
    struct copy_index index;
    struct copy_listing listing;

    unsigned attempts; // at a reply that shows one state of the library
    uint64_t searched;
    struct name_set *passing; // the parts that pass the filter, once that is known
    size_t unverified_count;  // of parts that could not be compared

    void *stage;          // the state of the stage that is under way
    handler *after_stage; // what follows it
};

// Makes the request's state, which is released with the request.
struct copy_work *copy_work_new(struct store_session *session, struct request *request);

enum status copy_work_check_options(uint32_t limit, double min_score, struct error *error);

void copy_work_ask(struct request *request, enum asked_parts parts,
                   const struct copy_question *question, handler *next_handler);

// Gives the workers' answers as one, in the scratch arena.
enum status copy_work_take_answer(struct request *request, struct copy_answer *answer,
                                  struct error *error);

// A copy of a part of an answer, which lasts as long as the work.
struct printed_part copy_work_keep(struct copy_work *work, const struct printed_part *part);

// How many slices the parts of the library are fetched in.
uint32_t copy_work_slice_count(const struct copy_work *work);

// refresh.c. Opens the index as it was last saved, if it was. That has to be done before the head
// of the log is read, so that the index is not ahead of it.
void copy_index_open(const struct library *library, struct copy_index *index);

// refresh.c. Brings the work's index up to the state of the library that it is about.
enum status refresh_start(struct store_session *session, struct request *request, handler *after,
                          struct error *error);

// near.c. Adds a link for each pair of near copies in the scope. That is not saved as the
// library's index.
enum status near_start(struct store_session *session, struct request *request, double min_score,
                       handler *after, struct error *error);

// The shape searches that propose the near copies of a part.
enum { NEAR_SEARCH_COUNT = 2 };

struct near_query {
    struct digest record;
    unsigned number; // below NEAR_SEARCH_COUNT
    size_t top;
    double min_score; // of the near copies
};

// near.c. Has the workers run one of those searches among the parts in the scope. It sets
// `is_asked` unless the part has no shape to search for, or its record is missing.
enum status near_ask(struct store_session *session, struct request *request,
                     const struct near_query *near, handler *next_handler, bool *is_asked,
                     struct error *error);

// near.c. Gives the hits, in the scratch arena.
enum status near_take_hits(struct request *request, struct ranking *ranking, struct error *error);
