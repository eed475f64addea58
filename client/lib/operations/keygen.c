// `akin keygen` makes a pair of CURVE keys, for a broker or for a program that connects to one.
#include "client/lib/operation.h"
#include "common/access/keys.h"

static enum status run_keygen(struct run *run, struct error *error)
{
    const char *secret_path = arena_format(run->arena, "%s.key", run->arguments[0]);
    const char *public_path = arena_format(run->arena, "%s.pub", run->arguments[0]);
    struct key public_key;
    TRY(keys_make(secret_path, public_path, &public_key, error));

    run_append(run, "written", json_of_text(secret_path));
    run_append(run, "written", json_of_text(public_path));
    run_set(run, "public_key", json_string(public_key.text));
    return STATUS_OK;
}

const struct operation operation_keygen = {
    .name = "keygen",
    .usage = "NAME",
    .summary = "Make a pair of keys, NAME.key and NAME.pub",
    .examples = "akin keygen planner && echo \"reader $(cat planner.pub)\" >> allow.txt",
    .min_arguments = 1,
    .max_arguments = 1,
    .needs = NEEDS_NOTHING,
    .run = run_keygen,
};
