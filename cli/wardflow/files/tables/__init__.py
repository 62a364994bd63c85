"""CSV files, workbooks and TOML, as hospitals save them."""
