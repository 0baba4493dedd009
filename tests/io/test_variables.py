"""Gains inside structs and cells, beside other content, and with axes of length one."""

import struct

import h5py
import netCDF4
import numpy as np
import openpyxl
import pytest
import scipy.io
import xarray

from hetofdm.io import read_channels

GAINS = np.array([[4.1, 0.3, 2.2, 6, 1.1], [0.9, 3.5, 2.4, 0.4, 5.2]])
FREQUENCIES = 15e3 * np.arange(1, 6)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "h.mat"


def save_v5(path, content):
    def as_matlab(value):
        if isinstance(value, dict):
            return {name: as_matlab(member) for name, member in value.items()}
        if not isinstance(value, list):
            return value
        is_structs = isinstance(value[0], dict)
        array = np.empty(len(value), [(name, object) for name in value[0]] if is_structs else object)
        for n, element in enumerate(value):
            array[n] = tuple(element.values()) if is_structs else element
        return array

    scipy.io.savemat(path, as_matlab(content))


def save_v73(path, content, header=b"MATLAB 7.3 MAT-file"):
    """A dict is a struct, a list of dicts a struct array, and another list a cell array."""

    def references(group, name, values):
        store = group.file.require_group("#refs#")
        links = [[put(store, str(len(store)), value).ref] for value in values]
        return group.create_dataset(name, data=links, dtype=h5py.ref_dtype)

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, member in value.items():
                put(item, field, member)
        elif isinstance(value, list) and isinstance(value[0], dict):
            item, kind = group.create_group(name), "struct"
            for field in value[0]:
                references(item, field, [element[field] for element in value])
        elif isinstance(value, list):
            item, kind = references(group, name, value), "cell"
        else:
            item, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in content.items():
            put(file, name, value)
    with path.open("r+b") as stream:
        stream.write(header.ljust(124) + b"\0\2IM")


@pytest.mark.parametrize("save", [save_v5, save_v73])
class TestNesting:
    @pytest.mark.parametrize(
        ("content", "name"),
        [
            ({"ch": {"H": GAINS}, "fc": 3.5e9}, "ch.H"),
            ({"sim": {"chan": {"G": GAINS, "n": 5.0}}}, "sim.chan.G"),
            ({"G": GAINS, "settings": {"f": FREQUENCIES}}, "G"),
            ({"c": [GAINS, 3.0]}, "c{1}"),
            ({"c": list(GAINS)}, "c{:}"),
            ({"ue": [{"h": row, "distance": 80.0} for row in GAINS]}, "ue(:).h"),
            ({"H_re": 0.6 * np.sqrt(GAINS), "H_im": -0.8 * np.sqrt(GAINS)}, "H_re+H_im"),
        ],
    )
    def test_the_only_array_is_found(self, path, save, content, name):
        save(path, content)
        for variable in (None, name):
            channels = read_channels(path, variable=variable)
            assert (channels.cnr, channels.warnings) == (pytest.approx(GAINS), ())
            assert channels.summary.startswith(f"h.mat: {name}, 2 users x 5 subcarriers")

    def test_between_several_it_asks(self, path, save):
        save(path, {"ch": {"H": GAINS}, "f": FREQUENCIES, "runs": [GAINS, 2 * GAINS]})
        with pytest.raises(ValueError, match=r"--variable: runs\{:\} \(2 x 2 x 5\), ch.H \(2 x 5\), f \(1 x 5\)"):
            read_channels(path)
        for variable, gains in (("ch.H", GAINS), ("ch", GAINS), ("runs{2}", 2 * GAINS)):
            assert np.array_equal(read_channels(path, variable=variable).cnr, gains)

    def test_a_nested_rival_is_mentioned(self, path, save, advised):
        save(path, {"positions": 2 * GAINS, "ch": {"H": GAINS}})
        assert np.array_equal(read_channels(path, **advised(read_channels(path).warnings[0])).cnr, GAINS)


def matlab_object(name, kind):
    """An object as MATLAB stores it in a classic file: three names, and a reference to its content."""

    def element(number, data):
        return struct.pack("<II", number, len(data)) + data + bytes(-len(data) % 8)

    reference = element(6, struct.pack("<II", 13, 0)) + element(5, struct.pack("<ii", 1, 1)) + element(1, b"")
    names = b"".join(element(1, word) for word in (name, b"MCOS", kind))
    return element(14, element(6, struct.pack("<II", 17, 0)) + names + element(14, reference + element(6, bytes(4))))


def test_objects_beside_the_gains(path):
    scipy.io.savemat(path, {"G": GAINS})
    path.write_bytes(path.read_bytes() + matlab_object(b"title", b"string"))
    assert np.array_equal(read_channels(path).cnr, GAINS)
    scipy.io.savemat(path, {"fc": 3.5e9})
    path.write_bytes(path.read_bytes() + matlab_object(b"T", b"table"))
    with pytest.raises(ValueError, match=r"no matrix.*\(table\)"):
        read_channels(path)


def test_an_early_hdf5_header(path):
    save_v73(path, {"G": GAINS}, b"MATLAB 7.0 MAT-file, HDF5 schema 0.05")
    assert np.array_equal(read_channels(path).cnr, GAINS)


