"""What a plan earns. This floor knows no game and reads no file.

The public API is `experiments`; nothing here is promised to stay.
"""

__all__: list[str] = []
