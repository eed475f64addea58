#include "common/base/random.h"
#include "common/formats/table/cell_format.h"
#include "common/formats/table/row_match.h"
#include "tests/support/check.h"

#include <string.h>

static enum status parse(struct arena *arena, const char *text, struct table *table,
                         struct error *error)
{
    return table_parse(arena, bytes_of_text(text), NULL, &default_limits, table, error);
}

// The table as "FILE KEY=VALUE...|FILE ...", with each warning after a "!".
static const char *described(struct arena *arena, const char *text, struct error *error)
{
    struct table table;
    assert_ok(parse(arena, text, &table, error));
    struct buffer out = {0};
    EACH_IN (row, table.rows, table.row_count) {
        buffer_format(&out, "%s%s", row == table.rows ? "" : "|", row->file);
        EACH_IN (cell, row->cells, row->cell_count)
            buffer_format(&out, " %s=%s", cell->key, cell->value);
    }
    EACH_IN (warning, table.warnings, table.warning_count)
        buffer_format(&out, "!%s", *warning);
    return (const char *)buffer_finish(&out, arena).data;
}

#define assert_table(text, expected) assert_string_equal(described(arena, text, error), expected)

TEST(the_header_is_found_under_any_title)
{
    static const char *const titles[] = {"",
                                         "Parts export 2026-12-01;;\r\n",
                                         "Parts export;Vault;2026-12-01\r\n",
                                         "Pumps, valves, and more\n\n",
                                         "Parts\nAssembly;pump.SLDASM\nBy;someone\n;;\n",
                                         "\n\nsep=;\n"};
    static const char *const headings[] = {"file", "File Name", "Dateiname", "Document"};
    EACH_IN (title, titles, COUNT_OF(titles))
        EACH_IN (heading, headings, COUNT_OF(headings))
            assert_table(arena_format(arena, "%s%s;alloy;cost\r\na.step;6061;12,5\r\nb.step;;3\r\n",
                                      *title, *heading),
                         "a.step alloy=6061 cost=12,5|b.step alloy= cost=3");
}

TEST(an_ordinary_row_is_not_taken_for_the_header)
{
    assert_table("part,alloy\na,steel\nb.step,tin\n", "a alloy=steel|b.step alloy=tin");
    assert_table("part,kind\na,Folder\nb,File\nc,File\n", "a kind=Folder|b kind=File|c kind=File");
    assert_table("file,n\na,1\nfile,n\nb,2\n", "a n=1|b n=2");
}

TEST(files_are_in_the_column_that_names_them)
{
    assert_table("No;Name;Document\n1;Cover;c.SLDPRT\n", "c.SLDPRT No=1 Name=Cover");
    assert_table("name,origin\ncover,cover.sldprt\n", "cover origin=cover.sldprt");
    assert_table("origin,file\nx.ipt,cover\n", "cover origin=x.ipt");
    assert_table(",part,n\n,cover,2\n", "cover n=2");
}

TEST(a_stray_quote_swallows_no_row)
{
    assert_table("file,note\na,\"heavy\" duty\nb,light\nc,\"x, y\"\n",
                 "a note=\"heavy\" duty|b note=light|c note=x, y"
                 "!line 2: a stray quote was kept as text");
    assert_table("file,note\na,\"heavy\nb,light\nc,\"x, y\"\n",
                 "a note=\"heavy|b note=light|c note=x, y!line 2: a stray quote was kept as text");
    assert_table("file,note,n\na,\"12\" pipe, bent\",1\n",
                 "a note=12\" pipe, bent n=1!line 2: a stray quote was kept as text");
    assert_table("file,size\na,1/2\"\nb,3/4\"\n", "a size=1/2\"|b size=3/4\"");
    assert_non_null(strstr(described(arena, "file,size\na.stp,\"big\nb.stp,12\"\n", error),
                           "!line 2: a cell in quotes runs over lines that look like rows"));
}

