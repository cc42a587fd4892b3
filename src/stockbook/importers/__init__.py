"""Start a stock from files that are not a stock's folder, for `stockbook import` and `fetch`.

new_stock       chooses the reader, checks what it found, and writes the stock
fetching        the same for files that are downloaded
own_workbook    reads the workbook that `build --xlsx` wrote
agency          reads the agency's workbook, with `titled_blocks` and each `agency_...`
worked_back     finds M and the catch equation from its VPA, as `ogives` finds the maturity
inferring       finds its other settings, by `tuning_search` and `recruitment_search`
frasyr          reads frasyr's CSV files
lowestoft       reads Lowestoft files, with `lowestoft_lines`
found           what those three share, with `file_names`
settings_file   writes the commented stock.yml
"""
