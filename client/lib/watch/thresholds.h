// The limits by which `watch` judges what it sees. docs/updating.md gives them too.
#pragma once

// Seconds. The steps of one move or one save lie no further apart than this, even over a slow
// network. A file that turns up later with the content of a removed one is more likely another copy
// of a standard part, which must not get the metadata of the first.
#define LONGEST_MOVE 3600.0

// Seconds between two tries of a file, at most. A shorter time gets the file in sooner once the
// trouble is over, and fills the log faster while it lasts.
#define LONGEST_RETRY_DELAY 60.0

// A removal has to be confirmed if it takes this share of the folder's files, and at least this
// many. People tidy up a few files or one project at a time. A share that was not mounted, or a
// folder that was dragged away by mistake, takes more.
#define LARGE_REMOVAL_SHARE 0.3
enum { LARGE_REMOVAL_FILES = 5 };

// Seconds. Removals with shorter pauses between them count as one, since deleting a large folder
// over a network takes many looks.
#define REMOVAL_PAUSE 60.0
