"""The file formats of tables: CSV files and workbooks."""
