"""Workbooks, NumPy, MATLAB and NetCDF files, and the limits on their size."""

import io
import pickle
import tracemalloc
import zipfile

import h5py
import netCDF4
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
import xarray

from hetofdm.io import limits, read_channels

GAINS = np.array([[1.5, 2.25, 3.0], [4.5, 0.125, 2.0]])
COEFFICIENTS = np.array([[1 + 1j, 2, 3j], [1 - 2j, 0, -1]])
CLUSTER = np.arange(1.0, 25).reshape(2, 4, 3)


def save_npy(path, values):
    with path.open("wb") as stream:
        np.save(stream, values)


def save_npz(path, **arrays):
    with path.open("wb") as stream:
        np.savez_compressed(stream, **arrays)


def save_v73(path, **arrays):
    """MATLAB's layout: a text header before the HDF5 data, reversed axes, and a compound for complex."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in arrays.items():
            stored = np.atleast_2d(values).T
            if np.iscomplexobj(stored):
                stored = np.rec.fromarrays([stored.real, stored.imag], names="real,imag")
            file.create_dataset(name, data=stored).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("note", data=np.full((5, 1), 97, "u2")).attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_netcdf(path, **arrays):
    variables = {name: ([f"{name}{n}" for n in range(np.ndim(a))], a) for name, a in arrays.items()}
    xarray.Dataset(variables).to_netcdf(path, auto_complex=True)


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


CONTAINERS = {
    "npz": save_npz,
    "v5": lambda path, **arrays: scipy.io.savemat(path, arrays, appendmat=False),
    "v7": lambda path, **arrays: scipy.io.savemat(path, arrays, appendmat=False, do_compression=True),
    "v7.3": save_v73,
    "netcdf": save_netcdf,
}
FORMATS = CONTAINERS | {"npy": lambda path, h: save_npy(path, h)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "channels.dat"


@pytest.mark.parametrize("save", FORMATS.values(), ids=FORMATS)
class TestEveryFormat:
    def test_real(self, path, save):
        save(path, h=GAINS)
        assert read_channels(path).cnr.tolist() == GAINS.tolist()
        assert read_channels(path, transpose=True).cnr.tolist() == GAINS.T.tolist()

    def test_complex(self, path, save):
        save(path, h=COEFFICIENTS)
        assert read_channels(path).cnr.tolist() == [[2, 4, 9], [5, 0, 1]]

    def test_small_integers_do_not_overflow(self, path, save):
        save(path, h=np.array([[100, 20]], dtype=np.int8))
        assert read_channels(path, gain_unit="amplitude").cnr.tolist() == [[10000, 400]]

    def test_axes_are_never_guessed(self, path, save):
        save(path, h=CLUSTER.transpose(2, 0, 1))
        with pytest.raises(ValueError, match=r"shape \(3, 2, 4\).*--axes"):
            read_channels(path)
        cluster = read_channels(path, axes="stations,users,subcarriers", mask="1")
        assert cluster.is_cluster
        assert np.array_equal(cluster.cnr, CLUSTER * np.array([1, 0, 1, 1])[:, None])
        batch = read_channels(path, axes="subcarrier,user,realisation")
        assert not batch.is_cluster
        assert np.array_equal(batch.cnr, CLUSTER.transpose(1, 0, 2))

    def test_nan_is_located(self, path, save):
        save(path, h=np.where(GAINS == 4.5, np.nan, GAINS))
        with pytest.raises(ValueError, match=r"row 2, column 1 \(user 1, subcarrier 0\) is 'nan'"):
            read_channels(path)

    def test_cut_short(self, path, save):
        save(path, h=GAINS)
        path.write_bytes(path.read_bytes()[: path.stat().st_size * 9 // 10])
        with pytest.raises(ValueError, match=r"channels\.dat: .*damaged"):
            read_channels(path)


@pytest.mark.parametrize("save", CONTAINERS.values(), ids=CONTAINERS)
def test_choosing_a_variable(path, save):
    save(path, h=GAINS, n=3.0)
    assert read_channels(path).cnr.shape == (2, 3)
    save(path, h=GAINS, g=2 * GAINS)
    assert read_channels(path, variable="g").cnr[0, 0] == 3
    with pytest.raises(ValueError, match=r"--variable: .*h \(2 x 3\)"):
        read_channels(path)
    with pytest.raises(ValueError, match="named 'x'; it has"):
        read_channels(path, variable="x")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"axes": "users,subcarriers"}, "names 2 axes"),
        ({"axes": "users,users,subcarriers"}, "twice"),
        ({"axes": "users,tones,stations"}, "'tones'"),
        ({"axes": "realizations,users,stations"}, "must name the subcarriers"),
        ({"axes": "users,subcarriers,stations", "transpose": True}, "not both"),
        ({"variable": "h"}, "does not apply"),
    ],
)
def test_bad_options(path, options, message):
    save_npy(path, CLUSTER)
    with pytest.raises(ValueError, match=message):
        read_channels(path, **options)


def test_vector_and_four_axes(path):
    save_npy(path, GAINS[0])
    assert read_channels(path).cnr.tolist() == GAINS[:1].tolist()
    save_npy(path, np.stack([CLUSTER, 2 * CLUSTER], axis=-1))
    channels = read_channels(path, axes="users,subcarriers,stations,realizations")
    assert np.array_equal(channels.cnr, [CLUSTER, 2 * CLUSTER])


def test_other_matlab_content(tmp_path):
    path = tmp_path / "h.mat"
    scipy.io.savemat(path, {"h": GAINS}, format="4")
    assert read_channels(path).cnr.tolist() == GAINS.tolist()
    scipy.io.savemat(path, {"h": scipy.sparse.csc_array(GAINS)})
    assert read_channels(path).cnr.tolist() == GAINS.tolist()
    path.write_text("   1.5000000e+00   2.0000000e+00\n")  # save -ascii
    assert read_channels(path).cnr.tolist() == [[1.5, 2]]
    scipy.io.savemat(path, {"s": {"h": GAINS}})
    assert read_channels(path).cnr.tolist() == GAINS.tolist()


@pytest.mark.parametrize("version", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_names_its_axes_and_users(path, version):
    coordinates = {"user": ["Anna", "José"], "frequency": ("subcarrier", np.arange(4.0))}
    array = xarray.DataArray(CLUSTER, coordinates, ("user", "subcarrier", "station"), "h", {"units": "dB"})
    array.transpose("station", "subcarrier", "user").to_netcdf(path, format=version)
    channels = read_channels(path)
    assert np.array_equal(channels.cnr, CLUSTER)
    assert (channels.is_cluster, channels.user_labels) == (True, ("Anna", "José"))
    assert "--gain-unit db" in channels.warnings[0]


@pytest.mark.parametrize("n_subcarriers", [1, 3, 300])
def test_classic_netcdf_cut_short(path, n_subcarriers):
    xarray.DataArray(np.ones((2, n_subcarriers))).to_netcdf(path, format="NETCDF3_CLASSIC")
    assert read_channels(path).cnr.sum() == 2 * n_subcarriers
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(ValueError, match="cut short"):
        read_channels(path)


def test_netcdf_fill_value_is_no_gain(path):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("subcarrier", 3)
        file.createVariable("h", "f8", ("subcarrier",))[:2] = [1, 2]
    with pytest.raises(ValueError, match="subcarrier 2 is 'nan'"):
        read_channels(path)


def test_workbook(tmp_path):
    path = tmp_path / "h.xlsx"
    rows = [["Gains"], [], [None, "user", 1, 2, 3], [None, "Anna", 1.5, "2.25", 3], [None, "Bo", 4.5, 0.125, 2]]
    save_workbook(path, lab=rows)
    channels = read_channels(path)
    assert (channels.cnr.tolist(), channels.user_labels) == (GAINS.tolist(), ("Anna", "Bo"))
    assert channels.warnings == ()

    save_workbook(path, lab=rows, hole=[[1, 2], [None, 4]], formula=[[1, "=A1*2"], [2, "=A2*2"]])
    assert read_channels(path, variable="lab").cnr.shape == (2, 3)
    for sheet, message in [
        (None, "--variable: lab, hole"),
        ("hole", "row 2, column 1 .* is empty"),
        ("formula", "row 1, column 2 .* formula"),
        ("x", "no sheet named 'x'"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_channels(path, variable=sheet)


class Marker:
    """Creates a file when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_never_unpickles(path):
    marker = path.with_name("unpickled")
    objects = np.array([Marker(marker)])
    for save in (save_npy, lambda p, a: save_npz(p, h=a), lambda p, a: p.write_bytes(pickle.dumps(a))):
        save(path, objects)
        with pytest.raises(ValueError, match="pickle"):
            read_channels(path)
    assert not marker.exists()


