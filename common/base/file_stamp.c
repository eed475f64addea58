#include "common/base/file_stamp.h"

#include "common/base/hash.h"

#include <sys/stat.h>

uint64_t file_stamp(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return 0;

    const int64_t fields[] = {
        (int64_t)status.st_ino,
        status.st_size,
        status.st_ctim.tv_sec,
        status.st_ctim.tv_nsec,
    };
    const uint64_t never_zero = 1;
    return quick_hash(fields, sizeof fields, 0) | never_zero;
}
