"""From a clinician's answers to the ten parameters of an R2DT utility."""
