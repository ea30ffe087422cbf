from r2dt_tools.book.records import *
