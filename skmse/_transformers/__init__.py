"""The scikit-learn face: one base class and a thin class for each entropy."""
