from r2dt_tools.cli import *
