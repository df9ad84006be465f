"""Writes the report's blocks as a Word document, with real tables and numbered captions."""

import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from html import escape
from io import BytesIO
from itertools import count

import docx
from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Pt, RGBColor

from bycatch.display.blocks import Block, Paragraph, ReportTable, Section

# Sizes are in twentieths of a point. The text is this wide on both Letter and A4 paper.
_TEXT_WIDTH = 9020
_LETTER_WIDTH, _CELL_MARGINS = 92, 130
_WIDEST_UNBROKEN = 24
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_RULE = 'w:val="single" w:sz="{}" w:space="0" w:color="000000"'
_STYLES = f"""<w:styles {nsdecls("w")}>
<w:style w:type="paragraph" w:customStyle="1" w:styleId="TableText"><w:name w:val="Table Text"/>
<w:basedOn w:val="Normal"/><w:pPr><w:spacing w:before="10" w:after="10" w:line="240" w:lineRule="auto"/>
</w:pPr><w:rPr><w:sz w:val="18"/></w:rPr></w:style>
<w:style w:type="paragraph" w:customStyle="1" w:styleId="TableNumber"><w:name w:val="Table Number"/>
<w:basedOn w:val="TableText"/><w:pPr><w:jc w:val="right"/></w:pPr></w:style>
<w:style w:type="paragraph" w:styleId="Bibliography"><w:name w:val="Bibliography"/>
<w:basedOn w:val="Normal"/><w:pPr><w:ind w:left="360" w:hanging="360"/></w:pPr></w:style>
</w:styles>"""
# A table with no more rows stays on one page.
_MOST_ROWS_KEPT_TOGETHER = 45


def as_word(title: str, blocks: Sequence[Block]) -> bytes:
    """Lays out the paragraphs and tables as a .docx file. Figures are left out."""
    document = docx.Document()
    # The template has a picture of itself, and a second copy of its styles for Word 2010.
    for links in (document.part.package.rels, document.part.rels):
        for key in [
            key for key, link in links.items() if link.reltype.endswith(("thumbnail", "WithEffects"))
        ]:
            del links[key]
    _style(document)
    properties = document.core_properties
    properties.title, properties.author, properties.comments = _clean(title)[:255], "", ""
    properties.created = properties.modified = datetime(2000, 1, 1)
    # python-docx takes a millisecond for each cell that it adds, so the body is handed to it as XML.
    parts = [_paragraph(_run(title), "Title"), *_parts(blocks, 1, count(1))]
    body = parse_xml(f"<w:body {nsdecls('w')}>{''.join(parts)}</w:body>")
    body.append(document.element.body.sectPr)
    document.element.replace(document.element.body, body)
    return _saved(document)


def _style(document: Document) -> None:
    section = document.sections[0]
    section.left_margin = section.right_margin = Inches(1)
    styles = document.styles
    sizes = {"Normal": 11, "Title": 18, "Heading 1": 14, "Heading 2": 12, "Heading 3": 11, "Caption": 10}
    for name, size in sizes.items():
        style = styles[name]
        # The template's theme fonts would win over a named one, and it rules the title in blue.
        for element in style.element.xpath("w:rPr/w:rFonts | w:pPr/w:pBdr"):
            element.getparent().remove(element)
        style.font.name, style.font.size = "Times New Roman", Pt(size)
        style.font.color.rgb = RGBColor(0, 0, 0)
    styles["Normal"].paragraph_format.space_before = styles["Normal"].paragraph_format.space_after = Pt(6)
    caption = styles["Caption"]
    caption.font.bold = False
    caption.paragraph_format.keep_with_next = True
    caption.paragraph_format.space_before, caption.paragraph_format.space_after = Pt(16), Pt(4)
    styles.element.extend(parse_xml(_STYLES))
    # Without this, Word opens the file in compatibility mode.
    for setting in document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")


