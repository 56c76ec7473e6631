"""Reads, checks, writes, shows and converts JT, PRC (3D PDF), MMPLD, MME and MEM files.

    import facetry

    facetry.convert("assembly.jt", "assembly.glb")
    scene = facetry.open("drawing.pdf")
    print(scene.meshes[0].vertices)

`facetry.mmpld`, `facetry.mme` and `facetry.mem` hold the objects of those formats.
"""

from ._native import VERSION as __version__

# The command starts through this module, so it imports nothing until that is asked for.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._commands import Outcome, Validation, convert, info, validate
    from ._diagnostics import Diagnostic, DiagnosticWarning
    from ._errors import (
        Error,
        FileAccessError,
        InternalError,
        InvalidFileError,
        LimitError,
        LossError,
        UnsupportedError,
        UsageError,
    )
    from ._options import Options, ReadOptions
else:
    _HOMES = {
        "_commands": "Outcome Validation convert info validate",
        "_diagnostics": "Diagnostic DiagnosticWarning",
        "_errors": "Error FileAccessError InternalError InvalidFileError LimitError LossError "
        "UnsupportedError UsageError",
        "_options": "Options ReadOptions",
    }

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for home, names in _HOMES.items():
            if name in names.split():
                module = import_module(f"{__name__}.{home}")
                globals()[name] = module if name == home else getattr(module, name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)


del TYPE_CHECKING

__all__ = [
    "Diagnostic",
    "DiagnosticWarning",
    "Error",
    "FileAccessError",
    "InternalError",
    "InvalidFileError",
    "LimitError",
    "LossError",
    "Options",
    "Outcome",
    "ReadOptions",
    "UnsupportedError",
    "UsageError",
    "Validation",
    "__version__",
    "convert",
    "info",
    "validate",
]
