"""The tuned numerical code behind :mod:`r2dt.posterior`. The book's appendix explains it."""