def _parts(blocks: Sequence[Block], depth: int, numbers: "count[int]") -> Iterable[str]:
    for block in blocks:
        if isinstance(block, Paragraph):
            yield _paragraph(_run(block.text), "Bibliography" if block.style == "reference" else "Normal")
        elif isinstance(block, ReportTable) and block.headers:
            yield _caption(block.caption, next(numbers)) + _table(block)
        elif isinstance(block, Section):
            yield _paragraph(_run(block.title), f"Heading{min(depth, 3)}")
            yield from _parts(block.blocks, depth + 1, numbers)


def _caption(text: str, number: int) -> str:
    """The number is a field, which Word renumbers in the paper that it is pasted into."""
    field = f'<w:fldSimple w:instr=" SEQ Table \\* ARABIC ">{_run(str(number), True)}</w:fldSimple>'
    return _paragraph(_run("Table ", True) + field + _run(".", True) + _run(f" {text}"), "Caption")


def _table(table: ReportTable) -> str:
    widths = _widths(table)
    styles = ["TableText" if place in table.text_columns else "TableNumber" for place in range(len(widths))]
    stays_whole = len(table.rows) <= _MOST_ROWS_KEPT_TOGETHER

    def row(cells: Sequence[str], is_header: bool, keeps_next: bool) -> str:
        marks = (
            f'<w:tcBorders><w:bottom {_RULE.format(4)}/></w:tcBorders><w:vAlign w:val="bottom"/>' * is_header
        )
        written = "".join(
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{marks}</w:tcPr>'
            f"{_paragraph(_run(cell, is_header), style, keeps_next)}</w:tc>"
            for cell, style, width in zip(cells, styles, widths, strict=True)
        )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{written}</w:tr>"

    rows = [row(table.headers, True, True)]
    rows += [
        row(cells, False, stays_whole and place < len(table.rows))
        for place, cells in enumerate(table.rows, 1)
    ]
    margins = "".join(f'<w:{side} w:w="{_CELL_MARGINS // 2}" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f"<w:tblBorders><w:top {_RULE.format(8)}/><w:bottom {_RULE.format(8)}/></w:tblBorders>"
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _widths(table: ReportTable) -> list[int]:
    """No number or word is broken, if the page allows. Spare room goes first to the columns of words."""
    least, wanted = [], []
    for place, header in enumerate(table.headers):
        cells = {row[place] for row in table.rows}
        pieces = [word for cell in cells for word in cell.split()] if place in table.text_columns else cells
        letters = max([*(len(word) for word in re.split("[ -]", header)), *map(len, pieces)], default=1)
        # One letter to spare, for a paper with a wider font.
        least.append(min(letters + 1, _WIDEST_UNBROKEN) * _LETTER_WIDTH + _CELL_MARGINS)
        wanted.append(max(max(map(len, cells), default=0) * _LETTER_WIDTH + _CELL_MARGINS - least[-1], 0))
    share = min(max(_TEXT_WIDTH - sum(least), 0) / (sum(wanted) or 1), 1)
    widths = [fixed + more * share for fixed, more in zip(least, wanted, strict=True)]
    return [round(width * _TEXT_WIDTH / sum(widths)) for width in widths]


def _paragraph(runs: str, style: str, keeps_next: bool = False) -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{"<w:keepNext/>" * keeps_next}</w:pPr>{runs}</w:p>'


def _run(text: str, is_bold: bool = False) -> str:
    bold = "<w:rPr><w:b/></w:rPr>" * is_bold
    return f'<w:r>{bold}<w:t xml:space="preserve">{escape(_clean(text))}</w:t></w:r>'


def _clean(text: str) -> str:
    return _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def _saved(document: Document) -> bytes:
    """With fixed dates in the archive, the same results give the same bytes."""
    saved, repacked = BytesIO(), BytesIO()
    document.save(saved)
    with zipfile.ZipFile(saved) as dated, zipfile.ZipFile(repacked, "w") as undated:
        for name in dated.namelist():
            undated.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED, 1)
    return repacked.getvalue()
