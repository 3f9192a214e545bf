"""PerChannel."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn import get_config

from skmse._checks import is_integer, is_list
from skmse._input.collection import Collection, is_frame, is_polars, polars_frame
from skmse._input.series import is_series
from skmse._transformers.base import FeatureTransformer
from skmse._transformers.wrapper import Wrapper, steps_of


class PerChannel(Wrapper):
    """Apply one transformer to each channel: the columns ``Fz__mse_1``, ...

    Parameters
    ----------
    transformer : transformer, Pipeline or union
        Takes single series. It must learn nothing, as no step of skmse does. If it gives series
        and not features, the result is a frame with a column of series for each channel.
    channels : list of str or int, default=None
        Of frames, the columns to take. Of arrays, a name for each channel, or the positions of
        those to take. By default all, and those of arrays are called ``ch0``, ``ch1``, ...

    Examples
    --------
    >>> import numpy as np
    >>> from skmse import PerChannel, TimeDomainFeatures
    >>> epochs = np.arange(12).reshape(2, 2, 3)
    >>> means = PerChannel(TimeDomainFeatures("mean"), channels=["Fz", "Cz"])
    >>> means.set_output(transform="pandas").transform(epochs)
       Fz__mean  Cz__mean
    0       1.0       4.0
    1       7.0      10.0
    """

    _seen: tuple[str, ...] = ()

    def __init__(self, transformer: Any, *, channels: Sequence[str | int] | None = None) -> None:
        self.transformer = transformer
        self.channels = channels

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and `X`. Nothing is learnt, so `transform` works without this."""
        self._is_fitted = False
        self._try_out(self._split(X, reset=True)[0])
        self._is_fitted = True
        return self

    def transform(self, X: Any) -> Any:
        """Compute the features. A row depends on its own recording alone.

        Parameters
        ----------
        X : collection of recordings
            An array of shape (n_recordings, n_channels, n_samples), a list of arrays of shape
            (n_channels, n_samples) or of frames, or a frame with a column of series for each.

        Returns
        -------
        ndarray of shape (n_recordings, n_features)
            By channel, and then by the wrapped transformer's columns.
        """
        parts, names = self._split(X, reset=False)
        result = self._apply(parts)
        n_recordings = len(parts) // len(names)
        if not self._gives_series():
            return np.asarray(result, np.float64).reshape(n_recordings, -1)
        cells = _series_in(result).reshape(n_recordings, -1)
        if self._output() == "polars":
            return polars_frame(names, cells.T)
        index = X.index if isinstance(X, pd.Series | pd.DataFrame) else None
        return pd.DataFrame(cells, index, names)

    def _output(self) -> str:
        chosen = getattr(self, "_sklearn_output_config", {}).get("transform")
        return str(chosen or get_config()["transform_output"])

    def _gives_series(self) -> bool:
        steps = list(steps_of(self.transformer))
        is_ours = type(steps[-1]).__module__.startswith("skmse.") if steps else False
        return is_ours and not any(isinstance(step, FeatureTransformer) for step in steps)

    def _chosen(self) -> list[Any]:
        chosen = self.channels
        if chosen is None:
            return []
        is_valid = is_list(chosen) and all(isinstance(c, str) or is_integer(c) for c in chosen)
        if not is_valid or not len(chosen) or len(set(chosen)) < len(chosen):
            raise ValueError(f"channels must list different names or positions, got {chosen!r}.")
        return list(chosen)

    def _split(self, X: Any, reset: bool) -> tuple[pd.Series, list[str]]:
        """Return each chosen channel of each recording as a recording, and the channels' names."""
        X = _with_only(self._chosen(), X)
        collection = self._collect(X, reset)
        present = self._present(X, collection)
        names = self._wanted(present)
        if not self._is_fitted:
            self._seen = tuple(names)

        positions = [present.index(name) for name in names]
        cells = (recording[k] for recording in collection.recordings for k in positions)
        labels = [(label, name) for label in collection.labels for name in names]
        index = pd.Index(labels, tupleize_cols=False)
        return pd.Series(np.fromiter(cells, object), index, object), names

    def _present(self, X: Any, collection: Collection) -> list[str]:
        """Name the channels that there are: by their frame, by `channels`, or by number."""
        if collection.channels and (is_frame(X) or is_frame(collection.items[0])):
            return list(map(str, collection.channels))
        n_channels = len(collection.recordings[0])
        if not self._are_named():
            return [f"ch{k}" for k in range(n_channels)]
        chosen = self._chosen()
        if len(chosen) != n_channels:
            raise ValueError(f"channels has {len(chosen)} names for {n_channels} channels.")
        return chosen

    def _wanted(self, present: list[str]) -> list[str]:
        """Name the channels to be taken: the chosen ones, those of the fit, or all."""
        chosen = self._chosen()
        is_complete = True
        if chosen:
            names = [_name_among(present, channel) for channel in chosen]
        elif self._is_fitted:
            names = list(self._seen)
            is_complete = len(names) == len(present)
        else:
            names = present
        are_distinct = len(set(present)) == len(present)
        if not (is_complete and are_distinct and set(names) <= set(present)):
            raise ValueError(f"X has the channels {present}, but {names} are needed, each once.")
        return names

    def _are_named(self) -> bool:
        chosen = self._chosen()
        return bool(chosen) and all(isinstance(channel, str) for channel in chosen)

    def _names(self, inner: tuple[str, ...]) -> list[str]:
        channels = self._chosen() if self._are_named() else self._seen
        if not channels:
            raise ValueError("The channels are not known yet. Call fit, or pass channels.")
        if self._gives_series():
            return list(channels)
        return [f"{channel}__{name}" for channel in channels for name in inner]


def _with_only(chosen: list[Any], X: Any) -> Any:
    """Keep the chosen columns of a frame, or of each frame. The others may hold anything."""

    def has_them(frame: Any) -> bool:
        return is_frame(frame) and set(chosen) <= set(frame.columns)

    if not chosen:
        return X
    if has_them(X):
        return X[chosen]
    if not is_series(X) or not all(map(has_them, X)):
        return X
    frames = [frame[chosen] for frame in X]
    return pd.Series(np.fromiter(frames, object), X.index) if isinstance(X, pd.Series) else frames


def _name_among(present: list[str], channel: str | int) -> str:
    is_position = is_integer(channel) and str(channel) not in present
    if is_position and 0 <= int(channel) < len(present):
        return present[int(channel)]
    return str(channel)


def _series_in(result: Any) -> np.ndarray:
    """Return the cells of a step's output, which may be a pandas or a polars container."""
    if is_polars(result):
        return np.fromiter((cell.to_numpy() for cell in result.to_series()), object)
    return np.asarray(result.to_numpy(), object)
