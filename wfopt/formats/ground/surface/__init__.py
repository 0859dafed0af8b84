"""A length that varies over the ground, such as a depth or an elevation, from a raster, netCDF or a table."""
