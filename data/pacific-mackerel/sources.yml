# What `stockbook fetch` downloads. The address is that of one commit.
files:
  - url: https://raw.githubusercontent.com/KoHMB/Shigen_kensyu_FRA/99f9f09595d379e974b2d9a73e0a3bf747d1eca4/2021/Hamabe/data/PCM_original.xlsx
    sha256: 4d9db226360935ea6edd4fe28cd14e90ec72bf266a9d69759911a6da063f9be5
