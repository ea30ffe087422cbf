from r2dt_tools.book.report import *
