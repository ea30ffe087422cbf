from r2dt_tools.book.display import *
