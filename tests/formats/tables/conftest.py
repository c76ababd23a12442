import pytest
from gravmag.processing.formats.tables.opening import read_table
from gravmag.processing.formats.tables.table import TableOptions


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        read.warnings = []
        return read_table(path, TableOptions(**options), read.warnings.append)

    return read
