// A search as workers see it: options, and the little of the query's part that its kind needs.
// Its packed form is canonical, so it is also the cache's key.
#pragma once

#include "common/model/limits.h"
#include "common/model/part.h"
#include "common/model/search_kind.h"

// Raise it with any change to a score or to a hit's explanation; cached answers then lapse.
enum { METHOD_VERSION = 2 };

enum method { METHOD_AKIN, METHOD_PAPER };

// The terms of Ding's equation 16.
enum weight { WEIGHT_SHAPE, WEIGHT_ROUGHNESS, WEIGHT_FIT, WEIGHT_FORM, WEIGHT_COUNT };

extern const char *const method_names[];

struct query {
    enum search_kind kind;
    enum method method;
    double weights[WEIGHT_COUNT]; // they add up to 1
    uint32_t top;
    double min_score;
    bool exhaustive; // score every part in full
    bool any_size;
    bool every_place;  // list each place in a hit where the feature occurs
    bool histogram;    // count the parts in each bucket of score
    const char *where; // a filter, or NULL
    struct part probe;
    struct descriptor shape;
    bool open;             // the shape is of picked faces, not of a solid
    const char **warnings; // what the user should know about the query
    size_t warning_count;
};

// Which of a part's faces the user picked; none stands for all.
struct selection {
    const char *faces;    // "3,7,step:412"
    const char *features; // "2,5"
};

extern const struct schema query_schema, selection_schema;

// "appearance", "process", or four numbers, which are scaled to add up to 1.
enum status query_parse_weights(const char *text, struct query *query, struct error *error);

// Checks the options of a query that came from elsewhere.
enum status query_check(const struct query *query, const struct limits *limits,
                        struct error *error);

// Copies the next item of a list with commas, without the spaces around it.
bool list_next_item(const char **list, char item[64]);
