"""Version 1 is read for ever, and is what docs/archive-format.md says."""

from hashlib import sha256
from pathlib import Path

import ttcompress
from tests.archive.reference_decoder import decode
from tests.support import FIXTURES, load


def listing(files):
    return "".join(f"{sha256(data).hexdigest()}  {name}\n" for name, data in files.items())


def test_the_version_1_fixture_opens_whole():
    ttcompress.expand(FIXTURES / "v1.ttc", "back.zip")
    assert listing(load("back.zip")) == (FIXTURES / "v1.sha256").read_text(encoding="utf-8")


def test_the_documented_decoder_reads_the_fixture_and_what_is_written_today():
    files = decode((FIXTURES / "v1.ttc").read_bytes())
    assert listing(files) == (FIXTURES / "v1.sha256").read_text(encoding="utf-8")
    ttcompress.compress(FIXTURES / "v1.ttc", "again.ttc")
    assert decode(Path("again.ttc").read_bytes()) == files
