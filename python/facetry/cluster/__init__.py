"""Bulk conversion, on this machine or on a Dask cluster. `docs/bulk.md` is its manual."""

from ._convert_many import BatchResult, FileResult, convert_many

__all__ = ["BatchResult", "FileResult", "convert_many"]
