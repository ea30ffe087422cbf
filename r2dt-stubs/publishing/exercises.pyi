from r2dt_tools.book.exercises import *
