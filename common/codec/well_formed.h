// A check that MessagePack gets before msgpack-c sees it. That library reserves memory for an
// announced length before it looks for the items, so five bytes could make it ask for gigabytes. It
// also ignores any bytes after the first value.
#pragma once

#include "common/base/buffer.h"

// Whether the bytes hold exactly one value, with every item that it announces. It takes one pass
// and allocates nothing.
bool is_one_whole_value(struct bytes packed);
