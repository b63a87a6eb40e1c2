from saddle._journey._guest import main

__all__ = ["main"]
