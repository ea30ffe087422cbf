from r2dt_tools.book.handout import *
