# What `stockbook fetch` downloads. Each address is that of one commit.
files:
  - url: https://raw.githubusercontent.com/ShotaNishijima/PufferPulse/6c1db5b3b671f7d6c6638333650a5c44de6f2b55/data/caa.csv
    sha256: 391eb798f7d549ad81ed302a47b2a32a039da2f51859ad6509cab7dd88398a62
  - url: https://raw.githubusercontent.com/ShotaNishijima/PufferPulse/6c1db5b3b671f7d6c6638333650a5c44de6f2b55/data/waa.csv
    sha256: 357e437f76bdd893c1faa8d789ff4a0f84651dd8af13d8933e4ee6ac0e76d538
  - url: https://raw.githubusercontent.com/ShotaNishijima/PufferPulse/6c1db5b3b671f7d6c6638333650a5c44de6f2b55/data/maa.csv
    sha256: c2944318cf21cc847742d87a8980c37287bd4c3d5773a416f9fd88c549a8f51a
  - url: https://raw.githubusercontent.com/ShotaNishijima/PufferPulse/6c1db5b3b671f7d6c6638333650a5c44de6f2b55/data/M.csv
    sha256: 00cc62572c29d4892c1beebb1853d2c8b8e6605ea10f9065785f95cd57263906
  - url: https://raw.githubusercontent.com/ShotaNishijima/PufferPulse/6c1db5b3b671f7d6c6638333650a5c44de6f2b55/data/cpue_age1.csv
    sha256: a9ed82accbe315ff5ee8237cdb336c6fe6de3d26eb0e43211f66c1f0b56bfb65
  - url: https://raw.githubusercontent.com/ShotaNishijima/PufferPulse/6c1db5b3b671f7d6c6638333650a5c44de6f2b55/data/Recruit_estimate2020.csv
    sha256: ac675bb2e7c16ceaf34ce5222c3ea92c7b4e9a95c5c31c5e1e5e4d77acabdbc2
    optional: true
