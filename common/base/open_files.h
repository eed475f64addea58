// The limit on the files that this process may have open, of which each connection is one.
#pragma once

#include <stddef.h>

size_t open_files_limit(void);

// Raises it as far as the system lets a process do by itself. That is for a program's main to
// decide, and not for a library.
void open_files_raise_limit(void);
