#include "common/base/open_files.h"

#include <sys/resource.h>

// The system may allow a billion. Child processes inherit the limit, and some programs loop over
// all descriptors up to it.
enum { MOST_OPEN_FILES = 65536 };

size_t open_files_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur > MOST_OPEN_FILES)
        return MOST_OPEN_FILES;
    return limit.rlim_cur;
}

void open_files_raise_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= MOST_OPEN_FILES)
        return;
    limit.rlim_cur = limit.rlim_max < MOST_OPEN_FILES ? limit.rlim_max : MOST_OPEN_FILES;
    setrlimit(RLIMIT_NOFILE, &limit);
}
