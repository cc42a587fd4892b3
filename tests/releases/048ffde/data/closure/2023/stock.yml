name: A stock with a closure (simulated)
model: production
years: [2023]
data: simulated
assumptions:
  fixed: {n: 0.99}
  priors: {index_to_process: [1, 0.5]}
  indices:
    index: {time: 0.875}
scenarios:
  Prior on r: {priors: {r: [0.5, 0.3], index_to_process: [1, 0.5]}}
