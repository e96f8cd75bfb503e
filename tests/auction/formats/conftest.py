import pytest

from auction.formats.options import Options
from auction.formats.reader import load


@pytest.fixture
def read(tmp_path):
    """Save text or bytes, and give the reading."""

    def save_and_read(content, name="file", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load(tmp_path / name, Options(**options))

    return save_and_read
