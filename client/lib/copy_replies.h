// What `duplicates`, `copies`, `prefer` and `families` share in asking the broker, and in showing
// its replies.
#pragma once

#include "client/lib/run.h"
#include "common/protocol/duplicate_messages.h"

// Sends one of their requests, and explains the refusal of a broker that is too old for it.
enum status copy_request_send(struct run *run, struct arena *arena, enum message_type type,
                              const void *request, void *reply, struct error *error);

// The run's --where, or NULL.
const char *copy_request_filter(struct run *run);

// Puts `complete`, `searched`, and any warnings and errors into the result. For a further reply of
// one run it adds only what is new.
void copy_reply_show_coverage(struct run *run, const struct reply_coverage *coverage);

// The part as `list` gives it, with its `body` if it has one.
json_t *named_copy_json(const struct named_copy *copy);

// clang-format off
#define NEAR_OPTION                                                                                \
    {.name = "min-score",                                                                          \
     .value = "S",                                                                                 \
     .help = "Also the near copies that `compare` scores so high both ways"}
// clang-format on
