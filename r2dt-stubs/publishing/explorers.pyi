from r2dt_tools.book.explorers import *
