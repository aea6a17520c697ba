"""Writes public tables from R's and scikit-learn's packages as CSV, for the study of worst cases.

Usage: export_tables.py FOLDER. Each table keeps its own units, its numeric columns and its complete rows.
"""

import pathlib
import subprocess
import sys

import numpy as np
from sklearn import datasets

R_TABLES = {
    "datasets": "airquality attitude iris LifeCycleSavings mtcars quakes state.x77 swiss USJudgeRatings",
    "MASS": "biopsy birthwt Boston Cars93 cpus crabs fgl Pima.tr road UScereal UScrime",
    "mlbench": "Ionosphere Vehicle Vowel",
    "kernlab": "spam",
    "robustbase": "bushfire milk",
    "boot": "urine",
}
SKLEARN_TABLES = {
    "diabetes": datasets.load_diabetes(scaled=False),
    "tumours": datasets.load_breast_cancer(),
    "wine": datasets.load_wine(),
}


def export_from_r(package: str, name: str, path: pathlib.Path) -> None:
    script = (
        f"x <- as.data.frame({package}::{name})"
        if package == "datasets"
        else f"data({name}, package = '{package}'); x <- {name}"
    ) + "; write.csv(na.omit(Filter(is.numeric, x)), row.names = FALSE)"
    path.write_bytes(subprocess.run(["Rscript", "-e", script], check=True, stdout=subprocess.PIPE).stdout)


def main(folder: pathlib.Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for package, names in R_TABLES.items():
        for name in names.split():
            export_from_r(package, name, folder / f"{name}.csv")
    for name, table in SKLEARN_TABLES.items():
        header = ",".join(table.feature_names)
        np.savetxt(folder / f"{name}.csv", table.data, "%.10g", ",", header=header, comments="")


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]))
