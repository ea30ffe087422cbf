# The types of the module paths that r2dt/_forwarded.py keeps, for a type checker.
