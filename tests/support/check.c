#include "tests/support/check.h"

#include "common/base/file.h"
#include "common/base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static struct CMUnitTest tests[256];
static size_t test_count;

void test_register(struct CMUnitTest test)
{
    if (test_count == COUNT_OF(tests))
        abort();
    tests[test_count++] = test;
}

int fixture_set_up(void **state)
{
    struct fixture *fixture = NEW(struct fixture);
    *state = fixture;
    fixture->arena = NEW(struct arena);
    fixture->error = NEW(struct error);
    enum status status =
        folder_make_temporary(fixture->arena, NULL, &fixture->folder, fixture->error);
    return status == STATUS_OK ? 0 : -1;
}

int fixture_tear_down(void **state)
{
    struct fixture *fixture = *state;
    folder_remove(fixture->folder);
    arena_clear(fixture->arena);
    free(fixture->arena);
    free(fixture->error);
    free(fixture);
    return 0;
}

void test_fail(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_failure(enum status actual, enum status expected, const char *words,
                   const struct error *error, const char *file, int line)
{
    if (actual != expected || !strstr(error->message, words))
        test_fail(file, line, "expected %s with '%s', got %s: %s", status_names[expected], words,
                  status_names[actual], actual == STATUS_OK ? "" : error->message);
}

void check_near(double actual, double expected, double margin, const char *file, int line)
{
    if (!(fabs(actual - expected) <= margin))
        test_fail(file, line, "%.12g is not within %g of %.12g", actual, margin, expected);
}

int main(int argc, char **argv)
{
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    if (test_count == 0) {
        print_error("this program has no tests\n");
        return EXIT_FAILURE;
    }
    return _cmocka_run_group_tests(path_base(argv[0]), tests, test_count, NULL, NULL);
}
