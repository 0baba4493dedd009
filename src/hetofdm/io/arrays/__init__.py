"""Files that hold named arrays: NumPy, MATLAB, Octave and NetCDF."""
