// A service's signals are blocked in all its threads, and one more thread waits for them. So `stop`
// runs as ordinary code, free of the limits of a signal handler.
#include "common/settings/service.h"

#include "common/base/open_files.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXIT_USAGE = 2,
    HELP_FLAG_WIDTH = 25,     // columns for a flag and its value
    END_OF_WAITING = SIGUSR1, // the signal that ends the thread that waits for signals
};

static void print_help(struct arena *arena, const struct service *service)
{
    printf("%s\nSettings, each also an AKIN_* variable and a key in the --config file:\n",
           service->usage);
    for (const struct setting *setting = setting_table; setting->name; setting++) {
        if (!(setting->programs & service->program))
            continue;
        const char *value = setting->value ? setting->value : "";
        const char *flag = arena_format(arena, "%s %s", setting->name, value);
        printf("  --%-*s %s", HELP_FLAG_WIDTH, flag, setting->help);
        if (setting->preset)
            printf(" (%s)", setting->preset);
        printf("\n");
    }
}

// Returns the setting that a word such as --name or --name=value stands for, or NULL.
static const struct setting *setting_of_flag(struct arena *arena, const char *word)
{
    if (!text_starts_with(word, "--"))
        return NULL;
    const char *name = word + strlen("--");
    return setting_find(arena_slice(arena, name, strcspn(name, "=")));
}

// Lists the settings in the words of a command line, which end with NULL.
static enum status parse_flags(struct arena *arena, char **words, struct pair **flags,
                               size_t *count, struct error *error)
{
    const struct setting *setting = NULL;
    while (*words) {
        const char *word = *words++;

        // `--broker A B` is short for `--broker A --broker B`.
        if (word[0] != '-' && setting && setting->type == SETTING_LIST) {
            *ARENA_PUSH(arena, *flags, *count) = (struct pair){.key = setting->name, .value = word};
            continue;
        }

        setting = setting_of_flag(arena, word);
        if (!setting)
            return FAIL(error, STATUS_USAGE, "there is no setting %s", word);

        const char *equals = strchr(word, '=');
        const char *value;
        if (equals)
            value = equals + 1;
        else if (setting->type == SETTING_SWITCH)
            value = "true";
        else if (*words)
            value = *words++;
        else
            return FAIL(error, STATUS_USAGE, "%s needs a value", word);
        *ARENA_PUSH(arena, *flags, *count) = (struct pair){.key = setting->name, .value = value};
    }
    return STATUS_OK;
}

struct signal_waiter {
    const struct service *service;
    void *instance;
    sigset_t signals;
};

static void *wait_for_signals(void *argument)
{
    const struct signal_waiter *waiter = argument;
    int number;
    while (sigwait(&waiter->signals, &number) == 0 && number != END_OF_WAITING)
        waiter->service->stop(waiter->instance);
    return NULL;
}

// Blocks the signals that are waited for, and lists them. Threads that start later inherit this.
static void block_signals(sigset_t *signals)
{
    sigemptyset(signals);
    sigaddset(signals, SIGTERM);
    sigaddset(signals, SIGINT);
    sigaddset(signals, END_OF_WAITING);
    pthread_sigmask(SIG_BLOCK, signals, NULL);

    // A write to a closed connection should fail, and not end the process.
    signal(SIGPIPE, SIG_IGN);
}

bool service_is_asked_to_stop(void)
{
    sigset_t pending;
    sigpending(&pending);
    return sigismember(&pending, SIGTERM) || sigismember(&pending, SIGINT);
}

static enum status run_service(struct arena *arena, const struct service *service, char **words,
                               struct error *error)
{
    struct pair *flags = NULL;
    size_t flag_count = 0;
    struct settings settings;
    TRY(parse_flags(arena, words, &flags, &flag_count, error));
    TRY(settings_load(arena, service->program, flags, flag_count, &settings, error));

    open_files_raise_limit();
    struct signal_waiter waiter = {.service = service};
    block_signals(&waiter.signals);
    struct log log = {.stream = stderr, .level = settings.log_level};
    EACH_IN (warning, settings.warnings, settings.warning_count)
        log_event(&log, LOG_WARNING, "setting_ignored", 0, "%s", *warning);
    enum status status = service->open(&settings, &log, &waiter.instance, error);
    if (status != STATUS_OK)
        return service_is_asked_to_stop() ? STATUS_OK : status;

    pthread_t thread;
    pthread_create(&thread, NULL, wait_for_signals, &waiter);
    service->run(waiter.instance);

    pthread_kill(thread, END_OF_WAITING);
    pthread_join(thread, NULL);
    service->close(waiter.instance);
    return STATUS_OK;
}

static int exit_status(enum status status)
{
    if (status == STATUS_OK)
        return EXIT_SUCCESS;
    return status == STATUS_USAGE ? EXIT_USAGE : EXIT_FAILURE;
}

int service_main(const struct service *service, int argc, char **argv)
{
    struct arena arena = {0};
    struct error error;
    enum status status = STATUS_OK;
    const char *last = argv[argc - 1];
    if (text_equal(last, "--help") || text_equal(last, "-h"))
        print_help(&arena, service);
    else if (text_equal(last, "--version"))
        printf("%s %s\n", service->name, AKIN_VERSION);
    else
        status = run_service(&arena, service, argv + 1, &error);

    if (status != STATUS_OK)
        fprintf(stderr, "%s: %s\n", service->name, text_printable(&arena, error.message));
    arena_clear(&arena);
    return exit_status(status);
}