TEST(what_is_passed_over_or_refused_is_named_by_its_line)
{
    assert_table("file,pn\n\na,=\"0012\"\n,200\n,300\n",
                 "a pn=0012!line 4, and 1 more: it names no file, and was passed over");
    assert_table("file,pn\n", "!it has no row for any file");

    struct table table;
    assert_fails(parse(arena, "file,n\na,\"x\ny\"\nb,\"open\n", &table, error), STATUS_INVALID,
                 "line 4 opens a quote");
    assert_fails(parse(arena, "file,cost\na,12,5\n", &table, error), STATUS_INVALID,
                 "line 2: '5' is in a column with no heading");
    assert_fails(parse(arena, "a.step,1\nb.step,2\n", &table, error), STATUS_INVALID, "a header");
    assert_fails(parse(arena, "file,n,n\na,1,2\n", &table, error), STATUS_INVALID, "called n");
}

static const char *random_value(struct arena *arena, struct random *random)
{
    static const char *const pieces[] = {"\"", ",", ";", "\t", "|", "\n", " ", "ö", "7", "x"};
    struct buffer value = {0};
    buffer_format(&value, "(");
    for (size_t count = random_below(random, 6); count > 0; count--)
        buffer_format(&value, "%s", pieces[random_below(random, COUNT_OF(pieces))]);
    buffer_format(&value, ")");
    return (const char *)buffer_finish(&value, arena).data;
}

// Quotes the value only if it has to be, as spreadsheets do.
static void write_value(struct buffer *text, char separator, const char *value)
{
    bool is_quoted = strpbrk(value, (const char[]){separator, '"', '\n', '\0'}) != NULL;
    buffer_format(text, "%c%s", separator, is_quoted ? "\"" : "");
    for (; *value; value++)
        buffer_format(text, "%c%s", *value, *value == '"' ? "\"" : "");
    buffer_format(text, "%s", is_quoted ? "\"" : "");
}

TEST(any_well_formed_table_is_read_back)
{
    enum { ROWS = 4, COLUMNS = 2 };
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    struct random random = {1};
    for (int round = 0; round < 300; round++) {
        char separator = ",;\t|"[round % 4];
        const char *values[ROWS][COLUMNS];
        struct buffer text = {0};
        buffer_format(&text, "part%ca%cb", separator, separator);
        for (size_t row = 0; row < ROWS; row++) {
            buffer_format(&text, "%sp%zu", line_ends[round % 3], row);
            for (size_t column = 0; column < COLUMNS; column++)
                write_value(&text, separator, values[row][column] = random_value(arena, &random));
        }

        struct table table;
        assert_ok(parse(arena, (const char *)buffer_finish(&text, arena).data, &table, error));
        assert_that(table.row_count == ROWS && table.warning_count == 0);
        for (size_t row = 0; row < ROWS; row++)
            for (size_t column = 0; column < COLUMNS; column++)
                assert_string_equal(table.rows[row].cells[column].value, values[row][column]);
    }
}

// For rows and names with bars between them, gives each name's row by its number from 1, or "-".
// Each warning follows after a "!".
static const char *matched(struct arena *arena, const char *rows, const char *names,
                           struct error *error)
{
    const char **items;
    struct buffer text = {0};
    buffer_format(&text, "file,n\n");
    size_t count = text_split(arena, rows, "|", &items);
    for (size_t i = 0; i < count; i++)
        buffer_format(&text, "%s,%zu\n", items[i], i + 1);

    struct table table;
    struct row_match *match;
    assert_ok(parse(arena, (const char *)buffer_finish(&text, arena).data, &table, error));
    assert_ok(row_match_new(arena, &table, &match, error));
    count = text_split(arena, names, "|", &items);
    EACH_IN (name, items, count)
        row_match_offer(match, *name);
    EACH_IN (name, items, count) {
        const struct table_row *row = row_match_find(match, *name);
        buffer_format(&text, "%s", row ? row->cells[0].value : "-");
    }

    count = row_match_warnings(match, &items);
    EACH_IN (warning, items, count)
        buffer_format(&text, "!%s", *warning);
    return (const char *)buffer_finish(&text, arena).data;
}

#define assert_match(rows, names, expected)                                                        \
    assert_string_equal(matched(arena, rows, names, error), expected)

