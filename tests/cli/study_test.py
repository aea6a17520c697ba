"""Shards, resuming and a user's own estimator. Usage: study_test.py OWN_ESTIMATOR_PROGRAM."""
import pathlib
import subprocess
import sys
import tempfile
import unittest


def study(folder, *flags):
    subprocess.run([sys.argv[1], "--replicates", "4", "--out", folder, *flags], check=True, capture_output=True)
    summary = pathlib.Path(folder, "own.csv")
    return summary.read_text() if summary.exists() else None


class Runner(unittest.TestCase):
    def test_shards_and_resumed_runs_give_the_result_of_one_run(self):
        with tempfile.TemporaryDirectory() as whole, tempfile.TemporaryDirectory() as parts:
            expected = study(whole)
            self.assertIn("halved", expected)
            self.assertEqual([study(parts, "--shard", f"{k}/3") for k in (3, 1, 2)], [None, None, expected])

            journal = next(pathlib.Path(whole, "replicates").iterdir())
            text = journal.read_text()
            for cut in (len(text) // 2, len(text) - 1):  # as a kill would leave it
                journal.write_text(text[:cut])
                self.assertEqual(study(whole), expected)
                resumed = journal.read_text()
                self.assertEqual((study(whole), journal.read_text()), (expected, resumed))
            self.assertNotEqual(study(whole, "--seed", "1"), expected)


unittest.main(argv=sys.argv[:1])
