"""A study whose names would break a page or a table if they were read as markup."""

import numpy as np
import pytest
import yaml

from r2dt.files.bundled import DATA

DESIGN = '[1] <script>alert("x")</script> $\\frac & 50% _#{~^'
SCENARIO = "_**bold** $x^$ \\(y\\) é 日本 </td>"
pytestmark = pytest.mark.filterwarnings("ignore:Glyph")


@pytest.fixture(params=[2, 4, 7])
def study_file(request, tmp_path):
    """A study with awkward names, and 2, 4 or 7 doses."""

    def line(low, high):
        return np.linspace(low, high, request.param).round(2).tolist()

    study = yaml.safe_load((DATA / "example-study.yml").read_text())
    study |= {"doses": np.geomspace(5, 20, request.param).round(1).tolist(), "dose_unit": "$µg<b>"}
    study |= {
        "cohort_size": 2,
        "max_patients": 11,
        "designs": {DESIGN: study["designs"]["Elicited"]},
    }
    study["prior"] = {
        "efficacy": {"means": line(0.3, 0.6), "ess": 1},
        "toxicity": {"means": line(0.15, 0.35), "ess": 1},
    }
    study["scenarios"] = {SCENARIO: {"efficacy": line(0, 1), "toxicity": line(0.3, 0.9)}}
    (tmp_path / "my study.yml").write_text(yaml.safe_dump(study))
    return tmp_path / "my study.yml"
