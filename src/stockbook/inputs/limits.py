"""The largest inputs accepted. All are far above real use, and are checked before any work."""

TABLE_BYTES = 20_000_000
UNPACKED_WORKBOOK_BYTES = 200_000_000
ROWS = 200_000
COLUMNS = 2_000
YEARS = 1_000
AGE = 100
YAML_BYTES = 200_000
YAML_DEPTH = 20
YAML_VALUES = 20_000
