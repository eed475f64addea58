// A marker is an empty file in a subfolder of the blob folder, which notes a fact about an upload
// for as long as that lasts. All brokers see it, and it costs no commit to the store. It is not
// flushed to the disk, so a crash may lose it.
#pragma once

#include "common/blobs/blobs.h"

// A set of markers, each named by a digest.
struct markers {
    const struct blobs *blobs;
    const char *subfolder; // such as "grants"
};

// Makes a marker, or starts its time afresh.
enum status marker_set(struct markers markers, struct digest name, struct error *error);

// Starts its time afresh, if it is there, and gives whether it is.
bool marker_renew(struct markers markers, struct digest name);

bool marker_is_set(struct markers markers, struct digest name);
void marker_clear(struct markers markers, struct digest name);

enum status markers_list(struct markers markers, struct arena *arena, struct digest **names,
                         size_t *count, struct error *error);

// Clears those that are older than the seconds, also in the sets that lie below this one.
enum status markers_collect(struct markers markers, double lifetime, struct error *error);
