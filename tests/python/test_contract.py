"""Each sentence of the public headers has a test, which tests/contract.tsv names.

Its rows are the declaration, the sentence and the tests. After changing a header, change the row;
this test prints the sentences that have none.
"""

import re
from pathlib import Path

TESTS = Path(__file__).parents[1]
COMMENT = re.compile(r"/\*\*(<?)(.*?)\*/", re.DOTALL)


def declared(code):
    """The name that a piece of code declares first."""
    found = re.search(r"#define (\w+)|\w+ \(\*(\w+)\)|struct (\w+) {|(\w+)\s*[(\[=;]", code)
    return next(name for name in found.groups() if name)


def sentences():
    for header in sorted(TESTS.parent.glob("include/dses/*.h")):
        text = header.read_text()
        code = COMMENT.sub(lambda comment: " " * len(comment[0]), text)
        for comment in COMMENT.finditer(text):
            start = text.rfind("\n", 0, comment.start()) if comment[1] else comment.end()
            words = " ".join(re.sub(r"\n\s*\*", " ", comment[2]).split())
            name = header.name if words.startswith("@file") else declared(code[start:])
            words = re.sub(r"@file \S+ |\*\*\w[\w ]*\.\*\* ", "", words)
            yield from ((name, sentence) for sentence in re.split(r"(?<=\.) ", words))


def rows():
    return [line.split("\t") for line in (TESTS / "contract.tsv").read_text().splitlines()]


def test_each_sentence_has_a_row():
    listed, written = {(name, sentence) for name, sentence, _ in rows()}, set(sentences())
    assert len(written) > 300
    assert sorted(written - listed) == []
    assert sorted(listed - written) == []


def test_each_row_names_tests_that_exist():
    known = {path.name for path in TESTS.iterdir()}
    for path in (*TESTS.glob("*.c"), *TESTS.glob("python/*.py")):
        known.update(re.findall(r"(?:START_TEST\(|\ndef test_)(\w+)", path.read_text()))
    assert {test for *_, tests in rows() for test in tests.split(" ")} - known == set()
