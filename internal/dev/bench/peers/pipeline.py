"""Fits a scikit-learn SVM to a table, for "bench tables". Prints one JSON object.

The seconds run from reading the training file to the end of the refit, without Python's start and the imports.
"""

import argparse
import io
import json
import os
import threading
import time
import warnings
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.compose import TransformedTargetRegressor, make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import SVC, SVR

SEARCH_ROWS = 4000
COSTS = [1, 10, 100]
GAMMA_FACTORS = [0.1, 1, 4]  # of scikit-learn's gamma="scale"


def read_table(path: str, options: argparse.Namespace) -> tuple[pd.DataFrame, pd.Series]:
    """Returns the features and the labels of the rows that have one."""
    # Files in C4.5's format, such as Adult, have comments after "|" and may end a row with a full stop.
    lines = Path(path).read_text(encoding="utf-8-sig", errors="replace").splitlines()
    table = pd.read_csv(
        io.StringIO("\n".join(line.removesuffix(".") for line in lines if not line.startswith("|"))),
        sep={"space": r"\s+", "tab": "\t"}.get(options.separator, options.separator),
        header=0 if options.header == "yes" else None,
        skipinitialspace=True,
        na_values="?",
    ).rename(columns=str)
    label, *dropped = (
        table.columns[int(column) - 1] if column.isdecimal() else column
        for column in [options.label, *filter(None, options.drop.split(","))]
    )
    table = table[table[label].notna()]
    return table.drop(columns=[label, *dropped]), table[label]


def tuned(rows: np.ndarray, labels: np.ndarray, task: str) -> BaseEstimator:
    """Searches the grid on a sample, with all cores, and refits on all rows."""
    scale = 1 / (rows.shape[1] * rows.var())
    grid = {"C": COSTS, "gamma": [factor * scale for factor in GAMMA_FACTORS]}
    model = SVC(cache_size=1000)
    if task == "regression":
        model = TransformedTargetRegressor(SVR(cache_size=1000), transformer=StandardScaler())
        grid = {f"regressor__{name}": values for name, values in grid.items()}
    sample = np.random.default_rng(0).permutation(len(rows))[:SEARCH_ROWS]
    search = GridSearchCV(model, grid, cv=KFold(5), refit=False, n_jobs=-1)
    with joblib.parallel_backend("threading"):  # LIBSVM releases the GIL, and threads cost nothing to start
        search.fit(rows[sample], labels[sample])
    return model.set_params(**search.best_params_).fit(rows, labels)


def give_up(limit: float) -> None:
    print(json.dumps({"seconds": limit, "over": True}), flush=True)
    os._exit(0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train")
    parser.add_argument("test")
    parser.add_argument("--label", required=True, help="a column's name, or its number from 1")
    parser.add_argument("--task", required=True, choices=["classification", "regression"])
    parser.add_argument("--separator", default=",", help="a character, space or tab")
    parser.add_argument("--header", default="yes", choices=["yes", "no"])
    parser.add_argument("--drop", default="", help="columns, with commas between them")
    parser.add_argument("--limit", type=float, default=300, help="seconds")
    options = parser.parse_args()
    warnings.simplefilter("ignore")

    timer = threading.Timer(options.limit, give_up, [options.limit])
    timer.daemon = True
    timer.start()
    start = time.perf_counter()
    features, labels = read_table(options.train, options)
    numeric = features.select_dtypes("number").columns.tolist()
    as_text = {column: str for column in features.columns if column not in numeric}
    encoder = make_column_transformer(
        (make_pipeline(SimpleImputer(), StandardScaler()), numeric),
        (OneHotEncoder(handle_unknown="ignore", sparse_output=False), list(as_text)),
    )
    model = tuned(encoder.fit_transform(features.astype(as_text)), labels.to_numpy(), options.task)
    seconds = time.perf_counter() - start
    timer.cancel()

    features, labels = read_table(options.test, options)
    score = model.score(encoder.transform(features.astype(as_text)), labels.to_numpy())
    print(json.dumps({"seconds": seconds, "score": score}))


if __name__ == "__main__":
    main()
