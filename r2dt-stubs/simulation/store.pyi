from r2dt_tools.store.folder import *
