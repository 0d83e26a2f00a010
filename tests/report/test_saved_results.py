import json
from pathlib import Path

import pytest

from pikos import InputError, Row, Summary
from pikos.report import saved
from pikos.report.json_format import as_json
from pikos.report.saved import parse_result, read_result

SAVED = Path(__file__).parent / "saved"
MINIMAL = (SAVED / "minimal.json").read_text()


def test_a_released_result_opens_whole():
    path = SAVED / "released.json"
    assert "".join(as_json(read_result(str(path)))) == path.read_text()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_minimal_form(encoding):
    result = parse_result(MINIMAL.replace("\n", "\r\n").encode(encoding), "r.json")
    message = "index 10 of 'samples', which has 10 elements"
    assert result.checks == (Row("boa", "error", "overflow.c", 8, 10, "main", message),)
    assert (result.summary, result.digest) == (Summary(5, 0, 1, 0), "9f2c...")
    assert result.stats.peak_memory_bytes == 73400320


def test_keys_may_be_added():
    document = json.loads(MINIMAL)
    for part in (document, document["summary"], document["checks"][0], document["stats"]):
        part["later"] = [1]
    assert parse_result(json.dumps(document).encode(), "") == parse_result(MINIMAL.encode(), "")


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"format": 1', '"format": 2', "has format 2, and this pikos reads format 1; upgrade"),
        ('"format": 1', '"format": true', "format must be a whole number"),
        ('"format": 1', '"runs": []', "it is SARIF"),
        ('"complete": true,', "", "complete is missing"),
        ('"line": 8', '"line": -8', "checks[0].line must be a whole number from 0, not -8"),
        ('"line": 8', '"line": ' + "9" * 5000, "a number is too long"),
        ('"line": 8', '"call_chain": [3]', "checks[0].call_chain[0] must be an object"),
        ('"status": "error"', '"status": "fine"', "checks[0].status must be one of"),
        ('"main"', "null", "checks[0].function must be a string, not null"),
        ('"digest"', '"notes": [[]], "digest"', "notes[0] must be a string"),
        ("0.1", "NaN", "stats.frontend_seconds must be a number"),
        (MINIMAL, "[]", "the document must be an object, not a list"),
        (MINIMAL, " ", "it is empty"),
        (MINIMAL, MINIMAL[:50], "not valid JSON"),
        (MINIMAL, "[" * 200_000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named(old, new, complaint):
    with pytest.raises(InputError, match=r"'r\.json'") as caught:
        parse_result(MINIMAL.replace(old, new).encode(), "r.json")
    assert complaint in str(caught.value)


def test_the_summary_counts_at_least_the_rows():
    edited = MINIMAL.replace('"error": 1', '"error": 0')
    assert parse_result(edited.encode(), "").summary.error == 1


def test_unreadable_files(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot read"):
        read_result(str(tmp_path))
    monkeypatch.setattr(saved, "MOST_BYTES", 100)
    for path in (SAVED / "minimal.json", "/dev/zero"):
        with pytest.raises(InputError, match="too large"):
            read_result(str(path))
