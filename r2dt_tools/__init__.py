"""What is built on ``r2dt``: the book, the commands, the reader of patient files and the store."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
