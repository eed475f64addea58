// cmocka, and what most tests need beside it.
#pragma once

#include "common/base/arena.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// Each test gets a cleared arena, an error, and a scratch folder that is removed afterwards.
struct fixture {
    struct arena *arena;
    struct error *error;
    const char *folder;
};

int fixture_set_up(void **state);
int fixture_tear_down(void **state);

// `TEST(hole_does_not_match_boss) { ... }` can use `arena`, `error` and `folder`.
#define TEST(claim)                                                                                \
    static void claim##_body(struct arena *arena, struct error *error, const char *folder);        \
    static void claim(void **state)                                                                \
    {                                                                                              \
        struct fixture *fixture = *state;                                                          \
        claim##_body(fixture->arena, fixture->error, fixture->folder);                             \
    }                                                                                              \
    __attribute__((constructor)) static void claim##_register(void)                                \
    {                                                                                              \
        test_register((struct CMUnitTest)cmocka_unit_test_setup_teardown(claim, fixture_set_up,    \
                                                                         fixture_tear_down));      \
    }                                                                                              \
    static void claim##_body(__attribute__((unused)) struct arena *arena,                          \
                             __attribute__((unused)) struct error *error,                          \
                             __attribute__((unused)) const char *folder)

// The program runs all its tests, or those that match the pattern in its first argument.
void test_register(struct CMUnitTest test);

void test_fail(const char *file, int line, const char *format, ...) PRINTF_LIKE(3, 4)
    __attribute__((noreturn));

// Unlike cmocka's assertions, these tell the analyser that a failed test goes no further.
#define assert_that(claim) ((claim) ? (void)0 : test_fail(__FILE__, __LINE__, "%s", #claim))
#define assert_ok(call)                                                                            \
    ((call) == STATUS_OK ? (void)0 : test_fail(__FILE__, __LINE__, "%s", error->message))
#define assert_fails(call, code, words)                                                            \
    check_failure((call), (code), (words), error, __FILE__, __LINE__)
#define assert_near(actual, expected, margin)                                                      \
    check_near((actual), (expected), (margin), __FILE__, __LINE__)

void check_failure(enum status actual, enum status expected, const char *words,
                   const struct error *error, const char *file, int line);
void check_near(double actual, double expected, double margin, const char *file, int line);
