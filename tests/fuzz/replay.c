// Stands in for libFuzzer: runs the target on each file that is named.
#include "common/base/file.h"
#include "support.h"

int main(int argc, char **argv)
{
    struct arena arena = {0};
    for (int i = 1; i < argc; i++, arena_clear(&arena)) {
        struct bytes input;
        require(file_read(&arena, argv[i], &input, &(struct error){0}) == STATUS_OK);
        LLVMFuzzerTestOneInput(input.data, input.size);
    }
    return 0;
}
