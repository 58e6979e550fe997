"""Parquet files, through pyarrow."""

from typing import Any

from compiler.portfolio.table import Table, check_size
from compiler.portfolio.wording import quoted
from runtime.errors import InputError


def read_parquet(data: bytes, source: str) -> Table:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(f"{source}: reading Parquet needs pyarrow. Run: pip install 'tailshare[parquet]'") from None

    def refusal(error: Exception) -> InputError:
        return InputError(f"{source}: not a readable Parquet file ({quoted(str(error))}). Export it again.")

    failures = (pyarrow.ArrowException, OSError, ValueError, OverflowError, IndexError)
    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
    except failures as error:
        raise refusal(error) from None
    check_size(source, rows=file.metadata.num_rows, columns=len(names))

    def cells(column: int) -> list[Any]:
        try:
            values = file.read([names[column]], use_threads=False).column(0)
            # A narrow float goes through its shortest text, or 0.1 would become 0.100000001.
            if pyarrow.types.is_float32(values.type) or pyarrow.types.is_decimal(values.type):
                values = values.cast(pyarrow.string()).cast(pyarrow.float64()) if _fits_a_float(values.type) else values
            found: list[Any] = values.to_pylist(maps_as_pydicts="strict")
        except (*failures, KeyError) as error:
            raise refusal(error) from None
        return [cell.strip() if type(cell) is str else cell for cell in found]

    return Table(source, names, cells, range(1, file.metadata.num_rows + 1), "row")


def _fits_a_float(kind: Any) -> bool:
    """A decimal with no fraction may be a long id, whose last digits a float would lose."""
    return bool(getattr(kind, "scale", 1))
