from r2dt.files.study_file import *