def test_octaves_text(path):
    def variable(name, kind, *lines):
        return "\n".join([f"# name: {name}", f"# type: {kind}", *lines, "", "", ""])

    text = "# Created by Octave 8.4.0\n" + variable("ch", "scalar struct", "# ndims: 2", " 1 1", "# length: 2")
    text += variable("H", "complex matrix", "# rows: 2", "# columns: 2", " (1,-1) (0,2)", " (-3,0) (1,2)")
    text += variable("note", "string", "# elements: 1", "# length: 3", "lab")
    text += variable("fc", "scalar", "3500000000")
    path.write_text(text)
    assert read_channels(path).cnr.tolist() == [[2, 4], [9, 5]]
    assert read_channels(path).summary.endswith("skipped ch.note, fc")
    path.write_text(text + variable("G", "matrix", "# ndims: 3", " 2 1 2", " 1", " 2", " 7", " 4"))
    assert read_channels(path, variable="G").cnr.tolist() == [[1, 7], [2, 4]]
    path.write_text(text[: text.index("(1,2)")])
    with pytest.raises(ValueError, match="truncated"):
        read_channels(path)


def save_npy(path, values):
    with path.open("wb") as stream:
        np.save(stream, values)


def test_axes_of_length_one_are_dropped(path):
    save_npy(path, GAINS.reshape(1, 2, 1, 1, 1, 1, 5))
    assert np.array_equal(read_channels(path).cnr, GAINS)
    assert "length one in 1 x 2 x 1 x 1 x 1 x 1 x 5" in read_channels(path).summary
    save_npy(path, np.stack([GAINS] * 3).reshape(3, 2, 1, 5))
    assert read_channels(path, axes="realizations,users,subcarriers").cnr.shape == (3, 2, 5)
    assert read_channels(path, axes="realizations,users,stations,subcarriers").cnr.shape == (3, 2, 5, 1)


@pytest.mark.parametrize(
    ("shape", "axes"),
    [
        ((2, 4, 8, 5), None),
        ((2, 2, 2, 2, 5), None),
        ((2, 4, 5), "users,antennas,subcarriers"),
        ((2, 4, 5), "users,subcarriers"),
    ],
)
def test_antennas_must_be_reduced(path, shape, axes):
    save_npy(path, np.ones(shape))
    with pytest.raises(ValueError, match=r"antennas .* reduced first.*sum\(axis=1\)"):
        read_channels(path, axes=axes)


def test_an_array_may_carry_its_axis_too(path, advised):
    save_npy(path, np.vstack([FREQUENCIES, GAINS]).T)
    channels = read_channels(path, transpose=True)
    assert np.array_equal(channels.cnr, GAINS)
    assert read_channels(path, transpose=True, **advised(channels.warnings[0])).cnr.shape == (3, 5)
    assert np.array_equal(read_channels(path, transpose=True, label_columns=1, footer_rows=2).cnr, GAINS[:, :3])


def test_a_lone_axis_is_mentioned(path):
    scipy.io.savemat(path, {"f": FREQUENCIES, "g": 2.5})
    assert "f is evenly spaced like an axis" in read_channels(path).warnings[0]


@pytest.mark.parametrize("dimensions", [("frequency", "ue"), ("rb", "x"), ("y", "UE_id")])
def test_dimensions_state_the_orientation(path, dimensions):
    xarray.DataArray(GAINS.T, dims=dimensions).to_netcdf(path := path.with_suffix(".nc"))
    assert np.array_equal(read_channels(path).cnr, GAINS)


def test_units_in_the_name_of_a_variable_or_a_sheet(path):
    scipy.io.savemat(path, {"ch": {"snrdB": GAINS}})
    assert read_channels(path).warnings[0].endswith("--gain-unit db")
    book = openpyxl.Workbook()
    book.active.title = "PL_dB"
    book.active.append([80.5, 92, 85])
    book.save(path)
    assert read_channels(path, gain_unit="db", noise=1e6).warnings[0].endswith("--gain-unit loss-db")
    assert read_channels(path, gain_unit="loss-db", noise=1e-12).warnings == ()


def test_a_workbooks_empty_and_faulty_cells_keep_their_place(path):
    book = openpyxl.Workbook()
    for row in GAINS.tolist():
        book.active.append(["", *row, ""])
    book.active["Z9"].font = openpyxl.styles.Font(bold=True)
    book.save(path)
    assert np.array_equal(read_channels(path, mask="0,6").cnr, np.pad(GAINS, [(0, 0), (1, 1)]))
    book.active["G1"] = book.active["G2"] = "#DIV/0!"
    book.save(path)
    with pytest.raises(ValueError, match=r"row 1, column 7 .*#DIV/0!"):
        read_channels(path)
    book.active["A1"] = book.active["A2"] = "=B1*2"
    book.active["G1"] = book.active["G2"] = None
    book.save(path)
    assert "formulas without a saved value" in read_channels(path).warnings[0]
    book.active["XFD1000000"] = "stray"
    book.save(path)
    with pytest.raises(ValueError, match="cells"):
        read_channels(path)


@pytest.mark.parametrize("version", ["CLASSIC", "64BIT_OFFSET", "64BIT_DATA"])
@pytest.mark.parametrize("n_users", [2, None])
@pytest.mark.parametrize("with_index", [False, True])
def test_a_cut_netcdf_file_is_truncated(path, version, n_users, with_index):
    with netCDF4.Dataset(path, "w", format=f"NETCDF3_{version}") as file:
        file.title = "odd"
        file.createDimension("user", n_users), file.createDimension("subcarrier", 5)
        if with_index:
            file.createVariable("user", "i2", "user")[:] = [7, 9]
        gains = file.createVariable("g", "f8", ("user", "subcarrier"))
        gains.valid_range, gains[:] = [0.0, 9.0], GAINS
    assert np.array_equal(read_channels(path).cnr, GAINS)
    whole = path.read_bytes()
    for cut in (1, 40, len(whole) - 30):
        path.write_bytes(whole[:-cut])
        with pytest.raises(ValueError, match="truncated"):
            read_channels(path)
