"""An xlsx sheet as tab-separated text, so that one reader serves both."""

import io
import re
import warnings
import zipfile
from typing import Any

from skmse._extras import import_extra
from skmse._limits import MAX_FILE_CELLS
from skmse.io._bytes import check_size


def is_workbook(content: bytes) -> bool:
    """Tell whether a file is a zip archive, as xlsx files are."""
    return content.startswith(b"PK\x03\x04")


def sheet_as_text(content: bytes, sheet: str | int | None) -> str:
    """Return the chosen sheet or, if none is, the only one that holds anything."""
    openpyxl = import_extra("openpyxl", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except Exception as error:
        raise _damaged(error) from None
    check_size(size)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            titles = [each.title for each in workbook.worksheets]
            texts = {
                each.title: _as_text(each)
                for position, each in enumerate(workbook.worksheets)
                if sheet in (None, position) or str(sheet).casefold() == each.title.casefold()
            }
    except Exception as error:  # openpyxl lets through whatever its XML parser raises
        raise _damaged(error) from None

    with_numbers = [title for title, text in texts.items() if re.search(r'(?m)(^|\t)"[-\d]', text)]
    if not texts or len(with_numbers) > 1:
        problem = f"It has no sheet {sheet!r}" if not texts else "Several sheets hold numbers"
        raise ValueError(f"{problem}. Pass sheet= with one of {titles}.")
    return texts[with_numbers[0]] if with_numbers else ""


def _damaged(error: Exception) -> ValueError:
    return ValueError(f"It could not be read as an xlsx workbook: {error}")


def _as_text(sheet: Any) -> str:
    sheet.reset_dimensions()  # some programs record a wrong extent
    lines, n_cells = [], 0
    for row in sheet.iter_rows(values_only=True):
        if (n_cells := n_cells + len(row) + 1) > MAX_FILE_CELLS:
            raise ValueError(f"it has more than the limit of {MAX_FILE_CELLS:,} cells.")
        cells = [
            "" if value is None else " ".join(str(value).replace('"', "").split()) for value in row
        ]
        while cells and not cells[-1]:
            cells.pop()
        lines.append([f'"{cell}"' for cell in cells])
    width = max(map(len, lines), default=0)
    # A tab at the end of each line keeps an empty row a row of empty cells.
    return "\n".join("\t".join(cells) + "\t" * max(width - len(cells), 1) for cells in lines)
