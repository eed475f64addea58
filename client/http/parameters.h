// Turns the parameters of a request into the arguments and options of an operation. They may come
// in the query string, or as the members of a JSON body. These all ask the same:
//
//     akin search feature plate.step --faces 7,8
//     GET  /api/v1/search?kind=feature&part=plate.step&faces=7,8
//     POST /api/v1/search  {"kind": "feature", "part": "plate.step", "faces": [7, 8]}
//
// The operation's `argument_keys` say which parameters are arguments, and the rest are options.
#pragma once

#include "client/http/request.h"
#include "client/lib/operation.h"

// Fills the run's arguments and options.
enum status http_read_parameters(const struct http_request *request,
                                 const struct operation *operation, struct run *run,
                                 struct error *error);
