"""libakin leaves the program that hosts it, and that program's libraries, as it found them."""
import subprocess

from harness import BUILD, ENVIRONMENT, ROOT

# It keeps an encoding handler of libxml2 and has its own handlers for errors, while libakin writes
# an RDF document and reads it, and a damaged one, back.
HOST = r"""
#include <akin.h>
#include <assert.h>
#include <libxml/parser.h>
#include <stdio.h>
#include <string.h>

static int faults;

static void count_fault(void *context, const char *format, ...)
{
    (void)format;
    assert(context == &faults);
    faults++;
}

static void run(struct akin *akin, const char *operation, const char *part, const char *first,
                const char *second, enum akin_status expected)
{
    struct akin_result *result = akin_run(akin, operation, (const char *[]){part, NULL},
                                          (const char *[]){first, second, NULL});
    puts(akin_result_json(result));
    assert(akin_result_status(result) == expected);
    akin_result_free(result);
}

int main(int argc, char **argv)
{
    xmlInitParser();
    xmlSetGenericErrorFunc(&faults, count_fault);
    xmlAddEncodingAlias("ISO-8859-1", "our-code-page");
    const char text[] = "<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe4</a>";
    xmlParserCtxtPtr parser = xmlCreatePushParserCtxt(NULL, NULL, NULL, 0, NULL);
    xmlParseChunk(parser, text, strlen(text) - strlen("\xe4</a>"), 0);

    struct akin *akin = akin_open((const char *[]){argv[argc - 1], NULL});
    for (int i = 0; i < 2; i++) {
        run(akin, "export", "samples/clamp.step", "as=rdf", "output=clamp.rdf", AKIN_DONE);
        run(akin, "map", "clamp.rdf", "to=solidedge", "no-learn", AKIN_DONE);
        run(akin, "map", "damaged.rdf", "to=solidedge", "no-learn", AKIN_FAILED);
    }
    akin_close(akin);

    assert(faults == 0 && xmlGetEncodingAlias("our-code-page"));
    assert(xmlParseChunk(parser, "\xe4</a>", strlen("\xe4</a>"), 1) == 0 && parser->wellFormed);
    assert(!xmlReadMemory("<a>", 3, NULL, NULL, 0) && faults > 0);
    xmlFreeDoc(parser->myDoc);
    xmlFreeParserCtxt(parser);
    return 0;
}
"""


def test_a_host_goes_on_using_libxml2_after_rdf(stocked, tmp_path):
    (tmp_path / "host.c").write_text(HOST)
    (tmp_path / "damaged.rdf").write_text(
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        '<a><b c="d"/></a></rdf:RDF>'
    )
    library = next(BUILD.glob("lib*/libakin.so"))
    libxml2 = subprocess.check_output(["pkg-config", "--cflags", "--libs", "libxml-2.0"], text=True)
    sanitize = ["-fsanitize=address"] if b"asan" in library.read_bytes() else []
    subprocess.run(
        ["cc", "host.c", f"-I{ROOT}/client/lib/include", library, *libxml2.split(), *sanitize]
        + [f"-Wl,-rpath,{library.parent}"],
        cwd=tmp_path,
        check=True,
    )
    subprocess.run(
        [tmp_path / "a.out", f"library={stocked.command[-1]}"],
        cwd=tmp_path,
        env=ENVIRONMENT,
        check=True,
    )
