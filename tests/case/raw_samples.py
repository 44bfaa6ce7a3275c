"""PSS/E files that are made up for the tests, and ways to change them."""

from pathlib import Path

FOLDER = Path(__file__).with_name("raw")
FIVE_BUSES = Path(__file__).with_name("five_buses.raw").read_text()
# One grid in three revisions.
REV30, REV33, REV35 = (
    (FOLDER / name).read_text() for name in ("rev30.raw", "section_ends.raw", "ic1.raw")
)


def changed(text, old, new):
    assert old in text, old
    return text.replace(old, new, 1)


def with_records(section, records, text=FIVE_BUSES):
    return changed(text, f"BEGIN {section} DATA\n", f"BEGIN {section} DATA\n{records}\n")


def has_note(case, words):
    return any(words in note for note in case.notes)
