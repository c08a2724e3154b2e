"""Who answers whom: fares, best responses, equilibria and their evidence. This floor reads no file.

The public API is `experiments`; nothing here is promised to stay.
"""

__all__: list[str] = []
