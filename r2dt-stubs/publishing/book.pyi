from r2dt_tools.book.build import *
