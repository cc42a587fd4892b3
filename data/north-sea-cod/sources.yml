# What `stockbook fetch` downloads. Each address is that of one commit.
files:
  - url: https://raw.githubusercontent.com/fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/testmore/nscod/cn.dat
    sha256: 67a669cadfa656c331dc4ed006aabfbe9da3d768eb58a12cf6763a033254448b
  - url: https://raw.githubusercontent.com/fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/testmore/nscod/sw.dat
    sha256: 579a6d0dc12e03a038c834f171164db1dd43756d89bfeac71099b31aa9b05947
  - url: https://raw.githubusercontent.com/fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/testmore/nscod/cw.dat
    sha256: c274d0151df2cd1e5f54626b177166cadc9f01f730a8d687bcbe960f160af60b
  - url: https://raw.githubusercontent.com/fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/testmore/nscod/mo.dat
    sha256: c431079f3de1ca114c8a4aeaa5aa1cabd516b7aff5dc618569bf394df78639b0
  - url: https://raw.githubusercontent.com/fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/testmore/nscod/nm.dat
    sha256: 91d81557feb1dc1cd30b2887e74bb75d4498e5d475007337746109749d598768
  - url: https://raw.githubusercontent.com/fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/testmore/nscod/pf.dat
    sha256: 2edeab155eb1b56b6ce7300bcce8d82f034522d55b15d67c4a9f114648a688f2
  - url: https://raw.githubusercontent.com/fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/testmore/nscod/pm.dat
    sha256: 4639117336753d870549168e12b67e91487fdc3484f56f6b8041246defd1c01f
  - url: https://raw.githubusercontent.com/fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/testmore/nscod/survey.dat
    sha256: d121e219a7eefc565f719af915469b962beb97732fd403243a9d29beac2ffb79
