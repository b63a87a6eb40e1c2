from saddle._worker._start import main

__all__ = ["main"]
