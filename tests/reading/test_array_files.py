import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from aotlib.errors import AnalysisWarning, InputError
from aotlib.io.reading import ReadOptions, limits, read_table
from aotlib.records.files import load_files

X = np.random.default_rng(0).standard_normal((60, 3))
NAMES = ["Fz", "Cz", "Pz"]


def cell(*items):
    array = np.empty(len(items), dtype=object)
    array[:] = items
    return array


def save_7_3(path, variables):
    """MATLAB's HDF5 dialect: a 512-byte header, reversed axes, and a class on each variable."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            text = isinstance(value, list)
            array = [[ord(letter) for letter in word] for word in value] if text else value
            array = np.atleast_2d(np.asarray(array, dtype="u2" if text else float))
            stored = file.create_dataset(name, data=array.T, compression="gzip")
            stored.attrs["MATLAB_class"] = np.bytes_("char" if text else "double")
    with path.open("r+b") as handle:
        handle.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


SAVERS = {
    "mat": savemat,
    "compressed mat": lambda path, variables: savemat(path, variables, do_compression=True),
    "mat 7.3": save_7_3,
    "npz": lambda path, variables: np.savez_compressed(path, **variables),
}


@pytest.fixture(params=SAVERS)
def stored(request, tmp_path):
    def store(**variables):
        path = tmp_path / f"data.{'npz' if request.param == 'npz' else 'mat'}"
        SAVERS[request.param](path, variables)
        return path

    return store


@pytest.fixture
def mat(tmp_path):
    def store(**variables):
        savemat(tmp_path / "data.mat", variables)
        return tmp_path / "data.mat"

    return store


@pytest.mark.parametrize("sideways", [False, True])
def test_names_units_and_rate_survive_in_either_orientation(stored, sideways):
    path = stored(data=X.T if sideways else X, labels=NAMES, units=["uV"] * 3, fs=250.0)
    table, _, notes = load_files([path])
    np.testing.assert_array_equal(table, X)
    assert list(table.columns) == NAMES
    assert table.index[10] == pd.Timedelta("40ms")
    assert table.attrs["units"] == dict.fromkeys(NAMES, "uV")
    assert len(notes) == sideways


def test_several_candidates_are_listed_and_one_can_be_chosen(stored):
    path = stored(ts=X, net=np.ones((4, 3, 3)))
    with pytest.raises(InputError, match=r"'ts' \(60 × 3\).*--variable ts") as raised:
        read_table(path)
    assert "'net' (4 × 3 × 3)" in str(raised.value)
    np.testing.assert_array_equal(read_table(path, variable="ts"), X)
    with pytest.raises(InputError, match=r"no array 'tz'.*'ts'"):
        read_table(path, variable="tz")


def test_vectors_are_series_and_a_falling_time_turns_them_round(stored):
    path = stored(t=np.arange(60.0)[::-1], rain=X[::-1, 0], flow=X[::-1, 1])
    with pytest.warns(AnalysisWarning, match="'t'"):
        np.testing.assert_array_equal(read_table(path)[["rain", "flow"]], X[:, :2])


def test_a_temperature_called_t_is_no_time_axis(stored):
    table = read_table(stored(T=X[:, 0], P=X[:, 1], Q=X[:, 2]), variable="T,P")
    np.testing.assert_array_equal(table, X[:, :2])


def test_the_size_limit_holds_before_a_compressed_array_is_unpacked(stored, monkeypatch):
    path = stored(x=np.zeros((20_000, 2)))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 300_000)
    with pytest.raises(InputError, match="unpacks beyond the limit"):
        read_table(path)


def test_a_cut_off_file_is_called_damaged(stored):
    path = stored(x=X)
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="damaged"):
        read_table(path)


def test_a_wide_matrix_is_transposed_unless_told_otherwise(mat):
    path = mat(x=X.T)
    table, _, (note,) = load_files([path])
    np.testing.assert_array_equal(table, X)
    assert "--axes time,series" in note
    np.testing.assert_array_equal(load_files([path], axes="time,series").data, X.T)
    np.testing.assert_array_equal(load_files([path], axes="channels,time").data, X)


def test_stacked_subjects_are_cut_where_the_file_says(mat):
    path = mat(ts=X, Nsubjects=4, Ntimepoints=15)
    trials, _, (note,) = load_files([path])
    np.testing.assert_array_equal(trials, X.reshape(4, 15, 3))
    assert "4 trials of 15" in note
    assert len(load_files([path], ReadOptions(as_written=True)).data) == 60
    assert len(load_files([mat(ts=X, Nsubjects=4, Ntimepoints=14)]).data) == 60


def test_a_struct_with_a_cell_of_unequal_trials(mat):
    fields = {"trial": cell(X[:20].T, X[20:].T), "label": cell(*NAMES), "fsample": 100}
    first, second = load_files([mat(data=fields)], columns=["pz", "Fz"]).data
    np.testing.assert_array_equal(first, X[:20, [2, 0]])
    np.testing.assert_array_equal(second, X[20:, [2, 0]])
    assert second.index[1] == pd.Timedelta("10ms")


def test_matlab_day_numbers_are_dates(mat):
    table = read_table(mat(x=X, time=737_791.0 + np.arange(60)))  # datenum(2020, 1, 1)
    assert list(table.index) == list(pd.date_range("2020-01-01", periods=60))


def test_numbered_arrays_are_trials_in_the_order_of_their_numbers(tmp_path):
    parts = np.split(X, 12)
    np.savez(tmp_path / "trials.npz", *parts)
    np.testing.assert_array_equal(load_files([tmp_path / "trials.npz"]).data, parts)
    with pytest.warns(AnalysisWarning, match="trials"):
        table = read_table(tmp_path / "trials.npz")
    assert list(table["trial"]) == [str(number) for number in np.repeat(range(1, 13), 5)]


def test_a_bare_array_of_trials_is_passed_on_whole(tmp_path):
    np.save(tmp_path / "epochs.npy", X.reshape(4, 15, 3))
    np.testing.assert_array_equal(load_files([tmp_path / "epochs.npy"]).data, X.reshape(4, 15, 3))


def test_an_array_that_seems_to_end_in_time_needs_its_axes(tmp_path):
    walks = np.random.default_rng(1).standard_normal((10, 8, 40)).cumsum(axis=2)
    np.save(tmp_path / "epochs.npy", walks)
    with pytest.raises(InputError, match="--axes trials,series,time"):
        load_files([tmp_path / "epochs.npy"])
    trials = load_files([tmp_path / "epochs.npy"], axes="trials,series,time").data
    np.testing.assert_array_equal(trials, walks.swapaxes(1, 2))


def test_three_axes_are_told_apart_by_names_and_times_or_by_the_user(mat):
    trials = X.reshape(4, 15, 3)
    cube = trials.transpose(2, 1, 0)
    loaded = load_files([mat(data=cube, labels=NAMES, times=np.arange(15.0), srate=500)])
    np.testing.assert_array_equal(loaded.data, trials)
    assert "series,time,trials" in loaded.notes[0]
    path = mat(data=cube, srate=500)
    with pytest.raises(InputError, match="--axes"):
        load_files([path])
    np.testing.assert_array_equal(load_files([path], axes="series,time,trials").data, trials)


def test_pickled_trials_are_never_loaded(tmp_path):
    np.savez(tmp_path / "trials.npz", trials=cell(X[:20], X[20:]))
    with pytest.raises(InputError, match="Python objects"):
        read_table(tmp_path / "trials.npz")
