"""Writes small xlsx workbooks, as ECMA-376 describes them."""
import datetime
import zipfile
from xml.sax.saxutils import escape

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
RELATED = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"

# Style 1 is a date, and style 2 a number with five digits.
STYLES = (
    f'<styleSheet {MAIN}><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts>'
    '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
    '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>'
)


class Raw(str):
    """A cell's XML, from after its place up to its closing tag."""


def relationships(*targets):
    items = "".join(
        f'<Relationship Id="r{number}" Type="{RELATED}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets)
    )
    return f'<Relationships xmlns="{PACKAGE}">{items}</Relationships>'


def cell_xml(value, strings):
    if isinstance(value, Raw):
        return value
    if isinstance(value, str):
        strings.append(f"<si><t>{escape(value)}</t></si>")
        return f't="s"><v>{len(strings) - 1}</v>'
    if isinstance(value, datetime.date):
        return f's="1"><v>{(value - datetime.date(1899, 12, 30)).days}</v>'
    return f"><v>{value!r}</v>"


def sheet_xml(rows, strings, merged):
    lines = ""
    for number, row in enumerate(rows, 1):
        cells = "".join(
            f'<c r="{chr(ord("A") + column)}{number}" {cell_xml(value, strings)}</c>'
            for column, value in enumerate(row)
            if value is not None
        )
        lines += f'<row r="{number}">{cells}</row>'
    merges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
    return (
        f"<worksheet {MAIN}><sheetData>{lines}</sheetData>"
        f"<mergeCells>{merges}</mergeCells></worksheet>"
    )


def members(sheets, hidden=(), merged=()):
    """The files of a workbook, for a dictionary from each sheet's name to its rows."""
    strings = []
    files = {
        f"xl/sheet{number}.xml": sheet_xml(rows, strings, merged)
        for number, rows in enumerate(sheets.values())
    }
    listed = "".join(
        f'<sheet name="{name}" state="{"hidden" if name in hidden else "visible"}" r:id="r{i}"/>'
        for i, name in enumerate(sheets)
    )
    related = [("worksheet", f"/{name}") for name in files]
    related += [("sharedStrings", "strings.xml"), ("styles", "styles.xml")]
    return files | {
        "_rels/.rels": relationships(("officeDocument", "xl/workbook.xml")),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATED}"><sheets>{listed}</sheets>'
        "</workbook>",
        "xl/_rels/workbook.xml.rels": relationships(*related),
        "xl/strings.xml": f"<sst {MAIN}>{''.join(strings)}</sst>",
        "xl/styles.xml": STYLES,
    }


def write(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path
