// A search as workers see it. A client fills in the options. The broker then adds the little that
// this kind of search needs of the query's part, so that workers never have to fetch that.
//
// Equal queries pack to equal bytes, so the packed form is also the key of the result cache.
#pragma once

#include "common/model/filter_context.h"
#include "common/model/folders.h"
#include "common/model/limits.h"
#include "common/model/part.h"
#include "common/model/search_kind.h"

// Raise it with any change to a score or to a hit's explanation; cached answers then lapse.
enum { METHOD_VERSION = 5 };

enum method {
    METHOD_AKIN,  // akin's own
    METHOD_PAPER, // as it was published
};

// What a feature search compares of two faces. These are the terms of Ding's equation 16.
enum weight {
    WEIGHT_SHAPE, // area, perimeter and number of neighbours
    WEIGHT_ROUGHNESS,
    WEIGHT_FIT,
    WEIGHT_FORM, // geometrical tolerances
    WEIGHT_COUNT,
};

// The words of --method. The list ends with NULL.
extern const char *const method_names[];

struct query {
    // The options, which the client gives.
    enum search_kind kind;
    enum method method;
    double weights[WEIGHT_COUNT]; // they add up to 1
    uint32_t top;                 // the most hits to give
    double min_score;             // from 0 to 1; a part that scores less is no hit
    bool exhaustive;              // score every part in full, without pruning
    bool any_size;                // ignore scale
    bool same_size;               // let size count strongly
    bool every_place;             // list each place in a hit where the feature occurs
    bool mating;                  // find what bolts or pins to the picked holes
    bool histogram;               // count the parts in each bucket of score
    const char *where;            // the text of a filter, or NULL

    // What is searched for, which the broker fills in.
    struct part probe;       // for feature and machining search: just the faces and features needed
    struct descriptor shape; // for shape and sub-part search
    bool open;               // the shape is an open surface of picked faces, and not a solid
    struct filter_context *filter_context; // what `where` needs to know of the library, or NULL
    const char **warnings;                 // what the user should know about the query
    size_t warning_count;
    struct folders folders; // those of the user who asks; no other part is searched
};

// Which of a part's faces the user picked, in the user's words. With all NULL it is all of them.
struct selection {
    const char *faces;    // "3,7,step:412"
    const char *features; // "2,5"
    const char *patterns; // "1"
};

static inline bool selection_picks_faces(const struct selection *selection)
{
    return selection->faces || selection->features || selection->patterns;
}

extern const struct schema query_schema, selection_schema;

// Sets the query's weights from the text of --weights. That is "appearance", "process", or four
// numbers, which are scaled to add up to 1.
enum status query_parse_weights(const char *text, struct query *query, struct error *error);

// Checks the options of a query that came from elsewhere.
enum status query_check(const struct query *query, const struct limits *limits,
                        struct error *error);

// Bytes for an item of a list, with its NUL. A longer item is cut short.
enum { LIST_ITEM_SIZE = 64 };

// Copies the next item of a list with commas, such as "3, 7", without the spaces around it. It
// moves `*list` on, to NULL after the last item, and gives false once that is NULL.
bool list_next_item(const char **list, char item[LIST_ITEM_SIZE]);
