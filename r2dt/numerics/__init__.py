"""The tuned numerical code behind :mod:`r2dt.models.posterior`. The book's appendix explains it."""
