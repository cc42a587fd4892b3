# What `stockbook fetch` downloads. The address is that of one commit.
files:
  - url: https://raw.githubusercontent.com/Rindrics/mikazuki-munechika/ec2c8808e5e547a44b2496d7b070cbc5734c86ed/src/infrastructure/excel-parser/__fixtures__/maiwashi-pacific-2024.xlsx
    sha256: df1ce737a5924d76e905963f4fe2102d7a4f86f2e6962fd10200b37e24183ef9
