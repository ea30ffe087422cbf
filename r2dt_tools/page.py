"""The page helpers. With ``r2dt`` and ``r2dt.plots``, they are all that a notebook imports."""

# ruff: noqa: F401
from r2dt.designs.decision import WHY_IT_STOPS, prior_warnings
from r2dt.elicitation.answers import percent, trade_off_question
from r2dt.files.study_file import study_path
from r2dt_tools.book.display import begin, conclude, embed, figure, index, plain, quote, say, table
from r2dt_tools.book.exercises import check
from r2dt_tools.book.explorers import (
    lottery_explorer,
    results_explorer,
    trial_designs,
    trial_explorer,
    utility_explorer,
)
from r2dt_tools.book.paper_results import (
    PUBLISHED_TRIALS,
    STATED_PRIOR,
    compare,
    compare_selection,
    plain_names,
    rms,
)
from r2dt_tools.book.parameters import open_study, parameter
from r2dt_tools.book.records import answers_files, read_text, versions
from r2dt_tools.book.result_tables import (
    SELECTION_KEY,
    decision_key,
    decision_table,
    design_table,
    selection_table,
    summary_table,
)
from r2dt_tools.book.table import Maths, Table, minus
