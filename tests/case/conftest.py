import pytest

from case.samples import SAMPLE
from vscopf._case.load import load_case


@pytest.fixture
def read(tmp_path):
    """Loads a case from the text or the bytes of a file."""

    def load(content, name="sample.m", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_case(path, **options)

    return load


@pytest.fixture
def sample(read):
    return read(SAMPLE)
