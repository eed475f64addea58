#include "worker/extract/convert.h"

#include "common/base/file.h"
#include "common/formats/cad/source.h"
#include "common/model/converter.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    LONGEST_NAME = 100,     // bytes of the file's name that the converter sees
    MOST_BYTES_SHOWN = 300, // of the end of what a converter has printed, in an error
    EXIT_NOT_STARTED = 127,
};

// The converter works in a folder of its own, since many leave logs and locks beside their files.
struct conversion {
    const char *folder;
    const char *input, *output;
    const char *log;  // all that it prints
    char **arguments; // for exec, so with NULL at the end
    uint64_t largest_file;
};

// A client chooses the name, and a translator's scripts may be careless with it. So all but
// letters, digits, dots and hyphens become underscores. The suffix stays, since translators go by
// it.
static const char *harmless_name(struct arena *arena, const char *file)
{
    const char *base = path_base(file);
    if (strlen(base) > LONGEST_NAME)
        base += strlen(base) - LONGEST_NAME;

    char *name = arena_text(arena, base);
    for (char *at = name; *at; at++) {
        bool is_letter_or_digit = isascii(*at) && isalnum((unsigned char)*at);
        bool is_inner_mark = at > name && (*at == '.' || *at == '-');
        if (!is_letter_or_digit && !is_inner_mark)
            *at = '_';
    }
    return name;
}

static char *with_paths(struct arena *arena, const char *word, const struct conversion *conversion)
{
    struct buffer filled = {0};
    while (*word) {
        if (text_starts_with(word, CONVERTER_INPUT)) {
            buffer_format(&filled, "%s", conversion->input);
            word += strlen(CONVERTER_INPUT);
        } else if (text_starts_with(word, CONVERTER_OUTPUT)) {
            buffer_format(&filled, "%s", conversion->output);
            word += strlen(CONVERTER_OUTPUT);
        } else {
            buffer_append(&filled, word++, 1);
        }
    }
    char *text = arena_text(arena, buffer_text(&filled));
    buffer_clear(&filled);
    return text;
}

// Makes the folder, and moves the file into it.
static enum status prepare(struct arena *arena, const struct extract_request *request,
                           const char *path, struct conversion *conversion, struct error *error)
{
    const char *folder;
    TRY(folder_make_temporary(arena, request->folder, &folder, error));
    char absolute[PATH_MAX];
    if (!realpath(folder, absolute))
        return file_failure(error, folder);

    // The output is named as the input is, which some translators do whatever they are told.
    const char *name = harmless_name(arena, request->file);
    const char *dot = strrchr(name, '.');
    const char *stem = arena_slice(arena, name, dot ? (size_t)(dot - name) : strlen(name));
    const char *output_suffix = text_ends_with(name, ".step") ? "stp" : "step";
    *conversion = (struct conversion){
        .folder = arena_text(arena, absolute),
        .input = arena_format(arena, "%s/%s", absolute, name),
        .output = arena_format(arena, "%s/%s.%s", absolute, stem, output_suffix),
        .log = arena_format(arena, "%s/.printed", absolute),
        .arguments = ARENA_ARRAY(arena, char *, request->converter_word_count + 1),
        .largest_file = request->limits.max_file_size,
    };
    for (size_t i = 0; i < request->converter_word_count; i++)
        conversion->arguments[i] = with_paths(arena, request->converter[i], conversion);

    if (rename(path, conversion->input) != 0)
        return file_failure(error, path);
    return STATUS_OK;
}

// Runs in the child, and returns only if the program could not be started. errno then says why.
static void become_converter(const struct conversion *conversion)
{
    // It must not outlive a worker that is killed, nor fill the disk, nor answer in our place.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    struct rlimit size = {.rlim_cur = conversion->largest_file,
                          .rlim_max = conversion->largest_file};
    setrlimit(RLIMIT_FSIZE, &size);
    close(EXTRACTOR_DESCRIPTOR);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);

    int log = open(conversion->log, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (log >= 0 && dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0 &&
        chdir(conversion->folder) == 0)
        execvp(conversion->arguments[0], conversion->arguments);
}

