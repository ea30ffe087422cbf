from r2dt_tools.book.lab import *
