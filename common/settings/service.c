#include "common/settings/service.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>

static void print_help(struct arena *arena, const struct service *service)
{
    printf("%s\nSettings, each also an AKIN_* variable and a key in the --config file:\n",
           service->usage);
    for (const struct setting *setting = setting_table; setting->name; setting++)
        if (setting->programs & service->program)
            printf(
                "  --%-25s %s%s\n",
                arena_format(arena, "%s %s", setting->name, setting->value ? setting->value : ""),
                setting->help,
                setting->preset ? arena_format(arena, " (%s)", setting->preset) : "");
}

static enum status parse_flags(struct arena *arena, char **words, struct pair **flags,
                               size_t *count, struct error *error)
{
    while (*words) {
        const char *word = *words++;
        size_t length = strcspn(word, "=");
        const struct setting *setting = text_starts_with(word, "--")
                                            ? setting_find(arena_slice(arena, word + 2, length - 2))
                                            : NULL;
        // `--broker A B` is short for `--broker A --broker B`.
        if (word[0] != '-' && *count &&
            setting_find((*flags)[*count - 1].key)->type == SETTING_LIST) {
            struct pair more = {(*flags)[*count - 1].key, word};
            *ARENA_PUSH(arena, *flags, *count) = more;
            continue;
        }
        if (!setting)
            return FAIL(error, STATUS_USAGE, "there is no setting %s", word);
        const char *value = word[length] ? word + length + 1 : !setting->value ? "true" : *words++;
        if (!value)
            return FAIL(error, STATUS_USAGE, "%s needs a value", word);
        *ARENA_PUSH(arena, *flags, *count) = (struct pair){setting->name, value};
    }
    return STATUS_OK;
}

struct running {
    const struct service *service;
    void *instance;
    sigset_t signals;
};

static void *await_signals(void *argument)
{
    const struct running *running = argument;
    for (int signal; sigwait(&running->signals, &signal) == 0 && signal != SIGUSR1;)
        running->service->stop(running->instance);
    return NULL;
}

static enum status serve(struct arena *arena, const struct service *service, char **words,
                         struct error *error)
{
    struct pair *flags = NULL;
    size_t count = 0;
    struct settings settings;
    TRY(parse_flags(arena, words, &flags, &count, error));
    TRY(settings_load(arena, service->program, flags, count, &settings, error));

    struct running running = {.service = service};
    sigemptyset(&running.signals);
    sigaddset(&running.signals, SIGTERM);
    sigaddset(&running.signals, SIGINT);
    sigaddset(&running.signals, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &running.signals, NULL);
    signal(SIGPIPE, SIG_IGN);

    struct log log = {stderr, settings.log_level};
    TRY(service->open(&settings, &log, &running.instance, error));
    pthread_t waiter;
    pthread_create(&waiter, NULL, await_signals, &running);
    service->run(running.instance);
    pthread_kill(waiter, SIGUSR1);
    pthread_join(waiter, NULL);
    service->close(running.instance);
    return STATUS_OK;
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
    else if ((status = serve(&arena, service, argv + 1, &error)) != STATUS_OK)
        fprintf(stderr, "%s: %s\n", service->name, text_printable(&arena, error.message));
    arena_clear(&arena);
    return status == STATUS_OK ? 0 : status == STATUS_USAGE ? 2 : 1;
}
