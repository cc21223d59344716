import pytest

import abr_edge


@pytest.fixture
def save(tmp_path):
    """Writes bytes or text under a name in a scratch folder, and gives the path."""

    def write(content, name="recording"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    """The series of a file with this content. Its name says nothing of the format."""
    return lambda content, **hints: abr_edge.read(save(content), **hints)
