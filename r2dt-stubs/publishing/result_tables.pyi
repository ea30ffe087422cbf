from r2dt_tools.book.result_tables import *
