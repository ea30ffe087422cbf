"""The sizes past which the package refuses, and the defaults of a run."""

MAX_DOSES = 12
MAX_PATIENTS = 500
MAX_TRIALS = 1_000_000
MAX_PATHWAY_COHORTS = 3
MAX_PATHS = 1_000_000
MAX_FILE_BYTES = 5_000_000

DEFAULT_SEED = 2025
BOOK_TRIALS = 10_000
