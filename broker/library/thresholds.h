// The limits that several of the library's files share.
#pragma once

// How many rows are read from the store, or sent to a client, at a time. A larger page takes fewer
// round trips, and holds up the store's other users for longer.
enum { ROWS_PER_PAGE = 256 };
