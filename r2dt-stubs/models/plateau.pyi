from r2dt.models.increasing import *
