"""The extension module, as `compiled`; or, if it cannot be imported, why not, as `WHY_MISSING`."""

try:
    import bim_gt.core._core as compiled  # `from` would blame its absence on a circular import
except ImportError as error:
    WHY_MISSING: str | None = str(error)
else:
    WHY_MISSING = None

__all__ = ["WHY_MISSING", "compiled"]
