from r2dt_tools.output import *
