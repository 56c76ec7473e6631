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
    from . import cluster, mem, mme, mmpld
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
    from ._mesh import Mesh
    from ._node import Node, Placement
    from ._options import Options, ReadOptions
    from ._records import Annotation, BomLine, Camera, View
    from ._scene import Scene, open
    from .cluster import BatchResult, FileResult, convert_many
else:
    _HOMES = {
        "_commands": "Outcome Validation convert info validate",
        "_diagnostics": "Diagnostic DiagnosticWarning",
        "_errors": "Error FileAccessError InternalError InvalidFileError LimitError LossError "
        "UnsupportedError UsageError",
        "_mesh": "Mesh",
        "_node": "Node Placement",
        "_options": "Options ReadOptions",
        "_records": "Annotation BomLine Camera View",
        "_scene": "Scene open",
        "cluster": "cluster BatchResult FileResult convert_many",
        "mem": "mem",
        "mme": "mme",
        "mmpld": "mmpld",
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
    "Annotation",
    "BatchResult",
    "BomLine",
    "Camera",
    "Diagnostic",
    "DiagnosticWarning",
    "Error",
    "FileAccessError",
    "FileResult",
    "InternalError",
    "InvalidFileError",
    "LimitError",
    "LossError",
    "Mesh",
    "Node",
    "Options",
    "Outcome",
    "Placement",
    "ReadOptions",
    "Scene",
    "UnsupportedError",
    "UsageError",
    "Validation",
    "View",
    "__version__",
    "cluster",
    "convert",
    "convert_many",
    "info",
    "mem",
    "mme",
    "mmpld",
    "open",
    "validate",
]
