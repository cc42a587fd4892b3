name: Snow crab, North Pacific stock
species: Chionoecetes opilio
model: jasam
years: [2019, 2020]
fishing_year_starts: 7
data: rebuilt
data_note: >-
  Survey numbers and catches come from the tables of the agency's report. Body sizes, survey CVs
  and the male catch by class after 2010 are not published in full, and are rebuilt. This is not
  the agency's assessment.
assumptions:
  m_process: rw2
  # The curve that the agency adopted in 2020. Remove it to forecast with our own fit.
  adopted_curve: {form: hockey-stick, a: 18.169, b: 259.85, sd: 0.275, rho: 0.861}
  # MSY scales the F of these years, the last with a directed fishery and full records.
  selectivity_years: [2007, 2009]
  # Set in March 2021, since no MSY could be proposed.
  management_target: {quantity: biomass, year: 2019}
scenarios:
  Wider survey CVs: {cv_multiplier: 1.5}
  M as a first-order walk: {m_process: rw1}
  M of 1997–1999: {future_m_years: [1997, 1999]}
