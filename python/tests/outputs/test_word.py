"""The Word writer, read back with python-docx."""

import time
from io import BytesIO

import docx
from hypothesis import example, given, settings
from hypothesis import strategies as st

from bycatch.display.blocks import Paragraph, ReportTable, Section
from bycatch.outputs.tables.word import as_word


def reopened(title, blocks):
    return docx.Document(BytesIO(as_word(title, blocks)))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.text(st.characters(exclude_categories=["C"]), max_size=300))
@example(' </w:t> & "{ SEQ }" =1+1 ')
def test_users_text_comes_back_as_it_was(text):
    document = reopened(text, [Section(text, [Paragraph(text), ReportTable(text, [text], [[text]], [0])])])
    assert [each.text for each in document.paragraphs[:3]] == [text] * 3
    assert [row.cells[0].text for row in document.tables[0].rows] == [text] * 2


def test_a_character_that_word_refuses_is_marked():
    assert reopened("a\x01b", []).paragraphs[0].text == "a\ufffdb"


def test_captions_are_fields_that_word_renumbers():
    body = reopened("", [ReportTable("Catch.", ["Year"], [["2001"]])] * 2).element.body
    assert body.xpath("w:p/w:fldSimple[contains(@w:instr, 'SEQ Table')]//w:t/text()") == ["1", "2"]


def test_the_same_content_gives_the_same_bytes_on_another_day(monkeypatch):
    today = as_word("Sharks", [])
    monkeypatch.setattr(time, "time", lambda: 1e9)
    assert as_word("Sharks", []) == today
