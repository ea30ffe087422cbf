from r2dt_tools.interview.interview_file import *
