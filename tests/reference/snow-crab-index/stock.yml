name: Snow crab under the index rule (illustration)
species: Chionoecetes opilio
model: index-rule
years: [2020]
data: rebuilt
data_note: >-
  An illustration of the rule, on the survey and the landings in the tables of the agency's snow crab
  report. The agency does not manage this stock by this rule, and the ABC here is for no real fishery.
confirmed:  # the fishery all but stopped after the earthquake of 2011
  - {table: catch, year: 2011, tonnes: 0.5}
  - {table: catch, year: 2014, tonnes: 0.3}
scenarios:
  A more cautious rule: {beta: 0.8}