// Gives the status from waitpid. A child that can't start the program sends its errno through a
// pipe, which a successful exec closes.
static enum status run_and_wait(const struct conversion *conversion, int *wait_status,
                                struct error *error)
{
    const char *program = conversion->arguments[0];
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return file_failure(error, program);

    pid_t child = fork();
    int cause = child < 0 ? errno : 0;
    if (child == 0) {
        become_converter(conversion);
        cause = errno;
        file_write_all(ends[1], (struct bytes){.data = (uint8_t *)&cause, .size = sizeof cause});
        _exit(EXIT_NOT_STARTED);
    }

    close(ends[1]);
    bool has_started = child > 0 && read(ends[0], &cause, sizeof cause) == 0;
    close(ends[0]);
    if (child > 0)
        waitpid(child, wait_status, 0);
    if (!has_started)
        return FAIL(error, STATUS_INTERNAL, "its converter %s can't be run: %s", program,
                    strerror(cause));
    return STATUS_OK;
}

// The end of what the converter has printed, as a clause for a message; or "".
static const char *last_words(struct arena *arena, const struct conversion *conversion)
{
    struct stat log;
    if (stat(conversion->log, &log) != 0)
        return "";
    uint64_t offset = log.st_size > MOST_BYTES_SHOWN ? (uint64_t)log.st_size - MOST_BYTES_SHOWN : 0;
    struct bytes end;
    struct error ignored;
    if (file_read_range(arena, conversion->log, offset, MOST_BYTES_SHOWN, &end, &ignored) !=
        STATUS_OK)
        return "";

    const char **lines;
    size_t count = text_split(arena, (const char *)end.data, "\r\n", &lines);
    const char *words = "";
    for (size_t i = 0; i < count; i++)
        words = arena_format(arena, "%s%s%s", words, i == 0 ? ", and said: " : " / ", lines[i]);
    return text_as_utf8(arena, words);
}

static enum status check_ending(struct arena *arena, const struct conversion *conversion,
                                int wait_status, struct error *error)
{
    struct stat output;
    bool has_output = lstat(conversion->output, &output) == 0 && S_ISREG(output.st_mode);
    if (has_output && (uint64_t)output.st_size >= conversion->largest_file)
        return FAIL(error, STATUS_LIMIT,
                    "its converter wrote more than max-file-size (%" PRIu64 ")",
                    conversion->largest_file);

    const char *said = last_words(arena, conversion);
    if (WIFSIGNALED(wait_status))
        return FAIL(error, STATUS_CRASHED, "its converter crashed (%s)%s",
                    strsignal(WTERMSIG(wait_status)), said);
    if (WEXITSTATUS(wait_status) != 0)
        return FAIL(error, STATUS_INVALID, "its converter failed with the status %d%s",
                    WEXITSTATUS(wait_status), said);
    if (!has_output)
        return FAIL(error, STATUS_INVALID, "its converter wrote no file%s", said);

    if (!source_format_is_readable(source_classify(conversion->output, error))) {
        error_set(error, STATUS_INVALID, "what its converter wrote is no CAD that akin reads%s",
                  said);
        return STATUS_INVALID;
    }
    return STATUS_OK;
}

enum status convert_in_place(struct arena *arena, const struct extract_request *request,
                             struct error *error)
{
    const char *path = arena_format(arena, "%s/%s", request->folder, request->file);
    struct conversion conversion;
    int wait_status = 0;
    TRY(prepare(arena, request, path, &conversion, error));
    TRY(run_and_wait(&conversion, &wait_status, error));
    TRY(check_ending(arena, &conversion, wait_status, error));

    if (rename(conversion.output, path) != 0)
        return file_failure(error, path);
    return STATUS_OK;
}
