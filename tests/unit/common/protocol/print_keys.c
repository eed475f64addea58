// Prints the keys of this build. At a release, its output becomes the new released_keys.txt.
#include "tests/unit/common/protocol/key_list.h"

#include <stdio.h>

int main(void)
{
    struct arena arena = {0};
    fputs(key_list_of_akin(&arena), stdout);
    arena_clear(&arena);
    return 0;
}
