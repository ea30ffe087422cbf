from r2dt_tools.book.items import *