TEST(a_row_names_its_file_in_any_spelling)
{
    assert_match("C:\\Vault\\p\\a.step|.\\p\\b.step|C.STEP|d.SLDPRT|\\\\server\\p\\e.prt.3|f",
                 "p/a.step|p/b.step|p/c.step|p/d.step|p/e.stp|p/f.stp.2", "123456");
    assert_match("GEHÄUSE.step|Re\u0301glage|КОРПУС", "Geha\u0308use.step|réglage.igs|корпус.step",
                 "123");
    assert_match("M6x1.5|M6x1|100.200.01", "M6x1.step|M6x1.5.step|100.200.01.step", "213");
    assert_match("Cover.step|cover.step", "cover.step|Cover.step", "21");
}

TEST(the_closest_row_and_the_closest_file_win)
{
    assert_match("cover.step|a/cover.step", "a/cover.step|b/cover.step", "21");
    assert_match("cover.step", "b/cover.step|cover.step", "-1");
    assert_match("cover.step", "p/cover.igs|p/cover.step", "-1");
    assert_match("pump", "pump.step#seal|pump.step", "-1");
    assert_match("C:\\v\\a\\cover.ipt|C:\\v\\b\\cover.ipt", "b/cover.step|a/cover.step", "21");
}

TEST(a_row_for_another_file_is_not_taken)
{
    assert_match("old/a.step|C:\\v\\valves\\b.step|c.SLDDRW", "new/a.step|pumps/b.step|c.step",
                 "---!the row for old/a.step names none of these files (3 such cases)");
}

TEST(doubt_is_never_silent)
{
    assert_match("cover.step", "a/cover.step|b/cover.step",
                 "--!the row for cover.step could mean a/cover.step or b/cover.step, and went to "
                 "neither; add its folder");
    assert_match("cover", "a/cover.igs|a/cover.step",
                 "11!the row for cover went to both a/cover.igs and a/cover.step");
    assert_match("a/cover.step|b/cover.step", "cover.step",
                 "-!cover.step could be meant by the row for a/cover.step or for b/cover.step, and "
                 "got neither");
    assert_match("C:\\v\\p\\a.step", "lib/p/a.step",
                 "1!the row for C:\\v\\p\\a.step went to lib/p/a.step, though only their last "
                 "folders agree");
}

TEST(a_row_may_be_repeated_but_not_contradicted)
{
    struct table table;
    struct row_match *match;
    assert_ok(parse(arena, "file,n\na,1\na,1\n", &table, error));
    assert_ok(row_match_new(arena, &table, &match, error));
    assert_non_null(row_match_find(match, "a.step"));
    assert_ok(parse(arena, "file,n\na,1\na,2\n", &table, error));
    assert_fails(row_match_new(arena, &table, &match, error), STATUS_INVALID, "2 and 3");
}

TEST(a_number_is_read_as_its_format_shows_it)
{
    static const struct {
        const char *code;
        double number;
        const char *text;
    } cases[] = {
        {"General", 0.1 + 0.2, "0.3"},
        {"0.0", 1.25, "1.25"},
        {"00000", 123, "00123"},
        {"\"PN-\"000\\-00", 1234, "PN-012-34"},
        {"0%", 0.07, "7%"},
        {"[$-407]dd\\.mm\\.yyyy;@", 45355, "2024-03-04"},
        {"m/d/yy h:mm AM/PM", 45355.75, "2024-03-04 18:00:00"},
        {"mm:ss", 0.001, "00:01:26"},
        {"0.0 \"mm\"", 45355, "45355 mm"},
        {"[Red]#,##0.00\\ [$€-407]", 1250.75, "1250.75 €"},
        {"_(\"$\"* #,##0.00_);_(\"$\"* \\(#,##0.00\\)", 12.5, "12.5 $"},
    };
    EACH_IN (each, cases, COUNT_OF(cases)) {
        struct cell_format format = cell_format_parse(arena, each->code);
        assert_string_equal(cell_format_apply(arena, &format, each->number, false), each->text);
    }
    struct cell_format date = cell_format_built_in(14);
    assert_string_equal(cell_format_apply(arena, &date, 43893, true), "2024-03-04");
}
