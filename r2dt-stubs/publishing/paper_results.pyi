from r2dt_tools.book.paper_results import *
