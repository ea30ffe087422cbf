from r2dt_tools.patients.patient_file import *
