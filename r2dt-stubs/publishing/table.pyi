from r2dt_tools.book.table import *
