# What `stockbook fetch` downloads. The address is that of one commit, and its file has both tables.
files:
  - url: https://raw.githubusercontent.com/ichimomo/frasyr23/0a4e2a6e072748f2ac59b7d4bb9afdb6a7e0669f/data-raw/akagarei.csv
    sha256: 1e416f68b92842e8e543defc889e39de1c3e9e5516349acaf7a0bd8c93d16ed7
    name: catch.csv
  - url: https://raw.githubusercontent.com/ichimomo/frasyr23/0a4e2a6e072748f2ac59b7d4bb9afdb6a7e0669f/data-raw/akagarei.csv
    sha256: 1e416f68b92842e8e543defc889e39de1c3e9e5516349acaf7a0bd8c93d16ed7
    name: index.csv
