/* libakin: the operations of the `akin` command, with the same words and the same JSON.
 *
 *     struct akin *akin = akin_open((const char *[]){"library=parts", NULL});
 *     struct akin_result *found = akin_run(akin, "search",
 *                                          (const char *[]){"feature", "bracket.step", NULL},
 *                                          (const char *[]){"faces=7,8,9", "top=5", NULL});
 *     puts(akin_result_json(found));
 *     akin_result_free(found);
 *     akin_close(akin);
 *
 * Lists end with NULL, and may be NULL. A setting or an option is "name=value", or for a switch
 * "name". A handle belongs to one thread at a time; open one for each thread. */
#ifndef AKIN_H
#define AKIN_H

#ifdef __cplusplus
extern "C" {
#endif

#define AKIN_API __attribute__((visibility("default")))

struct akin;
struct akin_result;

/* The same numbers as the command's exit status. */
enum akin_status { AKIN_DONE = 0, AKIN_FAILED = 1, AKIN_USAGE = 2, AKIN_PARTLY_DONE = 3 };

AKIN_API const char *akin_version(void);

/* Never NULL. It connects with the first operation, which also reports a wrong setting. */
AKIN_API struct akin *akin_open(const char *const *settings);
AKIN_API void akin_close(struct akin *akin);

/* Never NULL. The operation "help" describes all operations, their options and the settings. */
AKIN_API struct akin_result *akin_run(struct akin *akin, const char *operation,
                                      const char *const *arguments, const char *const *options);

AKIN_API enum akin_status akin_result_status(const struct akin_result *result);
/* One line, which lasts as long as the result. */
AKIN_API const char *akin_result_json(const struct akin_result *result);
AKIN_API void akin_result_free(struct akin_result *result);

/* Called from akin_run, with {"event": "progress", "done", "total", "fraction"} as files go in,
 * and during "watch" with {"event": "add" or "remove", "result"}. */
typedef void akin_listener(void *context, const char *event_json);
AKIN_API void akin_listen(struct akin *akin, akin_listener *listener, void *context);

/* Ends the operation that is running, and fails later ones. Safe in a signal handler. */
AKIN_API void akin_interrupt(struct akin *akin);

#ifdef __cplusplus
}
#endif

#endif
