// Serves the page that is built from client/web.
#include "client/http/routes.h"

#include "common/base/file.h"

// The page is these files. No other path reaches the disk, so none can lead out of their folder.
static const char *const page_files[] = {"index.html", "akin.js", "akin.css", "icon.svg", NULL};

static const char *file_name_for(const char *path)
{
    if (text_equal(path, "/"))
        return "index.html";
    return path[0] ? path + 1 : path;
}

struct http_response http_answer_page(struct http_request *request)
{
    const char *name = file_name_for(request->path);
    if (text_choice(name, page_files) < 0)
        return http_answer_no_route(request);

    struct arena *arena = &request->arena;
    const char *folder = request->site->page_folder;
    struct error error;
    if (folder) {
        struct http_response response = {.code = MHD_HTTP_OK, .media_type = http_media_type(name)};
        const char *path = arena_format(arena, "%s/%s", folder, name);
        if (file_read(arena, path, &response.body, &error) == STATUS_OK)
            return response;
    }

    error_set(&error, STATUS_NOT_FOUND,
              "this akin was built without its page, which needs npm; the API is at " PATH_API);
    return http_response_of_error(arena, &error);
}
