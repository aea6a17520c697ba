import pathlib
import unittest
import warnings

import logcov
import pandas as pd

ROOT = pathlib.Path(__file__).resolve().parents[2]
MARKS, GLUCOSE, SONAR = (pd.read_csv(ROOT / f"examples/data/{name}.csv") for name in ("marks", "glucose", "sonar"))


class QuietCase(unittest.TestCase):
    """Notices are silent unless a test asks for them."""

    def setUp(self):
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", logcov.NoticeWarning)