def test_missing_file_and_folder(path):
    with pytest.raises(ValueError, match="no such file"):
        read_channels(path)
    with pytest.raises(ValueError, match="folder"):
        read_channels(path.parent)


def npy_header(shape):
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return stream.getvalue()


def declare_npz(path, shape):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("h.npy", npy_header(shape))


def declare_v73(path, shape):
    save_v73(path)
    with h5py.File(path, "r+") as file:
        file.create_dataset("h", shape[::-1], "f8", compression="gzip")


def declare_netcdf(path, shape):
    with netCDF4.Dataset(path, "w") as file:
        dimensions = [file.createDimension(f"d{n}", length) for n, length in enumerate(shape)]
        file.createVariable("h", "f8", dimensions, zlib=True)


@pytest.mark.parametrize(
    "declare", [lambda p, shape: p.write_bytes(npy_header(shape)), declare_npz, declare_v73, declare_netcdf]
)
@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ((2049, 4096, 1), "2,049 users exceed the limit of 2,048"),
        ((8, 2**20 + 1, 1), "subcarriers exceed the limit of 1,048,576"),
        ((8, 4096, 257), "257 stations exceed the limit of 256"),
        ((2000, 10**6, 200), "gains exceed the limit of 67,108,864"),
    ],
)
def test_limits_come_before_memory(path, declare, shape, message):
    declare(path, shape)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            read_channels(path, axes="users,subcarriers,stations")
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("size", "message"), [(2**30 + 1, "1,024 MiB"), (2**28 + 1, "256 MiB for text")])
def test_file_size_limit(path, size, message):
    with path.open("wb") as stream:
        stream.write(b"1,2\n")
        stream.truncate(size)
    with pytest.raises(ValueError, match=message):
        read_channels(path)


@pytest.mark.parametrize("save", [save_npz, CONTAINERS["v7"], lambda path, h: save_workbook(path, h=h[:20].tolist())])
def test_limit_applies_to_the_unpacked_size(path, monkeypatch, save):
    save(path, h=np.ones((100, 100)))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 30_000)
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 30_000)
    with pytest.raises(ValueError, match="unpacked file is larger"):
        read_channels(path)


@pytest.mark.parametrize("separator", [",", " ", None])
def test_cell_limit(path, monkeypatch, separator):
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 100)
    if separator:
        path.write_text(separator.join("1" * 200))
    else:
        save_workbook(path, h=[[1] * 200])
    with pytest.raises(ValueError, match="limit of 100 cells"):
        read_channels(path)
