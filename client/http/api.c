// The API's routes. /api/v1/OPERATION runs that operation, and answers with its JSON or with the
// file that it made. /api/v1/uploads takes a file for later requests to name.
#include "client/http/routes.h"

#include "client/http/parameters.h"
#include "client/lib/upload.h"
#include "client/lib/upload_description.h"
#include "common/protocol/transfer.h"

#include <assert.h>
#include <string.h>

static bool is_post(const struct http_request *request)
{
    return text_equal(request->method, "POST");
}

static enum status check_method(const struct http_request *request,
                                const struct operation *operation, struct error *error)
{
    if (operation->writes && !is_post(request))
        return FAIL(error, STATUS_USAGE, "%s takes POST", operation->name);

    bool is_get = text_equal(request->method, "GET") || text_equal(request->method, "HEAD");
    if (!is_get && !is_post(request))
        return FAIL(error, STATUS_USAGE, "%s takes GET or POST", operation->name);
    return STATUS_OK;
}

// Reads the run's parameters, and checks that its caller has the operation's rights. A refusal
// comes before any mistake in the parameters, and the audit log gets the first of them.
static enum status prepare_run(struct http_request *request, const struct operation *operation,
                               struct run *run, struct error *error)
{
    TRY(check_method(request, operation, error));
    enum status status = http_read_parameters(request, operation, run, error);
    struct error denial;
    if (caller_check(&request->caller, operation_rights(operation),
                     arena_format(run->arena, "run %s", operation->name), &denial) == STATUS_OK)
        return status;

    const char *subject = run_optional_argument(run);
    struct refusal refusal = {.operation = operation->name,
                              .subject = subject ? upload_display_name(subject) : NULL};
    run_call(run, MESSAGE_REFUSAL, &refusal, NULL, error);
    *error = denial;
    return STATUS_DENIED;
}

static struct http_response response_of_download(const struct download *download)
{
    return (struct http_response){.code = MHD_HTTP_OK,
                                  .media_type = http_media_type(download->name),
                                  .body = download->content,
                                  .download_name = download->name};
}

struct http_response http_answer_operation(struct http_request *request)
{
    assert(text_starts_with(request->path, PATH_API));
    const struct operation *operation = operation_by_name(request->path + strlen(PATH_API));
    if (!operation || !operation->http.argument_keys)
        return http_answer_no_route(request);

    struct run run = {.akin = &request->akin, .arena = &request->arena};
    struct error error;
    if (prepare_run(request, operation, &run, &error) != STATUS_OK)
        return http_response_of_error(run.arena, &error);

    // A GET changes nothing, not even the aliases that `map` would learn.
    if (!is_post(request))
        request->akin.read_only = true;
    run.result = json_object();
    enum akin_status status = operation_perform(operation->name, &run);

    // A file would not show that the run was only partly done, so that gets the JSON.
    if (status == AKIN_DONE && run.download.name) {
        json_decref(run.result);
        return response_of_download(&run.download);
    }
    return http_response_of_result(run.arena, operation, run.result);
}

struct http_response http_answer_upload(struct http_request *request)
{
    struct arena *arena = &request->arena;
    const char *path = request->upload_path;
    struct digest content;
    uint64_t size;
    struct error error;

    // Only an upload that the broker has had in full is the user's own, and no download when it is
    // fetched back.
    if (digest_of_file(path, &content, &size, &error) != STATUS_OK ||
        transfer_put_file_in_full(request->akin.link, path, content, size, &error) != STATUS_OK)
        return http_response_of_error(arena, &error);

    const char *name = http_request_parameter(request, "name");
    const char *reference = upload_reference(arena, content, name);
    struct upload_description description = {0};
    struct run run = {.akin = &request->akin, .arena = arena};
    if (text_equal(http_request_parameter(request, "describe"), "true") &&
        upload_describe(&run, reference, name, &description, &error) != STATUS_OK)
        return http_response_of_error(arena, &error);

    json_t *upload =
        json_pack("{so sI}", "upload", json_of_text(reference), "size", (json_int_t)size);
    if (description.kind)
        json_object_update_new(upload, json_of(&upload_description_schema, &description));
    return http_response_of_json(arena, MHD_HTTP_CREATED, upload);
}
