"""Times oneDAL's SVM, through scikit-learn-intelex, for "bench svm". Prints one JSON object."""

import argparse
import json
import multiprocessing
import signal
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from multiprocessing.connection import Connection

import numpy as np
import sklearnex.svm
from scipy.sparse import csr_matrix
from sklearn.base import BaseEstimator, is_classifier
from sklearn.datasets import load_svmlight_files

Rows = np.ndarray | csr_matrix
Part = tuple[csr_matrix, np.ndarray]  # rows and labels


@dataclass
class Report:
    fit: float = 0
    predict: float = 0  # 0 without test rows, or if they took longer than the limit
    vectors: int = 0
    result: str = ""
    precision: str = ""
    over: bool = False
    declined: str = ""  # why oneDAL does not take this problem


def estimator(flags: dict[str, str], features: int) -> BaseEstimator | None:
    """Translates LIBSVM's flags, or returns None if oneDAL has nothing like them."""
    weights = {float(name[2:]): float(value) for name, value in flags.items() if name.startswith("-w")}
    known = {"-s", "-t", "-d", "-g", "-r", "-c", "-n", "-p", "-e", "-m", "-h"}
    kernel = {"0": "linear", "1": "poly", "2": "rbf", "3": "sigmoid"}.get(flags.get("-t", "2"))
    if kernel is None or any(name not in known and not name.startswith("-w") for name in flags):
        return None

    def number(name: str, default: float) -> float:
        return float(flags.get(name, default))

    match flags.get("-s", "0"):
        case "0":
            model = sklearnex.svm.SVC(C=number("-c", 1), class_weight=weights or None)
        case "1":
            model = sklearnex.svm.NuSVC(nu=number("-n", 0.5))
        case "3":
            model = sklearnex.svm.SVR(C=number("-c", 1), epsilon=number("-p", 0.1))
        case "4":
            model = sklearnex.svm.NuSVR(C=number("-c", 1), nu=number("-n", 0.5))
        case _:
            return None
    return model.set_params(
        kernel=kernel,
        degree=int(number("-d", 3)),
        gamma=number("-g", 1 / features),
        coef0=number("-r", 0),
        tol=number("-e", 0.001),
        cache_size=4000,
    )


def converted(rows: csr_matrix, precision: str, dense: bool) -> Rows:
    if dense:
        return rows.astype(precision).toarray()
    return csr_matrix((rows.data.astype(precision), rows.indices.astype(np.int32), rows.indptr.astype(np.int32)), rows.shape)


def median_seconds(work: Callable[[], object], limit: float, fill: float) -> float:
    """Repeats work for fill seconds. At the limit SIGALRM ends the process, even inside native code."""
    times: list[float] = []
    while not times or sum(times) < fill:
        signal.setitimer(signal.ITIMER_REAL, limit)
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
        signal.setitimer(signal.ITIMER_REAL, 0)
    return statistics.median(times)


def measure(model: BaseEstimator, parts: list[Part], precision: str, limits: tuple[float, float], fill: float, out: Connection) -> None:
    """Sends a report after the fit, and a fuller one after the prediction."""
    # Dense rows are oneDAL's faster path, unless they are nearly empty or too large.
    train, labels = parts[0]
    cells = train.shape[0] * train.shape[1]
    dense = train.nnz > cells / 100 and cells * 8 < 2**31
    rows = converted(train, precision, dense)
    report = Report(fit=median_seconds(lambda: model.fit(rows, labels), limits[0], fill), precision=precision)
    if not hasattr(model, "_onedal_estimator"):
        out.send(Report(declined="scikit-learn-intelex fell back to scikit-learn's LIBSVM"))
        return
    report.vectors = len(model.support_)
    out.send(report)
    for test, truth in parts[1:]:
        held, answers = converted(test, precision, dense), []
        report.predict = median_seconds(lambda: answers.append(model.predict(held)), limits[1], fill)
        if is_classifier(model):
            report.result = f"{100 * np.mean(answers[-1] == truth):g}%"
        else:
            report.result = f"MSE {np.mean((answers[-1] - truth) ** 2):g}"
        out.send(report)


def attempt(model: BaseEstimator, parts: list[Part], precision: str, limits: tuple[float, float], fill: float) -> Report:
    """Measures one precision in a process of its own."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=measure, args=(model, parts, precision, limits, fill, sender))
    child.start()
    child.join()
    if child.exitcode not in (0, -signal.SIGALRM):
        sys.exit(f"oneDAL ended with code {child.exitcode} in {precision}")
    report = Report(over=True)
    while receiver.poll():
        report = receiver.recv()
    return report


def best_report(model: BaseEstimator, parts: list[Part], limit: float, fill: float) -> Report:
    single = attempt(model, parts, "float32", (limit, limit), fill)
    if single.declined:
        return single
    # float64 is stopped once it has clearly lost.
    double = attempt(model, parts, "float64", (limit if single.over else min(limit, single.fit + 1), limit), fill)
    finished = [report for report in (single, double) if report.fit > 0]
    if not finished:
        return double
    predict = min((report.predict for report in finished if report.predict > 0), default=0)
    return replace(min(finished, key=lambda report: report.fit), predict=predict)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train")
    parser.add_argument("--test", default="")
    parser.add_argument("--flags", default="", help="svm-train's, as one argument")
    parser.add_argument("--limit", type=float, default=300, help="seconds for one fit or prediction")
    parser.add_argument("--fill", type=float, default=1, help="seconds for which to repeat each")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    loaded = load_svmlight_files([path for path in (arguments.train, arguments.test) if path])
    parts, words = list(zip(loaded[::2], loaded[1::2])), arguments.flags.split()
    model = estimator(dict(zip(words[::2], words[1::2])), parts[0][0].shape[1])
    if model is None:
        report = Report(declined=f"it has nothing like {arguments.flags}")
    else:
        report = best_report(model, parts, arguments.limit, arguments.fill)
    print(json.dumps(asdict(report)))


if __name__ == "__main__":
    main()
