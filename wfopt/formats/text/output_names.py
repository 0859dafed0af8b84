"""The name of an output promises a format. A writer keeps that promise, or refuses the name."""

from collections.abc import Collection
from pathlib import Path

from wfopt.errors import InputError

_SUFFIXES_BY_FORMAT = {
    "a table": ".csv .tsv",
    "a workbook": ".xlsx .xlsm .xlsb .xls .ods",
    "a GIS file": ".geojson .gpkg .shp .kml .kmz .gml .gpx .wkt .fgb .mif .gdb .dbf .topojson",
    "a drawing": ".dxf .dwg",
    "a picture": ".png .svg .jpg .jpeg .gif .bmp .webp .tif .tiff .eps .ps",
    "a document": ".pdf .doc .docx .odt .rtf .ppt .pptx .md .tex",
    "a web page": ".html .htm",
    "XML": ".xml",
    "JSON": ".json",
    "YAML": ".yaml .yml",
    "TOML": ".toml",
    "a file of WAsP": ".tab .lib .wrg .rsf .wtg",
    "a file of arrays": ".nc .h5 .hdf5 .npy .npz .mat .parquet .feather .pkl .pickle .asc .grd",
    "a database": ".db .sqlite .sqlite3",
    "a program": ".py .sql",
    "an archive": ".zip .gz .tgz .bz2 .xz .zst .tar .7z",
}


def check_output_name(path: Path, what: str, suffixes: Collection[str]) -> None:
    """Refuse a name that promises a format which is not written.

    A name that promises none, such as `best.out`, is accepted, and gets the writer's usual format.

    Args:
        path: The file to write.
        what: Its content, as in "a scenario".
        suffixes: Those of the formats that are written, in small letters and with their dots.
    """
    suffix = path.suffix.lower()
    if suffix in suffixes:
        return
    for kind, known in _SUFFIXES_BY_FORMAT.items():
        if suffix in known.split():
            raise InputError(
                f"{path}: {what} is not written as {kind} ({suffix}); end the name in {' or '.join(suffixes)}"
            )
